"""Where labs live when the user names no folder."""

import contextlib
from pathlib import Path

from platformdirs import user_data_path

from methods.messages import InputError
from station.files import write_atomically


def default_lab_folder() -> Path:
    return user_data_path("areolab", appauthor=False) / "lab"


def _pointer() -> Path:
    return user_data_path("areolab", appauthor=False) / "last-lab.txt"


def last_lab_folder() -> Path:
    """The real lab that the window had open last, or else the default."""
    try:
        return Path(_pointer().read_text(encoding="utf-8").strip() or default_lab_folder())
    except (OSError, ValueError):
        return default_lab_folder()


def remember_lab_folder(folder: Path) -> None:
    if folder.resolve() != last_lab_folder():
        with contextlib.suppress(InputError):
            write_atomically(_pointer(), str(folder.resolve()).encode("utf-8", "replace"))


def demo_lab_folder() -> Path:
    return user_data_path("areolab", appauthor=False) / "demo"
