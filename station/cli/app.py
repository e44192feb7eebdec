"""The table of commands, and the options that come before any of them."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from station import __version__
from station.cli import (
    bench,
    calc,
    fgis,
    intake_list,
    lab,
    records,
    registers,
    registry,
    review,
    runs,
    safety,
    server,
    tanks,
    validation,
    window,
)
from station.i18n import _

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
register = typer.Typer(no_args_is_help=True, help=_("The registers of standards, types, owners and staff."))

for group, name, command, summary in (
    (app, "gui", window.gui, _("Open the window. Plain `areolab` does the same.")),
    (app, "demo", runs.demo, _("Verify hydrometers on the virtual bench, with no questions.")),
    (app, "calc", calc.calc, _("Compute a TOML worksheet. Needs no lab.")),
    (app, "example", calc.example, _("Print a commented worksheet of a method.")),
    (app, "selftest", validation.selftest, _("Recompute the reference cases, and print the checksum.")),
    (app, "recompute", validation.recompute, _("Recompute stored records, and compare.")),
    (app, "init", lab.init, _("Make a new lab.")),
    (app, "receive", lab.receive, _("Put hydrometers into the queue.")),
    (
        app,
        "receive-list",
        intake_list.receive_list,
        _("Queue the instruments of a CSV file or a spreadsheet."),
    ),
    (app, "queue", lab.queue, _("List the queue and the unfinished runs.")),
    (app, "cancel", lab.cancel, _("Take hydrometers off the queue.")),
    (app, "verify", runs.verify, _("Start or resume a guided run.")),
    (app, "abandon", runs.abandon, _("End an unfinished run, returning its hydrometers to the queue.")),
    (app, "journal", records.journal, _("List the records.")),
    (app, "protocol", records.protocol, _("Write a record's protocol as PDF.")),
    (app, "certificate", records.certificate, _("Write a record's certificate, or its notice of unfitness.")),
    (app, "spreadsheet", records.spreadsheet, _("Write a record as XLSX, where its method has such a form.")),
    (app, "labels", records.labels, _("Write sheets of labels as PDF.")),
    (app, "show", review.show, _("Show a record's revisions and events.")),
    (app, "approve", review.approve, _("Approve records: all of those named, or none.")),
    (app, "correct", review.correct, _("Put a corrected revision in a record's place.")),
    (app, "annul", review.annul, _("Withdraw a record. It stays in the journal, under its number.")),
    (app, "log", records.log, _("Print all that a run stored: steps, repeats and raw frames.")),
    (app, "export", fgis.export, _("Write an import file for FGIS Arshin.")),
    (app, "audit", safety.audit, _("Check every record against its seal.")),
    (app, "backup", safety.backup, _("Make a backup, and verify it.")),
    (app, "restore", safety.restore, _("Verify a backup, and put it in the lab's place.")),
    (app, "read", bench.read, _("Take one reading from an instrument.")),
    (app, "drivers", bench.drivers, _("List the drivers.")),
    (app, "ports", bench.ports, _("List this computer's serial ports.")),
    (app, "find", bench.find, _("Find the protocol and the baud rate on one port. Ctrl+C stops it.")),
    (register, "import", registers.import_registers, _("Add or update entries from a TOML file.")),
    (register, "list", registers.list_registers, _("List the entries in force.")),
    (register, "history", registers.history, _("Show every change of an entry.")),
    (register, "retire", registers.retire, _("Take an entry off its register.")),
    (register, "relying", registers.relying, _("List the records that relied on a standard.")),
    (register, "batch-uses", registers.batch_uses, _("List the runs that used a batch of test liquid.")),
    (app, "due", registers.due, _("List what falls due.")),
    (app, "password", registers.password, _("Set or change a password.")),
):
    group.command(name, help=summary)(command)
app.add_typer(register, name="register")
app.add_typer(fgis.commands, name="fgis")
app.add_typer(registry.commands, name="registry")
app.add_typer(tanks.commands, name="tanks")
app.add_typer(server.commands, name="server")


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
    user: Annotated[
        str,
        typer.Option(metavar="NAME", help=_("Sign in. The password is asked for, or is AREOLAB_PASSWORD.")),
    ] = "",
    version: Annotated[bool, typer.Option("--version", help=_("Print the version."))] = False,
) -> None:
    context.obj = folder
    context.meta["user"] = user
    if version:
        print(f"Areolab {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        window.gui(context)
