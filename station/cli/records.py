"""Commands that read the journal and write documents from it."""

import dataclasses
import sys
from operator import attrgetter
from pathlib import Path
from typing import Annotated

import typer

from instruments.roles import Role
from methods.results import Verdict
from station.cli import common
from station.files import write_atomically
from station.i18n import _, say
from station.words import VERDICTS


def journal(
    context: typer.Context,
    text: Annotated[str, typer.Argument(help=_("Words of the number, model, serial number or owner."))] = "",
    verdict: Annotated[Verdict | None, typer.Option(help=_("Only records with this verdict."))] = None,
    since: common.Since = "",
    until: common.Until = "",
    stage: Annotated[str, typer.Option(metavar="STAGE", help=_("Only records at this stage."))] = "",
    xlsx: Annotated[Path | None, common.output(_("Also write them as XLSX."))] = None,
    as_json: common.AsJson = False,
) -> None:
    from station.models.journal import STAGES, Search, Stage

    stages = tuple(one for one in Stage if one == stage.strip().lower())
    if stage and not stages:
        raise common.not_one_of("--stage", stage, Stage)
    search = Search(
        text, verdict, since=common.day("--since", since), until=common.day("--until", until), stages=stages
    )
    with common.open_lab(context) as lab:
        found = lab.records.search(search)
        if xlsx:
            from station.records.journal_book import journal_workbook

            write_atomically(xlsx, journal_workbook(lab, found))
    if as_json:
        common.print_json({"records": [{"number": one.number, **vars(one)} for one in found]})
        return
    stage_of = {key: say(words) for key, words in STAGES.items()}
    real = {key: say(words) for key, words in VERDICTS.items()}
    demo = {key: _("{verdict} (demo)", verdict=words) for key, words in VERDICTS.items()}
    heads = (_("Number"), _("Date"), _("Model"), _("Serial number"), _("Owner"), _("Verdict"), _("Stage"))
    verdicts = ((demo if one.simulated else real)[one.verdict] for one in found)
    rows = (
        (one.number, one.date, one.model, one.serial, one.owner, its_verdict, stage_of[one.stage], one.run_id)
        for one, its_verdict in zip(found, verdicts, strict=True)
    )
    common.print_table((*heads, _("Run")), rows)


def protocol(context: typer.Context, number: common.Number, out: common.Out = None) -> None:
    _write(context, number, "protocol", out)


def certificate(
    context: typer.Context,
    number: common.Number,
    out: common.Out = None,
    arshin_id: Annotated[
        str,
        typer.Option("--id", metavar="ID", help=_("The copy that was issued under an earlier Arshin id.")),
    ] = "",
) -> None:
    _write(context, number, "certificate", out, arshin_id)


def spreadsheet(context: typer.Context, number: common.Number, out: common.Out = None) -> None:
    _write(context, number, "spreadsheet", out)


def _write(context: typer.Context, number: str, form: str, out: Path | None, arshin_id: str = "") -> None:
    from station.records.documents import Form, find, write_document

    with common.open_lab(context) as lab:
        common.require_destination(lab, out)
        record = lab.records.by_number(number)
        document = find(lab, record, Form(form), arshin_id)
        print(write_document(lab, record, document, out))
    if document.draft or document.outdated or document.unkept:
        print(say(document.standing(record)), file=sys.stderr)


def labels(
    context: typer.Context,
    numbers: Annotated[list[str], typer.Argument(help=_("The records' numbers."))],
    skip: Annotated[int, typer.Option(help=_("How many labels of the first sheet are used up."))] = 0,
    out: common.Out = None,
) -> None:
    from station.records import documents

    with common.open_lab(context) as lab:
        common.require_destination(lab, out)
        path = out or lab.folder / documents.LABELS_FILE
        write_atomically(
            path, documents.labels(lab, [lab.records.by_number(one).id for one in numbers], skip)
        )
    print(path)


def log(context: typer.Context, run: common.RunNumber) -> None:
    with common.open_lab(context) as lab:
        lab.runs.get(run)
        readings = sorted(
            (one for role in Role for one in lab.runs.readings(run, role)), key=attrgetter("at")
        )
        entries = [dataclasses.asdict(entry) for entry in lab.runs.log(run)]
    frames = [dataclasses.asdict(one) | {"raw": one.raw.decode("latin-1")} for one in readings]
    common.print_json({"log": entries, "readings": frames})
