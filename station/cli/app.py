"""The table of commands, and the options that come before any of them."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from station import __version__
from station.cli import bench, calc, lab, records, runs, window
from station.i18n import _

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
register = typer.Typer(no_args_is_help=True, help=_("The registers of standards and instrument types."))

for group, name, command, summary in (
    (app, "gui", window.gui, _("Open the window. Plain `areolab` does the same.")),
    (app, "demo", runs.demo, _("Verify hydrometers on the virtual bench, with no questions.")),
    (app, "calc", calc.calc, _("Compute a TOML worksheet. Needs no lab.")),
    (app, "init", lab.init, _("Make a new lab.")),
    (app, "receive", lab.receive, _("Put hydrometers into the queue.")),
    (app, "queue", lab.queue, _("List the queue and the unfinished runs.")),
    (app, "cancel", lab.cancel, _("Take hydrometers off the queue.")),
    (app, "verify", runs.verify, _("Start or resume a guided run.")),
    (app, "abandon", runs.abandon, _("End an unfinished run, returning its hydrometers to the queue.")),
    (app, "journal", records.journal, _("List the records.")),
    (app, "protocol", records.protocol, _("Write a record's protocol as PDF.")),
    (app, "log", records.log, _("Print all that a run stored: steps, repeats and raw frames.")),
    (app, "export", records.export, _("Write an import file for FGIS Arshin.")),
    (app, "read", bench.read, _("Take one reading from an instrument.")),
    (app, "drivers", bench.drivers, _("List the drivers.")),
    (app, "ports", bench.ports, _("List this computer's serial ports.")),
    (app, "find", bench.find, _("Find the protocol and the baud rate on one port. Ctrl+C stops it.")),
    (register, "import", lab.import_registers, _("Add or update entries from a TOML file.")),
    (register, "list", lab.list_registers, _("List the entries in force.")),
):
    group.command(name, help=summary)(command)
app.add_typer(register, name="register")


class Language(StrEnum):
    RU = "ru"
    EN = "en"


@app.callback(invoke_without_command=True, help=_("A lab station for verifying glass hydrometers."))
def options(
    context: typer.Context,
    folder: Annotated[Path | None, typer.Option("--lab", metavar="DIR", help=_("The lab's folder."))] = None,
    lang: Annotated[
        Language | None, typer.Option(case_sensitive=False, help=_("The interface's language."))
    ] = None,
    version: Annotated[bool, typer.Option("--version", help=_("Print the version."))] = False,
) -> None:
    context.obj = folder
    if version:
        print(f"Areolab {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        window.gui(context)
