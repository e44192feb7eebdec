"""What belongs to the person at this PC, and not to the lab."""

from pathlib import Path
from typing import Annotated

from platformdirs import user_config_path

from methods.fields import Label
from methods.inputs import Model
from methods.messages import Message
from station.files import write_atomically

_AS_SYSTEM = Message("As the system")


class Preferences(Model):
    language: Annotated[
        str, Label("Language", choices={"": _AS_SYSTEM, "ru": "Русский", "en": "English"})
    ] = ""
    theme: Annotated[
        str, Label("Theme", choices={"": _AS_SYSTEM, "light": Message("Light"), "dark": Message("Dark")})
    ] = ""
    sound: Annotated[bool, Label("Sound when the operator is needed")] = True


def _path() -> Path:
    return user_config_path("areolab", appauthor=False) / "preferences.json"


def load_preferences() -> Preferences:
    """The defaults, if the file is missing or damaged: nothing in it is worth a refusal to start."""
    try:
        return Preferences.model_validate_json(_path().read_bytes())
    except (OSError, ValueError):
        return Preferences()


def save_preferences(preferences: Preferences) -> None:
    write_atomically(_path(), preferences.model_dump_json(indent=2).encode("utf-8"))
