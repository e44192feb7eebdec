"""Commands that keep an order, from the customer's letter to the box handed back."""

import sys
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from methods.inputs import brief, parse, to_text
from methods.messages import Message, refuse
from station.cli import common
from station.cli.common import AsJson, flag, open_lab, print_json, print_table
from station.files import write_atomically
from station.i18n import _, say
from station.words import VERDICTS, local_date, local_time

if TYPE_CHECKING:
    from station.lab.folder import Lab
    from station.models.orders import Order, OrderItem

commands = typer.Typer(help=_("Orders: a customer's box, its progress and its papers."))


def _text(help_text: str, metavar: str = "TEXT") -> Any:
    return typer.Option(metavar=metavar, help=help_text)


OrderNumber = Annotated[str, typer.Argument(help=_("An order's number, such as 2026-0001."))]
Serials = Annotated[
    list[str] | None,
    typer.Option("--serial", metavar="SERIAL", help=_("An item, by its serial number. May be repeated.")),
]
JobIds = Annotated[
    list[int] | None,
    typer.Option("--job", metavar="JOB", help=_("An item, by its job's number. May be repeated.")),
]
Payer = Annotated[str | None, _text(_("Who pays, if it is not the owner."), "NAME")]
Reference = Annotated[str | None, _text(_("Customer's reference"))]
Contact = Annotated[str | None, _text(_("Contact"))]
Received = Annotated[str | None, _text(_("Date received"), "DATE")]
Promised = Annotated[str | None, _text(_("Date promised"), "DATE")]
Kind = Annotated[str | None, _text(_("Kind of work"), "verification|calibration|testing")]
Notes = Annotated[str | None, _text(_("Notes"))]


def _stated(context: typer.Context) -> dict[str, object]:
    """The order's details among a command's options. An empty date is no date."""
    from station.models.orders import OrderDetails

    given = {key: context.params.get(key) for key in OrderDetails.model_fields}
    return {
        key: common.day(f"--{key}", text) if key in ("received", "promised") else text
        for key, text in given.items()
        if text is not None
    }


@commands.command(help=_("Open an order, and print its number."))
def new(
    context: typer.Context,
    owner: Annotated[str, _text(_("Owner"), "NAME")],
    reference: Reference = None,
    payer: Payer = None,
    contact: Contact = None,
    received: Received = None,
    promised: Promised = None,
    kind: Kind = None,
    notes: Notes = None,
    as_json: AsJson = False,
) -> None:
    from station.models.orders import OrderDetails

    details = parse(OrderDetails, _stated(context))
    with open_lab(context) as lab:
        order = lab.orders.create(details)
    if as_json:
        print_json(_as_json(order))
    else:
        print(order.number)


@commands.command(help=_("Change an order's details. What is not given stays."))
def edit(
    context: typer.Context,
    number: OrderNumber,
    owner: Annotated[str | None, _text(_("Owner"), "NAME")] = None,
    reference: Reference = None,
    payer: Payer = None,
    contact: Contact = None,
    received: Received = None,
    promised: Promised = None,
    kind: Kind = None,
    notes: Notes = None,
) -> None:
    if not (changes := _stated(context)):
        raise refuse("", Message("Give at least one detail to change"))
    with open_lab(context) as lab:
        _change(lab, lab.orders.get(number), changes)


def _change(
    lab: "Lab", order: "Order", changes: Mapping[str, object], files: Mapping[str, bytes] | None = None
) -> None:
    lab.orders.edit(order.number, parse(type(order.details), {**dict(order.details), **changes}), files)


