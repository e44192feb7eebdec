"""An order's own papers, from what the lab has on record. They are made anew each time, and not kept."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from methods.inputs import code_key
from methods.messages import Message, refuse
from methods.meters.errors import CALIBRATION as METER_CALIBRATION
from methods.results import Verdict
from reports import orders as report
from reports import wording
from reports.orders import Account, Head, Issuer, Line, Part, Party
from station.catalog import CALIBRATION, WORKS
from station.i18n import say
from station.lab.folder import Lab
from station.models.journal import IN_FORCE, PUBLISHED, Record, Summary
from station.models.orders import ITEM_STATES, ORDER_KINDS, HandBack, ItemState, Order, OrderItem, OrderKind
from station.records.documents import ALTERED
from station.registers import Owner
from station.software import software
from station.store.audit import is_intact
from station.store.orders import chosen_items, require_finished
from station.store.records import name_words
from station.words import local_date, local_time

_CALIBRATIONS = (CALIBRATION, METER_CALIBRATION)
_VERDICTS = {Verdict.FIT: "Пригоден", Verdict.UNFIT: "Непригоден", Verdict.COMPUTED: "Работа выполнена"}
_WITHOUT = {
    OrderKind.VERIFICATION: "Возврат без поверки",
    OrderKind.CALIBRATION: "Возврат без калибровки",
    OrderKind.TESTING: "Возврат без испытаний",
}


def receipt(lab: Lab, order: Order) -> bytes:
    """What came in, and in what condition, for both sides to sign."""
    lines = [_as_received(item) for item in _items(order)]
    return report.receipt_pdf(_issuer(lab, _records(order.items)), _head(order, _Parties(lab)), lines)


def tags(lab: Lab, order: Order, skip: int = 0) -> bytes:
    """A tag for each item. `skip` places of the first sheet are left alone."""
    lines = [_as_received(item) for item in _items(order)]
    return report.tags_pdf(_issuer(lab, _records(order.items)), _head(order, _Parties(lab)), lines, skip)


def act(
    lab: Lab, order: Order, hand_back: HandBack | None = None, *, job_ids: Sequence[int] | None = None
) -> bytes:
    """Of one hand-back, or of the named items.

    With neither, of the items that are finished and still here, or of all if everything has left.
    """
    chosen = _for_act(order, hand_back.job_ids if hand_back else job_ids)
    require_finished(chosen)
    leaving: defaultdict[HandBack | None, list[Line]] = defaultdict(list)
    for item, line in zip(chosen, _as_they_stand(lab, order, chosen), strict=True):
        leaving[item.hand_back].append(line)
    parts = [
        Part(leaving[one], one.part, local_time(one.at), one.author, one.to) if one else Part(leaving[one])
        for one in (*order.hand_backs, None)
        if one in leaving
    ]
    last, ids = parts[-1].number or len(order.hand_backs) + 1, {item.job.id for item in chosen}
    earlier = sum(len(set(one.job_ids) - ids) for one in order.hand_backs if one.part < last)
    others = len(order.items) - len(chosen) - earlier
    head = _head(order, _Parties(lab))
    return report.act_pdf(_issuer(lab, _records(chosen)), head, parts, earlier=earlier, others=others)


def work_done(lab: Lab, orders: Sequence[Order]) -> bytes:
    """The accountant's XLSX. Only approved work is counted."""
    if not orders:
        raise refuse("", Message("Nothing is found. Change the search, or clear the filters."))
    accounts, parties = [], _Parties(lab)
    for _, order in sorted({order.id: order for order in orders}.items()):
        lines = _as_they_stand(lab, order, order.items)
        done, rest = [one for one in lines if one.done], [one for one in lines if not one.done]
        accounts.append(Account(_head(order, parties), done, rest))
    records = _records(item for order in orders for item in order.items)
    return report.work_done_xlsx(_issuer(lab, records), accounts)


def reminders(lab: Lab, since: date, until: date) -> bytes:
    """A letter to each owner whose verifications end in this span. Each letter counts its own pages."""
    if since > until:
        raise refuse("", Message("The span of dates ends before it begins"))
    owned: defaultdict[tuple[str, ...], list[Record]] = defaultdict(list)
    for record in _intact(lab, falling_due(lab, since, until)):
        owned[_owner_key(record.owner)].append(record)
    if not owned:
        cause = Message("No verification ends from {since} to {until}", since=since, until=until)
        raise refuse("", cause)
    parties = _Parties(lab)
    letters = [
        (parties.named(its[-1].owner), [*map(_as_verified, its)])
        for its in sorted(owned.values(), key=lambda its: its[-1].owner.casefold())
    ]
    return report.letters_pdf(_issuer(lab, ()), letters, local_date())


def falling_due(lab: Lab, since: date, until: date) -> list[Summary]:
    """Fit instruments with an owner to write to, which have had no later verification and are not here.

    A real lab tells no owner of a simulated verification.
    """
    here = {_instrument(job.owner, job.model, job.serial) for job in lab.jobs.waiting()}
    due = [
        line
        for line in lab.records.running_out(since, until)
        if line.verdict is Verdict.FIT
        and line.owner
        and (lab.settings.demo or not line.simulated)
        and _instrument(line.owner, line.model, line.serial) not in here
    ]
    return sorted(due, key=lambda line: line.valid_until or until)


