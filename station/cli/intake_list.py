"""The command that queues a list of instruments from a file."""

from pathlib import Path
from typing import Annotated

import typer

from station.cli.common import open_lab
from station.i18n import _
from station.works import HYDROMETER


def receive_list(
    context: typer.Context,
    file: Path,
    owner: Annotated[str, typer.Option(help=_("Owner"))] = "",
    work: Annotated[str, typer.Option(help=_("Kind of work"))] = HYDROMETER,
) -> None:
    from station.registers import InstrumentType
    from station.tables.intake import read_intake

    with open_lab(context) as lab:
        jobs = lab.jobs.receive(read_intake(file, lab.registers.all(InstrumentType), owner, work))
    print(_("Queued as jobs: {ids}", ids=" ".join(str(job.id) for job in jobs)))
