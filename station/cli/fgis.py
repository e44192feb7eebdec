"""Commands for the FGIS queue, and for Arshin's public API."""

import contextlib
import dataclasses
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from methods.messages import InputError, Message, Problem, refuse
from station.cli import common
from station.i18n import _, say
from station.words import local_time

if TYPE_CHECKING:
    from station.fgis.api_answers import Question
    from station.fgis.queue import Checked
    from station.lab.folder import Lab


Numbers = Annotated[list[str] | None, typer.Argument(help=_("Records; by default all that are due."))]
FileNumber = Annotated[int, typer.Argument(help=_("The file's number in `areolab fgis files`."))]
ReadyOnly = Annotated[bool, common.flag("--ready-only", _("Leave out the records that fail the check."))]

_UNSAVED_NAMED = 5

commands = typer.Typer(help=_("The queue for FGIS Arshin and ФСА."))


def _ids(lab: "Lab", numbers: list[str]) -> list[int]:
    return [lab.records.by_number(number).id for number in numbers]


def _ready(checked: list["Checked"]) -> list[int]:
    for each in (each for each in checked if each.problems):
        print(_("Left out {number}: {why}", number=each.record.number, why=each.explained()), file=sys.stderr)
    return [each.record.id for each in checked if not each.problems]


@contextlib.contextmanager
def _exporting(context: typer.Context, kind: str) -> Iterator["Lab"]:
    """The lab. A refusal also says how to go on, if an earlier export may have been cut short."""
    from station.fgis import queue

    with common.open_lab(context) as lab:
        newest = [one for one in queue.unsaved(lab) if one.kind == kind][:_UNSAVED_NAMED]
        try:
            yield lab
        except InputError as error:
            hints = (
                Message(
                    "{name} is not in the lab's folder. If its export was cut short, "
                    "`areolab fgis save {number}` writes it",
                    name=one.name,
                    number=one.id,
                )
                for one in newest
            )
            error.problems = (*error.problems, *(Problem("", hint) for hint in hints))
            raise


def _hand_over(lab: "Lab", batch_ids: list[int], out: Path | None) -> None:
    from station.fgis import queue

    print(*queue.save_new(lab, batch_ids, out), sep="\n")
    print(say(queue.CABINET), file=sys.stderr)


@commands.command(help=_("Check the queue, and show each record's deadline and faults."))
def status(context: typer.Context, as_json: common.AsJson = False) -> None:
    from station.fgis.overview import overview
    from station.models.journal import STAGES

    with common.open_lab(context) as lab:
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
        common.print_json({"records": rows, "warnings": doubts})
        return
    heads = (_("Number"), _("Serial number"), _("Stage"), _("Send by"), _("Check"), _("Arshin's answer"))
    common.print_table(heads, ([*row.values()] for row in rows))
    for doubt in doubts:
        print(doubt)


@commands.command(help=_("Write an import file for FGIS Arshin."))
def export(
    context: typer.Context,
    numbers: Numbers = None,
    since: common.Since = "",
    until: common.Until = "",
    out: common.Out = None,
    approve: Annotated[bool, common.flag("--approve", _("Approve those that await it."))] = False,
    protocols: Annotated[bool, common.flag("--protocols", _("Attach the protocols"))] = False,
    allow_duplicates: Annotated[
        bool, common.flag("--allow-duplicates", _("Records that look alike are separate verifications"))
    ] = False,
    ready_only: ReadyOnly = False,
) -> None:
    from station.fgis import export as exporting
    from station.models.journal import Search, Stage

    options = exporting.Options(approve, protocols, allow_duplicates)
    due = Search(
        since=common.day("--since", since),
        until=common.day("--until", until),
        stages=(Stage.RECORDED, Stage.APPROVED) if approve else (Stage.APPROVED,),
        for_fgis=True,
        descending=False,
    )
    with _exporting(context, "arshin") as lab:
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
    confirm: Annotated[bool, common.flag("--confirm", _("The matches agree with the cabinet."))] = False,
) -> None:
    from station.fgis import replies

    with common.open_lab(context) as lab:
        proposal = replies.propose(lab, path, file)
        print(proposal.batch.name)
        heads = (
            _("Number"),
            _("Model"),
            _("Serial number"),
            _("Date"),
            _("Arshin's answer"),
            _("Matched by"),
        )
        pairs = ((match.record, match) for match in proposal.matches)
        common.print_table(
            heads, ((r.number, r.model, r.serial, r.date, m.outcome, m.evidence) for r, m in pairs)
        )
        if confirm:
            print(say(replies.confirm(lab, proposal)))
        else:
            print(say(replies.BY_POSITION), _("Nothing is stored yet: repeat with --confirm."), sep="\n")


