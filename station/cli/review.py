"""Commands that approve, correct and annul records, and show what became of one."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from methods.inputs import brief
from methods.messages import Message, refuse
from methods.paperwork import AnyWork
from station.cli.common import AsJson, Number, Reason, open_lab, print_json, print_table
from station.i18n import _, say
from station.words import VERDICTS, local_time

if TYPE_CHECKING:
    from station.records.correcting import Change


def approve(
    context: typer.Context,
    numbers: Annotated[list[str] | None, typer.Argument(help=_("The records' numbers."))] = None,
    everything: Annotated[bool, typer.Option("--all", help=_("All that await approval."))] = False,
) -> None:
    from station.models.journal import Search, Stage
    from station.records import review

    if bool(numbers) == everything:
        raise refuse("", Message("Give either the records' numbers or --all"))
    with open_lab(context) as lab:
        waiting = lab.records.search(Search(stages=(Stage.RECORDED,), descending=False)) if everything else []
        ids = {record.id: None for record in (*waiting, *map(lab.records.by_number, numbers or ()))}
        review.approve(lab, list(ids))
    print(_("Approved: {count}", count=len(ids)))


def correct(
    context: typer.Context,
    number: Number,
    reason: Reason = "",
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help=_("A new value. `show --values` lists the keys.")),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help=_("Only show what would change."))] = False,
) -> None:
    from station.records import correcting

    wanted: dict[str, str] = {}
    for setting in settings or ():
        key, sign, text = setting.partition("=")
        if not sign:
            raise refuse("--set", Message("“{value}” is not of the form key=value", value=brief(setting)))
        if wanted.setdefault(key, text) != text:
            raise refuse(brief(key), Message("is given twice"))
    with open_lab(context) as lab:
        record = lab.records.by_number(number)
        work = correcting.corrected(lab, record, wanted)
        revision = None if dry_run else lab.record_writer.revise(record.id, work, reason)
    _print_changes(work, correcting.changes(record.as_sealed(), work))
    for note in correcting.computed_anew(record, work):
        print(say(note))
    if revision:
        print(_("Revision {number} is recorded, and awaits approval.", number=revision.number))
    if record.arshin_id:
        print(say(correcting.PORTAL_KEEPS_IT))


def annul(context: typer.Context, number: Number, reason: Reason = "") -> None:
    from station.records.review import after_annulling

    with open_lab(context) as lab:
        record = lab.records.by_number(number)
        lab.record_writer.annul(record.id, reason)
    print(_("Record {number} is annulled.", number=record.number))
    if left := after_annulling(record):
        print(say(left))


def show(
    context: typer.Context,
    number: Number,
    with_values: Annotated[
        bool, typer.Option("--values", help=_("Also list the values that can be corrected."))
    ] = False,
    as_json: AsJson = False,
) -> None:
    from station.records import correcting, review
    from station.records.values import name_of_value, value_in_words

    with open_lab(context) as lab:
        record = lab.records.by_number(number)
        revisions = review.revisions(lab, record)
    work = record.as_sealed()
    if as_json:
        print_json(
            {
                "number": record.number,
                "stage": record.stage,
                "verdict": record.verdict,
                "values": correcting.values(work),
                "revisions": [
                    {
                        "number": one.record.number,
                        "changes": [vars(change) for change in one.changes],
                        "events": [dataclasses.asdict(step) | {"what": say(step.what)} for step in one.steps],
                    }
                    for one in revisions
                ],
            }
        )
        return
    print(record.number, record.model, record.serial, say(VERDICTS[record.verdict]), sep=" · ")
    for one in revisions:
        print(f"\n{one.record.number}")
        print_table(
            (_("Time"), _("Event"), _("Who"), _("Note")),
            ((local_time(s.at), say(s.what), s.author, s.note) for s in one.steps),
        )
        _print_changes(work, one.changes)
    if with_values:
        print()
        print_table(
            (_("Key"), _("Quantity"), _("Value")),
            (
                (key, name_of_value(work, key), value_in_words(work, key, value))
                for key, value in correcting.values(work).items()
            ),
        )


def _print_changes(work: "AnyWork", changes: Sequence["Change"]) -> None:
    if changes:
        print_table((_("What changed"), _("Was"), _("Became")), (one.in_words(work) for one in changes))
