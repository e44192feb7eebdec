"""Commands that write an order's papers. They join the group `order`."""

import sys
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from methods.messages import Message, refuse
from station.cli import common
from station.cli.orders import JobIds, OrderNumber, Serials, commands, named_items
from station.files import write_atomically
from station.i18n import _, say
from station.words import local_date

if TYPE_CHECKING:
    from station.lab.folder import Lab

__all__ = ["commands"]

Out = Annotated[Path, common.output(_("Where to write."))]
_NOTICE = timedelta(days=60)


def _write(context: typer.Context, out: Path, draw: Callable[["Lab"], bytes]) -> None:
    with common.open_lab(context) as lab:
        write_atomically(out, draw(lab))
    print(out)


def _span(since: str, until: str) -> tuple[date | None, date | None]:
    first, last = common.day("--since", since), common.day("--until", until)
    if first and last and last < first:
        raise refuse("--until", Message("is before --since"))
    return first, last


@commands.command("print", help=_("Write the act and each item's documents, as one PDF or as a ZIP."))
def print_all(
    context: typer.Context,
    number: OrderNumber,
    out: Annotated[Path, common.output(_("Where to write: a PDF, or a ZIP if the name ends in .zip."))],
    serials: Serials = None,
    jobs: JobIds = None,
) -> None:
    from station.orders import bundle

    with common.open_lab(context) as lab:
        order = lab.orders.get(number)
        papers = bundle.of_order(lab, order, named_items(order, serials, jobs))
        bundle.write(papers, out)
    print(out)
    for note in bundle.notes(papers, bundle.is_zip(out)):
        print(say(note), file=sys.stderr)


@commands.command(help=_("Write the receipt for what came in, as PDF."))
def receipt(context: typer.Context, number: OrderNumber, out: Out) -> None:
    from station.orders import papers

    _write(context, out, lambda lab: papers.receipt(lab, lab.orders.get(number)))


@commands.command(help=_("Write a tag for each item, as PDF."))
def tags(
    context: typer.Context,
    number: OrderNumber,
    out: Out,
    skip: Annotated[int, typer.Option(help=_("How many labels of the first sheet are used up."))] = 0,
) -> None:
    from station.orders import papers

    _write(context, out, lambda lab: papers.tags(lab, lab.orders.get(number), skip))


@commands.command(help=_("Write the act of hand-back alone, as PDF."))
def act(
    context: typer.Context,
    number: OrderNumber,
    out: Out,
    part: Annotated[int | None, typer.Option(help=_("Of this earlier hand-back."))] = None,
    serials: Serials = None,
    jobs: JobIds = None,
) -> None:
    from station.orders import papers

    if part is not None and (serials or jobs):
        raise refuse("--part", Message("cannot go with --serial or --job"))

    def draw(lab: "Lab") -> bytes:
        order = lab.orders.get(number)
        hand_back = next((one for one in order.hand_backs if one.part == part), None)
        if part is not None and hand_back is None:
            raise refuse(order.number, Message("has no hand-back {part}", part=part))
        return papers.act(lab, order, hand_back, job_ids=named_items(order, serials, jobs))

    _write(context, out, draw)


@commands.command("work-done", help=_("Write the accountant's XLSX: of the named orders, or of all."))
def work_done(
    context: typer.Context,
    out: Out,
    numbers: Annotated[list[str] | None, typer.Argument(help=_("The orders' numbers."))] = None,
    since: Annotated[str, typer.Option(metavar="DATE", help=_("Orders received from this date."))] = "",
    until: Annotated[str, typer.Option(metavar="DATE", help=_("Orders received up to this date."))] = "",
) -> None:
    from station.orders import papers

    first, last = _span(since, until)

    def draw(lab: "Lab") -> bytes:
        if not numbers:
            return papers.work_done(lab, lab.orders.received(first, last))
        named = map(lab.orders.get, numbers)
        within = [
            one for one in named if (day := one.details.received) and (first or day) <= day <= (last or day)
        ]
        return papers.work_done(lab, within)

    _write(context, out, draw)


@commands.command(help=_("Write letters to owners whose instruments fall due; by default within 60 days."))
def reminders(context: typer.Context, out: Out, since: common.Since = "", until: common.Until = "") -> None:
    from station.orders import papers

    first, last = _span(since, until)
    start = first or local_date()
    _write(context, out, lambda lab: papers.reminders(lab, start, last or start + _NOTICE))
