"""`areolab gui`."""

import gc
import os
import sys
from typing import Annotated

import typer

from methods.messages import Message, refuse
from station import i18n
from station.i18n import _
from station.lab.layout import demo_lab_folder, last_lab_folder


def gui(
    context: typer.Context,
    demo: Annotated[bool, typer.Option("--demo", help=_("A demo lab on the virtual bench."))] = False,
) -> None:
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & set(os.environ):
        raise refuse("", Message("There is no display for the window. `areolab --help` lists the commands"))
    gc.disable()  # Until the window takes collecting over; the imports go a fifth faster so.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # Spares a search of all installed packages.
    try:
        from ui.app import run_window
    except ImportError as error:
        cause = Message("Qt cannot start: {cause}. The README names the libraries it needs", cause=str(error))
        raise refuse("", cause) from None
    folder = context.obj or (demo_lab_folder() if demo else last_lab_folder())
    raise typer.Exit(run_window(folder, demo, i18n.chosen_language()))
