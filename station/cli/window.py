"""Starting the window. The usual ways to ask for it are read here, without loading Typer or any command."""

import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from methods.messages import Message, refuse
from station import i18n
from station.lab.layout import demo_lab_folder, last_lab_folder


def plain_launch(arguments: Sequence[str]) -> tuple[Path | None, bool] | None:
    """The folder and the demo flag of `[--lab DIR] [--lang L] [gui [--demo]]`; None for any other line."""
    folder, words = None, list(arguments)
    while len(words) > 1 and (words[0] == "--lab" or (words[0] == "--lang" and words[1] in i18n.LANGUAGES)):
        option, value, *words = words
        if option == "--lab":
            folder = Path(value)
    return (folder, "--demo" in words) if words in ([], ["gui"], ["gui", "--demo"]) else None


def open_window(folder: Path | None, demo: bool) -> int:
    """Show the window until it is closed, and return the exit status."""
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & set(os.environ):
        raise refuse("", Message("There is no display for the window. `areolab --help` lists the commands"))
    gc.disable()  # Until the window takes collecting over; the imports go a fifth faster so.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # Spares a search of all installed packages.
    try:
        from ui.app import run_window
    except ImportError as error:
        cause = Message("Qt cannot start: {cause}. The README names the libraries it needs", cause=str(error))
        raise refuse("", cause) from None
    return run_window(
        folder or (demo_lab_folder() if demo else last_lab_folder()), demo, i18n.chosen_language()
    )
