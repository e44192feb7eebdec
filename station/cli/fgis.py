"""Commands that take records through the FGIS queue."""

import dataclasses
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from methods.messages import Message, refuse
from station.cli.common import (
    AsJson,
    Number,
    Out,
    Reason,
    Since,
    Until,
    day,
    open_lab,
    print_json,
    print_table,
    require_destination,
)
from station.i18n import _, say

if TYPE_CHECKING:
    from station.fgis.queue import Checked
    from station.lab.folder import Lab

Numbers = Annotated[list[str] | None, typer.Argument(help=_("Records; by default all that are due."))]
FileNumber = Annotated[int, typer.Argument(help=_("The file's number in `areolab fgis files`."))]
ReadyOnly = Annotated[
    bool, typer.Option("--ready-only", help=_("Leave out the records that fail the check."))
]

commands = typer.Typer(help=_("The queue for FGIS Arshin and ФСА."))


def _ids(lab: "Lab", numbers: list[str]) -> list[int]:
    return [lab.records.by_number(number).id for number in numbers]


def _ready(checked: list["Checked"]) -> list[int]:
    for each in checked:
        if each.problems:
            print(
                _("Left out {number}: {why}", number=each.record.number, why=each.explained()),
                file=sys.stderr,
            )
    return [each.record.id for each in checked if not each.problems]


def _hand_over(lab: "Lab", batch_ids: list[int], out: Path | None) -> None:
    from station.fgis import queue

    print(*queue.save_new(lab, batch_ids, out), sep="\n")
    print(say(queue.CABINET), file=sys.stderr)


@commands.command(help=_("Check the queue, and show each record's deadline and faults."))
def status(context: typer.Context, as_json: AsJson = False) -> None:
    from station.fgis.overview import overview
    from station.models.journal import STAGES

    with open_lab(context) as lab:
        found = overview(lab)
    every = [*found.to_export, *found.waiting, *found.to_report]
    stage_of = {key: key if as_json else say(words) for key, words in STAGES.items()}
    rows = [
        {
            "number": each.record.number,
            "serial": each.record.serial,
            "stage": stage_of[each.record.stage],
            "deadline": due.day if (due := found.deadlines.get(each.record.id)) else None,
            "problems": each.explained() if each.problems else "",
            "rejection": found.rejections.get(each.record.id, ""),
        }
        for each in every
    ]
    doubts = [say(doubt) for doubt in found.doubts]
    if as_json:
        print_json({"records": rows, "warnings": doubts})
        return
    heads = (_("Number"), _("Serial number"), _("Stage"), _("Send by"), _("Check"), _("Arshin's answer"))
    print_table(heads, ([cell or "" for cell in row.values()] for row in rows))
    for doubt in doubts:
        print(doubt)


@commands.command(help=_("Write an import file for FGIS Arshin."))
def export(
    context: typer.Context,
    numbers: Numbers = None,
    since: Since = "",
    until: Until = "",
    out: Out = None,
    approve: Annotated[bool, typer.Option("--approve", help=_("Approve those that await it."))] = False,
    protocols: Annotated[bool, typer.Option("--protocols", help=_("Attach the protocols"))] = False,
    allow_duplicates: Annotated[
        bool, typer.Option("--allow-duplicates", help=_("Records that look alike are separate verifications"))
    ] = False,
    ready_only: ReadyOnly = False,
) -> None:
    from station.fgis import export as exporting
    from station.models.journal import Search, Stage

    options = exporting.Options(approve, protocols, allow_duplicates)
    due = Search(
        since=day("--since", since),
        until=day("--until", until),
        stages=(Stage.RECORDED, Stage.APPROVED) if approve else (Stage.APPROVED,),
        for_fgis=True,
        descending=False,
    )
    with open_lab(context) as lab:
        chosen = _ids(lab, numbers) if numbers else [x.id for x in lab.records.search(due) if not x.arshin_id]
        if not chosen:
            cause = Message("No approved record awaits export. See `areolab fgis status`, or add --approve")
            raise refuse("", cause)
        if ready_only:
            chosen = _ready(exporting.check(lab, chosen, options))
        _hand_over(lab, exporting.export(lab, chosen, options), out)


@commands.command(help=_("Read Arshin's reply. It is stored only with --confirm."))
def reply(
    context: typer.Context,
    path: Path,
    file: Annotated[int | None, typer.Option(help=_("The file's number in `areolab fgis files`."))] = None,
    confirm: Annotated[
        bool, typer.Option("--confirm", help=_("The matches agree with the cabinet."))
    ] = False,
) -> None:
    from station.fgis import replies

    with open_lab(context) as lab:
        proposal = replies.propose(lab, path, file)
        print(proposal.batch.name)
        print_table(
            (_("Number"), _("Model"), _("Serial number"), _("Date"), _("Arshin's answer"), _("Matched by")),
            (
                (
                    x.record.number,
                    x.record.model,
                    x.record.serial,
                    x.record.date,
                    say(x.outcome),
                    say(x.evidence),
                )
                for x in proposal.matches
            ),
        )
        if confirm:
            print(say(replies.confirm(lab, proposal)))
        else:
            print(say(replies.BY_POSITION), _("Nothing is stored yet: repeat with --confirm."), sep="\n")


@commands.command(help=_("Give a record the id that the cabinet shows."))
def accept(
    context: typer.Context,
    number: Number,
    arshin_id: Annotated[str, typer.Argument(help=_("Arshin's id, or the certificate's number"))],
    reason: Reason = "",
) -> None:
    from station.fgis import queue

    with open_lab(context) as lab:
        queue.accept(lab, lab.records.by_number(number).id, arshin_id, reason)


@commands.command(help=_("Mark records that the cabinet has refused."))
def reject(context: typer.Context, numbers: list[str], reason: Reason) -> None:
    from station.fgis import queue

    with open_lab(context) as lab:
        queue.reject(lab, _ids(lab, numbers), reason)


@commands.command(help=_("Write the file for ФСА."))
def fsa(
    context: typer.Context, numbers: Numbers = None, out: Out = None, ready_only: ReadyOnly = False
) -> None:
    from station.fgis.fsa import check, report, unreported

    with open_lab(context) as lab:
        chosen = _ids(lab, numbers) if numbers else unreported(lab)
        if ready_only:
            chosen = _ready(check(lab, chosen))
        _hand_over(lab, report(lab, chosen), out)


@commands.command(help=_("List the files written and received."))
def files(context: typer.Context, as_json: AsJson = False) -> None:
    from station.fgis import queue
    from station.words import local_time

    with open_lab(context) as lab:
        found = queue.files(lab)
    if as_json:
        print_json({"files": [dataclasses.asdict(batch) for batch in found]})
        return
    print_table(
        (_("Number"), _("File"), _("Date"), _("Records"), _("State")),
        ((x.id, x.name, local_time(x.at).date(), x.count, say(queue.state_of(x))) for x in found),
    )


@commands.command(help=_("Save a file again, byte for byte."))
def save(context: typer.Context, file: FileNumber, out: Out = None) -> None:
    from station.fgis import queue

    with open_lab(context) as lab:
        require_destination(lab, out)
        print(queue.save(lab, file, out))


@commands.command(help=_("Withdraw a file that was never uploaded."))
def withdraw(context: typer.Context, file: FileNumber, reason: Reason) -> None:
    from station.fgis import queue

    with open_lab(context) as lab:
        queue.withdraw(lab, file, reason)