class _Parties:
    """The register of owners, in which a name is found whatever its quotes, letter case or word order."""

    def __init__(self, lab: Lab) -> None:
        self._entries: defaultdict[tuple[str, ...], list[Owner]] = defaultdict(list)
        for one in lab.registers.all(Owner):
            self._entries[_owner_key(one.name)].append(one)

    def named(self, name: str) -> Party:
        """A name that fits two entries alike gets the address of neither."""
        alike = self._entries[_owner_key(name)]
        match [one for one in alike if one.name == name] or alike:
            case [one]:
                return Party(name, one.inn, one.address, one.contact)
        return Party(name)


def _owner_key(name: str) -> tuple[str, ...]:
    return tuple(name_words(name)) or (name,)


def _instrument(owner: str, model: str, serial: str) -> tuple[object, ...]:
    return _owner_key(owner), code_key(model), code_key(serial)


def _items(order: Order) -> Sequence[OrderItem]:
    if not order.items:
        raise refuse(order.number, Message("has no items yet"))
    return order.items


def _for_act(order: Order, job_ids: Sequence[int] | None) -> Sequence[OrderItem]:
    items = _items(order)
    if not job_ids:
        return order.next_to_leave or items
    named = {item.job.id for item in chosen_items(order, job_ids)}
    return [item for item in items if item.job.id in named]


def _records(items: Iterable[OrderItem]) -> list[Summary]:
    return [item.record for item in items if item.record]


def _intact(lab: Lab, lines: Sequence[Summary]) -> list[Record]:
    for line in lines:
        if not is_intact(lab.ledger, line.id):
            raise refuse(line.number, ALTERED)
    return list(lab.records.each([line.id for line in lines]))


def _issuer(lab: Lab, records: Iterable[Summary]) -> Issuer:
    return Issuer(
        lab.settings.lab,
        software(),
        lab.settings.demo or any(one.simulated for one in records),
        lab.style.logo(),
    )


def _head(order: Order, parties: _Parties) -> Head:
    about = order.details
    owner = parties.named(about.owner)
    return Head(
        order.number,
        dataclasses.replace(owner, contact=about.contact or owner.contact),
        parties.named(about.payer) if about.payer else None,
        about.reference,
        say(ORDER_KINDS[about.kind], "ru"),
        about.received,
        about.promised,
    )


def _as_received(item: OrderItem) -> Line:
    job, span = item.job, item.job.span_with_unit
    return Line(
        job.model,
        job.serial,
        job.owner,
        say(span, "ru") if isinstance(span, Message) else span,
        say(WORKS[job.work].title, "ru"),
        job.serial_is_inventory,
        job.condition,
        local_time(job.received_at).date(),
        handed_back=local_time(item.hand_back.at).date() if item.hand_back else None,
    )


def _as_they_stand(lab: Lab, order: Order, items: Sequence[OrderItem]) -> list[Line]:
    """Only an approved record gives a line its verdict, documents and date."""
    approved = _intact(lab, [one for one in _records(items) if one.stage in IN_FORCE])
    records = {record.job_id: record for record in approved}
    lines = []
    for item in items:
        line = _as_received(item)
        if record := records.get(item.job.id):
            lines.append(_with_result(line, record, calibration=item.job.work in _CALIBRATIONS))
        else:
            lines.append(dataclasses.replace(line, outcome=_why_no_result(order, item)))
    return lines


def _why_no_result(order: Order, item: OrderItem) -> str:
    if item.state is ItemState.RETURNED:
        return f"{_WITHOUT[order.details.kind]}. Причина: {item.returned_for or wording.NOT_RECORDED}"
    if item.hand_back:
        return "Исправленная запись не утверждена" if item.record else "Действующей записи нет"
    return say(ITEM_STATES[item.state], "ru").capitalize()


def _as_verified(record: Record) -> Line:
    span, inventory = wording.span_with_unit(record.span), record.paper.serial_is_inventory
    return _with_result(Line(record.model, record.serial, span=span, serial_is_inventory=inventory), record)


def _with_result(line: Line, record: Record, calibration: bool = False) -> Line:
    paper, fit = record.paper, record.verdict is Verdict.FIT
    own = wording.protocol_number(paper)
    documents = [f"{'Сертификат калибровки' if calibration else 'Протокол'} № {own}"]
    if record.for_fgis:
        title = "Свидетельство" if fit else "Извещение"
        number = wording.certificate_number(fit, paper.lab.sign_cipher, record.date, record.arshin_id)
        published = record.stage in PUBLISHED and record.arshin_id
        documents.append(f"{title} № {number}" if published else f"{title}: номер ещё не присвоен")
        if in_series := wording.own_number(paper, paper.style.certificate_number):
            documents[-1] += f" (учётный № {in_series})"
    outcome = _VERDICTS[record.verdict] + " (ДЕМО)" * record.simulated
    return dataclasses.replace(
        line,
        model=wording.marked_if_invented(line.model, paper),
        work=f"{line.work}, {wording.KINDS[paper.kind]}" if line.work and record.for_fgis else line.work,
        outcome=f"{outcome}. {wording.NOT_COMPUTED}" if paper.subject.not_computed else outcome,
        documents=documents,
        done=record.date,
        valid_until=record.valid_until if fit else None,
    )