@commands.command("list", help=_("List or find orders, the newest first."))
def list_orders(
    context: typer.Context,
    text: Annotated[
        str, typer.Argument(help=_("Words of the owner, reference, serial, certificate or Arshin number."))
    ] = "",
    only_open: Annotated[bool, flag("--open", _("Only those not wholly handed back."))] = False,
    late: Annotated[bool, flag("--late", _("Only those past their promised date."))] = False,
    limit: Annotated[int, typer.Option(min=1, max=1_000_000, help=_("At most this many."))] = 50,
    as_json: AsJson = False,
) -> None:
    from station.orders.rows import order_row

    today = local_date()
    with open_lab(context) as lab:
        found = lab.orders.search(text, only_open=only_open or late, limit=sys.maxsize if late else limit + 1)
    found = [order for order in found if not late or order.is_late(today)]
    shown, more = found[:limit], len(found) > limit
    if as_json:
        print_json({"orders": [order_row(order, today) for order in shown], "more": more})
        return
    print_table(
        (_("Order"), _("Owner"), _("Customer's reference"), _("Date promised"), _("Progress")),
        (
            (one.number, one.details.owner, one.details.reference, one.details.promised, _progress(one))
            for one in shown
        ),
    )
    if more:
        print(_("There are more. Narrow the search, or raise --limit"), file=sys.stderr)


def _progress(order: "Order") -> str:
    from station.models.orders import ITEM_STATES

    counts = Counter(item.state for item in order.items)
    parts = [
        _("{label}: {cause}", label=words, cause=str(counts[state]))
        for state, words in ITEM_STATES.items()
        if counts[state]
    ]
    return "; ".join([_("the order is late"), *parts] if order.is_late(local_date()) else parts)


@commands.command(help=_("Show an order, and the state of each item."))
def show(context: typer.Context, number: OrderNumber, as_json: AsJson = False) -> None:
    from methods.fields import describe
    from station.models.orders import ORDER_KINDS, STEPS

    with open_lab(context) as lab:
        order, events = lab.orders.get(number), lab.orders.events(number)
    if as_json:
        print_json(_as_json(order))
        return
    about = order.details
    values = dict(about) | {"kind": ORDER_KINDS[about.kind], "files": None}
    rows: list[tuple[object, object]] = [
        (spec.label.text, values[spec.key]) for spec in describe(type(about)) if values.get(spec.key)
    ]
    rows += [(_("File"), one.name) for one in about.files]
    print_table((_("Order"), order.number), [*rows, (_("Progress"), _progress(order))])
    print()
    _print_items(order.items)
    print()
    print_table(
        (_("Time"), _("Event"), _("Who"), _("Serial number"), _("Note")),
        (
            (local_time(one.at), STEPS[one.kind], one.author, ", ".join(one.serials), one.note)
            for one in events
        ),
    )


def _print_items(items: Sequence["OrderItem"]) -> None:
    from station.models.orders import ITEM_STATES

    print_table(
        (_("Job"), _("Model"), _("Serial number"), _("State"), _("Record"), _("Verdict"), _("Note")),
        (
            (
                *(item.job.id, item.job.model, item.job.serial, ITEM_STATES[item.state]),
                *((item.record.number, VERDICTS[item.record.verdict]) if item.record else ("", "")),
                "; ".join(
                    filter(
                        None,
                        (item.job.condition, item.returned_for, say(item.warning) if item.warning else ""),
                    )
                ),
            )
            for item in items
        ),
    )


def _as_json(order: "Order") -> dict[str, Any]:
    from station.orders.rows import item_row, order_row

    return order_row(order, local_date()) | {
        "files": [one.model_dump() for one in order.details.files],
        "items": [item_row(order, item) for item in order.items],
        "hand_backs": [vars(one) for one in order.hand_backs],
    }


def named_items(
    order: "Order", serials: Sequence[str] | None, jobs: Sequence[int] | None
) -> list[int] | None:
    """The jobs that --serial and --job name, or None if neither is given."""
    if not (serials or jobs):
        return None
    named = [_by_serial(order, serial) for serial in serials or ()]
    for job_id in jobs or ():
        if all(item.job.id != job_id for item in order.items):
            raise refuse(order.number, Message("has no job {id}", id=job_id))
        named.append(job_id)
    return [*dict.fromkeys(named)]


def _required_items(order: "Order", serials: Sequence[str] | None, jobs: Sequence[int] | None) -> list[int]:
    if named := named_items(order, serials, jobs):
        return named
    raise refuse("", Message("Name the items with --serial or --job"))


