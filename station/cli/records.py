"""Commands that read the journal and write documents from it."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from methods.results import Verdict
from station.cli.common import AsJson, open_lab, print_json, print_table
from station.i18n import _, say
from station.words import VERDICTS

Out = Annotated[
    Path | None, typer.Option(metavar="FILE", help=_("Where to write; by default in the lab's folder."))
]
Since = Annotated[str, typer.Option(metavar="DATE", help=_("From this date."))]
Until = Annotated[str, typer.Option(metavar="DATE", help=_("Up to and including this date."))]


def journal(
    context: typer.Context,
    text: Annotated[str, typer.Argument(help=_("Words of the number, model, serial number or owner."))] = "",
    verdict: Verdict | None = None,
    since: Since = "",
    until: Until = "",
    as_json: AsJson = False,
) -> None:
    from reports.paperwork import to_date
    from station.journal import Search

    search = Search(
        text, verdict, since=to_date(since) if since else None, until=to_date(until) if until else None
    )
    with open_lab(context) as lab:
        found = lab.records.search(search)
    if as_json:
        print_json({"records": [{"number": one.number, **dataclasses.asdict(one)} for one in found]})
        return
    print_table(
        (_("Number"), _("Date"), _("Model"), _("Serial number"), _("Owner"), _("Verdict"), _("Run")),
        (
            (one.number, one.date, one.model, one.serial, one.owner, say(VERDICTS[one.verdict]), one.run_id)
            for one in found
        ),
    )


def protocol(context: typer.Context, number: str, out: Out = None) -> None:
    from station.documents import write_protocol

    with open_lab(context) as lab:
        print(write_protocol(lab, lab.records.by_number(number), out))


def log(context: typer.Context, run: int) -> None:
    from instruments.roles import Role

    with open_lab(context) as lab:
        lab.runs.get(run)
        readings = sorted(
            (one for role in Role for one in lab.runs.readings(run, role)), key=lambda one: one.at
        )
        print_json(
            {
                "log": [dataclasses.asdict(entry) for entry in lab.runs.log(run)],
                "readings": [
                    dataclasses.asdict(one) | {"raw": one.raw.decode("latin-1")} for one in readings
                ],
            }
        )


def export(
    context: typer.Context,
    numbers: Annotated[
        list[str] | None, typer.Argument(help=_("Records; by default all but the void ones."))
    ] = None,
    since: Since = "",
    until: Until = "",
    out: Out = None,
) -> None:
    from reports.paperwork import to_date
    from station.documents import write_arshin
    from station.journal import Search

    with open_lab(context) as lab:
        if numbers:
            records = list({one.id: one for one in map(lab.records.by_number, numbers)}.values())
        else:
            dates = Search(since=to_date(since) if since else None, until=to_date(until) if until else None)
            found = reversed(lab.records.search(dates))
            records = [lab.records.get(one.id) for one in found if one.verdict is not Verdict.VOID]
        print(write_arshin(lab, records, out))
