"""Commands that set a lab up and fill its queue."""

import re
from pathlib import Path
from typing import Annotated

import typer

from methods.messages import Message, refuse
from station.catalog import HYDROMETER, WORKS
from station.cli.common import lab_folder, open_lab, print_table
from station.i18n import _


def init(
    context: typer.Context,
    demo: Annotated[bool, typer.Option("--demo", help=_("A demo lab on the virtual bench."))] = False,
) -> None:
    from station.demo.lab import open_demo_lab
    from station.files import write_atomically
    from station.lab.folder import Lab
    from station.lab.layout import SETTINGS_FILE
    from station.models.settings import TEMPLATES, Settings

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


def receive(
    context: typer.Context,
    serials: Annotated[list[str], typer.Argument(help=_("Serial numbers; 0098..0102 stands for five."))],
    owner: Annotated[str, typer.Option(help=_("Owner"))],
    work: Annotated[str, typer.Option(help=", ".join(WORKS))] = HYDROMETER,
    pick: Annotated[str, typer.Option(help=_("What this kind of work picks from the registers."))] = "",
    model: Annotated[str, typer.Option(help="АНТ-1, АНТ-2, АН…")] = "",
    span: Annotated[str, typer.Option("--range", metavar="830-890", help=_("Range, kg/m³"))] = "",
    type_number: Annotated[
        str, typer.Option("--type", help=_("Type number; by default the only one in the register."))
    ] = "",
    primary: Annotated[
        bool, typer.Option("--primary", help=_("Primary verification, not periodic."))
    ] = False,
    year: Annotated[int | None, typer.Option(help=_("Year of manufacture"))] = None,
    standard_number: Annotated[
        str, typer.Option(help=_("Verify as a standard that is listed under this number."))
    ] = "",
    scheme: Annotated[
        str, typer.Option(help=_("Verify as a new standard of this verification scheme."))
    ] = "",
    rank: Annotated[str, typer.Option(help=_("Rank in the scheme"))] = "",
    primary_standard: Annotated[str, typer.Option(help=_("Primary standard of the scheme"))] = "",
    local_scheme: Annotated[
        bool, typer.Option("--local-scheme", help=_("The scheme is a local one"))
    ] = False,
    own: Annotated[bool, typer.Option("--own", help=_("It belongs to this lab"))] = False,
) -> None:
    from methods.inputs import brief
    from station.agenda.intake import box_of
    from station.registers import InstrumentType

    standard = {
        "registry_number": standard_number,
        "scheme": scheme,
        "rank": rank,
        "primary_standard": primary_standard,
        "local_scheme": local_scheme,
        "is_own": own,
    }
    with open_lab(context) as lab:
        types = [known.number for known in lab.registers.all(InstrumentType) if known.serves(work)]
        kind = WORKS.get(work, WORKS[HYDROMETER])
        if kind.picks and pick not in (offered := kind.offer(lab)):
            raise refuse(
                "--pick",
                Message("“{value}” is not one of: {choices}", value=brief(pick), choices=", ".join(offered)),
            )
        shared = {
            "owner": owner,
            "model": model,
            "work": work,
            "range_kg_m3": re.split(r"\.\.|[-–—]", span) if span else None,
            "type_number": type_number
            or (types[0] if len(types) == 1 and "type_number" in kind.asks else ""),
            "kind": "primary" if primary else "periodic",
            "manufacture_year": year,
            "as_standard": standard if any(standard.values()) else None,
            **(offered[pick].keys if kind.picks else {}),
        }
        jobs = lab.jobs.receive(box_of(shared, " ".join(serials)))
    print(_("Queued as jobs: {ids}", ids=" ".join(str(job.id) for job in jobs)))


def receive_list(
    context: typer.Context,
    file: Path,
    owner: Annotated[str, typer.Option(help=_("Owner"))] = "",
    work: Annotated[str, typer.Option(help=", ".join(WORKS))] = HYDROMETER,
) -> None:
    from station.registers import InstrumentType
    from station.tables.intake import read_intake

    with open_lab(context) as lab:
        jobs = lab.jobs.receive(read_intake(file, lab.registers.all(InstrumentType), owner, work))
    print(_("Queued as jobs: {ids}", ids=" ".join(str(job.id) for job in jobs)))


def queue(context: typer.Context) -> None:
    with open_lab(context) as lab:
        rows = [(job, "") for job in lab.jobs.queued()]
        rows += [(job, str(run.id)) for run in lab.runs.unfinished() for job in run.open_jobs]
    print_table(
        (_("Job"), _("Model"), _("Range, kg/m³"), _("Serial number"), _("Owner"), _("Unfinished run")),
        ((job.id, job.model, job.span, job.serial, job.owner, run) for job, run in rows),
    )


def cancel(
    context: typer.Context,
    jobs: Annotated[list[int], typer.Argument(help=_("Numbers from `areolab queue`."))],
) -> None:
    with open_lab(context) as lab:
        lab.jobs.cancel(jobs)