def _by_serial(order: "Order", serial: str) -> int:
    wanted = to_text(serial).casefold()
    found = [item.job for item in order.items if item.job.serial.casefold() == wanted]
    if not found:
        raise refuse(order.number, Message("has no item with the number {serial}", serial=brief(serial)))
    if len(found) > 1:
        cause = Message(
            "several items have the number {serial}. Name one with {choices}",
            serial=brief(serial),
            choices=", ".join(f"--job {job.id} ({job.model} {job.span})" for job in found),
        )
        raise refuse("--serial", cause)
    return found[0].id


@commands.command("hand-back", help=_("Record that items left the lab: by default, all that are finished."))
def hand_back(
    context: typer.Context,
    number: OrderNumber,
    to: Annotated[str, _text(_("Taken by"), "NAME")],
    serials: Serials = None,
    jobs: JobIds = None,
    as_json: AsJson = False,
) -> None:
    with open_lab(context) as lab:
        order = lab.orders.hand_back(number, to, named_items(lab.orders.get(number), serials, jobs))
    if as_json:
        print_json(_as_json(order))
        return
    part = order.hand_backs[-1]
    print(_("Handed back as part {part}:", part=part.part))
    _print_items([item for item in order.items if item.hand_back == part])
    if staying := [item for item in order.items if not item.hand_back]:
        print("\n" + _("These stay in the lab:"))
        _print_items(staying)


_Act = Callable[["Lab", str, list[int], str], Sequence["OrderItem"]]


def _item_command(name: str, help_text: str) -> Callable[[_Act], _Act]:
    """Makes a command of what is done to named items for a reason. The items it returns are printed."""

    def register(act: _Act) -> _Act:
        @commands.command(name, help=help_text)
        def command(
            context: typer.Context,
            number: OrderNumber,
            reason: common.Reason,
            serials: Serials = None,
            jobs: JobIds = None,
        ) -> None:
            with open_lab(context) as lab:
                shown = act(lab, number, _required_items(lab.orders.get(number), serials, jobs), reason)
            if shown:
                _print_items(shown)

        return act

    return register


@_item_command("return", _("State that items go back unverified, and why."))
def return_unverified(lab: "Lab", number: str, named: list[int], reason: str) -> Sequence["OrderItem"]:
    order = lab.orders.return_unverified(number, named, reason)
    return [item for item in order.items if item.job.id in named]


@commands.command(help=_("Put queued jobs that have no order into this one."))
def add(
    context: typer.Context,
    number: OrderNumber,
    jobs: Annotated[list[int], typer.Argument(help=_("Numbers from `areolab queue`."))],
) -> None:
    with open_lab(context) as lab:
        lab.orders.adopt(number, jobs)


@_item_command("remove", _("Strike out queued items that were entered by mistake."))
def remove(lab: "Lab", number: str, named: list[int], reason: str) -> Sequence["OrderItem"]:
    lab.orders.remove(number, named, reason)
    return ()


@commands.command(help=_("Close an order that has no items. Its number stays used."))
def withdraw(context: typer.Context, number: OrderNumber, reason: common.Reason) -> None:
    with open_lab(context) as lab:
        lab.orders.withdraw(number, reason)


@commands.command(help=_("Attach files to an order, such as the customer's letter."))
def attach(context: typer.Context, number: OrderNumber, paths: list[Path]) -> None:
    from station.models.attachments import read_attachment

    read = dict(map(read_attachment, paths))
    with open_lab(context) as lab:
        order = lab.orders.get(number)
        files = (*dict.fromkeys((*order.details.files, *read)),)
        _change(lab, order, {"files": files}, {one.sha256: content for one, content in read.items()})


@commands.command("files", help=_("Save an order's attached files, each under a name that is free."))
def save_files(
    context: typer.Context,
    number: OrderNumber,
    out: Annotated[Path, _text(_("The folder to save them in."), "DIR")],
) -> None:
    from station.models.attachments import file_name

    with open_lab(context) as lab:
        order = lab.orders.get(number)
        files = [(out / file_name(one), lab.attachments.content(one)) for one in order.details.files]
    if not files:
        raise refuse(order.number, Message("has no attached files"))
    for usual, content in files:
        path, copy = usual, 1
        while path.exists():
            copy += 1
            path = usual.with_stem(f"{usual.stem}_{copy}")
        write_atomically(path, content)
        print(path)
