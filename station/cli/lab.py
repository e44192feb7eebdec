"""Commands that set a lab up and fill its queue."""

import re
from pathlib import Path
from typing import Annotated

import typer

from station.cli.common import lab_folder, open_lab, print_table
from station.i18n import _, say


def init(
    context: typer.Context,
    demo: Annotated[bool, typer.Option("--demo", help=_("A demo lab on the virtual bench."))] = False,
) -> None:
    from station.demo import open_demo_lab
    from station.files import write_atomically
    from station.lab import SETTINGS_FILE, Lab
    from station.settings import TEMPLATES, Settings

    folder = lab_folder(context)
    if demo:
        open_demo_lab(folder).close()
        print(_("The demo lab is in {folder}", folder=folder))
        return
    Lab.create(folder, Settings()).close()
    registers = folder / "registers.toml"
    if not registers.exists():
        write_atomically(registers, (TEMPLATES / registers.name).read_bytes())
    print(_("Now fill in {settings} and {registers}", settings=folder / SETTINGS_FILE, registers=registers))


def import_registers(context: typer.Context, file: Path) -> None:
    with open_lab(context) as lab:
        print(_("Entries saved: {count}", count=len(lab.import_registers(file))))


def list_registers(context: typer.Context) -> None:
    from station.registers import PURPOSES, InstrumentType, Standard

    with open_lab(context) as lab:
        standards, types = lab.registers.all(Standard), lab.registers.all(InstrumentType)
    print_table(
        (_("Purpose"), _("Title"), _("Serial number"), _("Registry number"), _("Valid until")),
        (
            (say(PURPOSES[one.purpose]), one.title, one.serial, one.registry_number, one.valid_until or "")
            for one in standards
        ),
    )
    print()
    print_table(
        (_("Type number"), _("Title"), _("Interval, months")),
        ((one.number, one.title, one.interval_months or "") for one in types),
    )


def receive(
    context: typer.Context,
    serials: Annotated[list[str], typer.Argument(help=_("Serial numbers; 0098..0102 stands for five."))],
    owner: Annotated[str, typer.Option(help=_("Owner"))],
    model: Annotated[str, typer.Option(help="АНТ-1, АНТ-2, АН")],
    span: Annotated[str, typer.Option("--range", metavar="830-890", help=_("Range, kg/m³"))],
    type_number: Annotated[
        str, typer.Option("--type", help=_("Type number; by default the only one in the register."))
    ] = "",
    primary: Annotated[
        bool, typer.Option("--primary", help=_("Primary verification, not periodic."))
    ] = False,
    year: Annotated[int | None, typer.Option(help=_("Year of manufacture"))] = None,
) -> None:
    from methods.inputs import parse
    from station.intake import Item, split_serials
    from station.registers import InstrumentType

    with open_lab(context) as lab:
        types = [known.number for known in lab.registers.all(InstrumentType)]
        shared = {
            "owner": owner,
            "model": model,
            "range_kg_m3": re.split(r"\.\.|[-–—]", span),
            "type_number": type_number or (types[0] if len(types) == 1 else ""),
            "kind": "primary" if primary else "periodic",
            "manufacture_year": year,
        }
        numbers = split_serials(" ".join(serials))
        jobs = lab.jobs.receive([parse(Item, shared | {"serial": serial}) for serial in numbers])
    print(_("Queued as jobs: {ids}", ids=" ".join(str(job.id) for job in jobs)))


def queue(context: typer.Context) -> None:
    with open_lab(context) as lab:
        rows = [(job, "") for job in lab.jobs.queued()]
        rows += [(job, str(run.id)) for run in lab.runs.unfinished() for job in run.open_jobs]
    print_table(
        (_("Job"), _("Model"), _("Range, kg/m³"), _("Serial number"), _("Owner"), _("Unfinished run")),
        (
            (job.id, job.model, f"{job.range.low}–{job.range.high}", job.serial, job.owner, run)
            for job, run in rows
        ),
    )


def cancel(context: typer.Context, jobs: list[int]) -> None:
    with open_lab(context) as lab:
        lab.jobs.cancel(jobs)