@commands.command(help=_("Give a record the id that the cabinet shows."))
def accept(
    context: typer.Context,
    number: common.Number,
    arshin_id: Annotated[str, typer.Argument(help=_("Arshin's id, or the certificate's number"))],
    reason: common.Reason = "",
) -> None:
    from station.fgis import queue

    with common.open_lab(context) as lab:
        queue.accept(lab, lab.records.by_number(number).id, arshin_id, reason)


@commands.command(help=_("Mark records that the cabinet has refused."))
def reject(context: typer.Context, numbers: list[str], reason: common.Reason) -> None:
    from station.fgis import queue

    with common.open_lab(context) as lab:
        queue.reject(lab, _ids(lab, numbers), reason)


@commands.command(help=_("Write the file for ФСА."))
def fsa(
    context: typer.Context, numbers: Numbers = None, out: common.Out = None, ready_only: ReadyOnly = False
) -> None:
    from station.fgis.fsa import check, report, unreported

    with _exporting(context, "fsa") as lab:
        chosen = _ids(lab, numbers) if numbers else unreported(lab)
        if ready_only:
            chosen = _ready(check(lab, chosen))
        _hand_over(lab, report(lab, chosen), out)


@commands.command(help=_("List the files written and received."))
def files(context: typer.Context, as_json: common.AsJson = False) -> None:
    from station.fgis import queue

    with common.open_lab(context) as lab:
        found = queue.files(lab)
    if as_json:
        common.print_json({"files": [dataclasses.asdict(batch) for batch in found]})
        return
    common.print_table(
        (_("Number"), _("File"), _("Date"), _("Records"), _("State")),
        ((x.id, x.name, local_time(x.at).date(), x.count, queue.state_of(x)) for x in found),
    )


@commands.command(help=_("Save a file again, byte for byte."))
def save(context: typer.Context, file: FileNumber, out: common.Out = None) -> None:
    from station.fgis import queue

    with common.open_lab(context) as lab:
        common.require_destination(lab, out)
        print(queue.save(lab, file, out))


@commands.command(help=_("Withdraw a file that was never uploaded."))
def withdraw(context: typer.Context, file: FileNumber, reason: common.Reason) -> None:
    from station.fgis import queue

    with common.open_lab(context) as lab:
        queue.withdraw(lab, file, reason)


registry_commands = typer.Typer(help=_("Ask Arshin's public API, if the lab has allowed it."))


@registry_commands.command(help=_("Fetch the ids of exported records."))
def ids(context: typer.Context, as_json: common.AsJson = False) -> None:
    from station.fgis.api_ids import awaited

    _ask(context, awaited, as_json)


@registry_commands.command(help=_("See whether Arshin has modified or annulled accepted records."))
def recheck(context: typer.Context, since: common.Since, as_json: common.AsJson = False) -> None:
    from station.fgis.api_ids import held

    if (first := common.day("--since", since)) is None:
        raise refuse("--since", Message("is missing"))
    _ask(context, lambda lab: held(lab, first), as_json)


@registry_commands.command(help=_("Check the numbers and intervals of instrument types."))
def types(context: typer.Context, as_json: common.AsJson = False) -> None:
    from station.fgis import api_registers

    _ask(context, api_registers.types, as_json)


@registry_commands.command(help=_("Check that the standards in use have valid verifications."))
def standards(
    context: typer.Context,
    on: Annotated[str, typer.Option(metavar="DATE", help=_("As of this date; by default today."))] = "",
    as_json: common.AsJson = False,
) -> None:
    from station.fgis import api_registers

    _ask(context, lambda lab: api_registers.standards(lab, common.day("--on", on)), as_json)


def _ask(context: typer.Context, questions: Callable[["Lab"], Sequence["Question"]], as_json: bool) -> None:
    from station.fgis.api import open_portal
    from station.fgis.api_answers import STATES, enquire

    def tell(answer: object) -> None:
        if sys.stderr.isatty():
            print(".", end="", file=sys.stderr, flush=True)

    with common.open_lab(context) as lab, open_portal(lab) as portal:
        enquiry = enquire(portal, questions(lab), tell)
    if as_json:
        rows = [
            {"subject": one.subject, "state": one.state, "detail": say(one.detail)} for one in enquiry.answers
        ]
        common.print_json({"answers": rows, "complete": enquiry.broken_off is None})
    elif enquiry.answers:
        heads = (_("What was checked"), _("Outcome"), _("Details"))
        common.print_table(
            heads, ((one.subject, STATES[one.state], say(one.detail)) for one in enquiry.answers)
        )
    else:
        print(_("There is nothing to ask about."))
    if enquiry.broken_off:
        raise enquiry.broken_off
    if enquiry.troubles:
        raise typer.Exit(1)
