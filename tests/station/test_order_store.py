"""Orders in the store: corrections, owners, refusals, search, the audit, restores and two benches."""

import dataclasses
import sys
import time
from datetime import date

import pytest
from sqlalchemy import text

from methods.messages import InputError
from methods.results import Verdict
from station.lab import event_text
from station.lab.backups import back_up
from station.lab.folder import Lab
from station.lab.restoring import restore
from station.lab.workstations import add_bench, move_to_server
from station.models.jobs import Item
from station.models.orders import OrderDetails
from station.models.series import Series
from station.models.style import Style
from station.registers import Owner
from station.registers.entries import AccessLevel
from station.runs.session import abandon_run, start_run
from station.store import batches, stages, upkeep
from station.store.audit import audit
from station.store.orders import require_finished
from tests.station.test_orders import OWNER, order_of, states
from tests.station.verifier import COMPARISON, MORNING
from tests.station.writer import WORK, at_once, serve_orders


def work(owner=OWNER, verdict=Verdict.UNFIT, serial="0417"):
    hydrometer = WORK.sheet.hydrometer.model_copy(update={"serial": serial})
    sheet = WORK.sheet.model_copy(update={"hydrometer": hydrometer})
    subject = WORK.paperwork.subject.model_copy(update={"serial": serial})
    paper = WORK.paperwork.model_copy(update={"owner": owner, "subject": subject})
    return dataclasses.replace(
        WORK, sheet=sheet, paperwork=paper, result=dataclasses.replace(WORK.result, verdict=verdict)
    )


def approved(lab, job):
    record = lab.record_writer.add(work(serial=job.serial), job_id=job.id)
    lab.record_writer.approve([record.id])
    return record


def item(serial, owner=OWNER):
    return Item(owner=owner, model="АНТ-1", range_kg_m3=(830, 890), serial=serial)


def refused(lab, action, *words):
    before = upkeep.progress(lab.database)
    with pytest.raises(InputError) as caught:
        action()
    assert all(word in str(caught.value) for word in words), caught.value
    assert upkeep.progress(lab.database) == before


@pytest.mark.both_engines
def test_an_item_is_in_the_queue_while_no_record_of_it_stands(lab):
    number, [job] = order_of(lab, "0417")

    def is_(state):
        assert states(lab, number) == [state] and bool(lab.jobs.queued()) == (state == "queued")

    abandon_run(lab, start_run(lab, COMPARISON, [job], MORNING).id, "Отключили свет")
    is_("queued")
    void = lab.record_writer.add(work(verdict=Verdict.VOID), job_id=job.id)
    is_("queued")
    record = lab.record_writer.revise(void.id, work(), "Описка")
    is_("done")
    lab.record_writer.approve([record.id])
    is_("approved")
    record = lab.record_writer.revise(record.id, work(), "Описка")
    is_("done")
    lab.record_writer.revise(record.id, work(verdict=Verdict.VOID), "Описка")
    is_("queued")
    lab.record_writer.annul(approved(lab, job).id, "Не тот эталон")
    is_("queued")
    assert audit(lab.ledger).faults == ()


def test_a_record_withdrawn_after_hand_back_is_flagged(lab):
    number, jobs = order_of(lab, "1", "2", "3")
    first, second, _ = (approved(lab, job) for job in jobs)
    lab.orders.hand_back(number, "Курьер")
    lab.record_writer.annul(first.id, "Не тот эталон")
    lab.record_writer.revise(second.id, work(serial="2"), "Описка")
    items = lab.orders.get(number).items
    assert states(lab, number) == ["handed-back"] * 3 and not lab.jobs.queued()
    assert [one.recalled and one.recalled.id for one in items] == [first.id, second.id, None]
    assert [one.warning and one.warning.params.get("new") for one in items] == [
        None,
        f"{second.number}/2",
        None,
    ]
    refused(lab, lambda: require_finished(items), "№ 2", "awaits approval")


@pytest.mark.both_engines
def test_a_hand_back_is_refused_by_name_or_else_logged(lab):
    number, jobs = order_of(lab, "1", "2", "3", "4", "5")
    approved(lab, jobs[0]), approved(lab, jobs[1])
    lab.orders.hand_back(number, "Иванов", [jobs[0].id])
    waiting = lab.record_writer.add(work(), job_id=jobs[2].id)
    start_run(lab, COMPARISON, [jobs[3]], MORNING)
    causes = "№ 1: was handed back", f"{waiting.number} awaits", "№ 4: is not approved", "still in the queue"
    refused(lab, lambda: lab.orders.hand_back(number, "Петров", [job.id for job in jobs]), *causes)
    refused(lab, lambda: lab.orders.return_unverified(number, [jobs[4].id], " "), "reason")
    refused(lab, lambda: lab.orders.return_unverified(number, [jobs[1].id], "Разбит"), "№ 2", "approved")
    refused(lab, lambda: lab.jobs.cancel([jobs[4].id]), number, "reason")
    assert event_text.details(lab.ledger.events(1)[0]) == f"Order {number}, to Иванов: 1"
    events = [(one.kind, one.serials, one.note) for one in lab.orders.events(number)]
    assert events == [("opened", (), ""), ("received", (*"12345",), ""), ("handed-back", ("1",), "Иванов")]


@pytest.mark.both_engines
def test_an_items_owner_is_its_orders(lab):
    number, [job] = order_of(lab, "1")
    refused(lab, lambda: lab.orders.receive(number, [item("2", "Депо")]), "№ 2", "Депо")
    stray, foreign = lab.jobs.receive([item("2", 'ооо "образец"'), item("3", "Депо")])
    refused(lab, lambda: lab.orders.adopt(number, [stray.id, foreign.id]), "№ 3", "Депо")
    assert [one.job.owner for one in lab.orders.adopt(number, [stray.id]).items] == [OWNER] * 2
    refused(lab, lambda: lab.orders.adopt(number, [stray.id]), number)
    record, renamed = approved(lab, job), OrderDetails(owner="Завод")
    run = start_run(lab, COMPARISON, [stray], MORNING)
    refused(lab, lambda: lab.orders.edit(number, renamed), record.number, "in work")
    abandon_run(lab, run.id, "Другой владелец")
    lab.record_writer.revise(record.id, work("Завод"), "Другой владелец")
    assert [one.job.owner for one in lab.orders.edit(number, renamed).items] == ["Завод"] * 2
    assert audit(lab.ledger).faults == ()


@pytest.mark.both_engines
def test_the_orders_of_a_period_go_by_the_date_last_stated(lab):
    on = [OrderDetails(owner=OWNER, received=date(2025, 3, day)) for day in (1, 2, 3, 4)]
    numbers = [lab.orders.create(one).number for one in on]
    lab.orders.edit(numbers[0], on[2])
    lab.orders.edit(numbers[2], on[0])
    assert [one.number for one in lab.orders.received(date(2025, 3, 2), date(2025, 3, 3))] == numbers[:2]
    assert [one.number for one in lab.orders.received()] == numbers


def test_only_an_empty_order_is_withdrawn(lab):
    number, [job] = order_of(lab, "1")
    refused(lab, lambda: lab.orders.withdraw(number, "Ошибка"), "has items")
    lab.orders.remove(number, [job.id], "Описка")
    assert lab.orders.withdraw(number, "Ошибка").closed
    refused(lab, lambda: lab.orders.receive(number, [item("2")]), "Ошибка")
    assert not lab.orders.search(only_open=True) and not lab.jobs.queued() and not audit(lab.ledger).faults
    assert order_of(lab, "1")[0] != number


@pytest.mark.both_engines
def test_an_order_is_found_as_a_customer_names_it(lab):
    number, [job] = order_of(lab, "0417")
    later = lab.orders.create(OrderDetails(owner="Депо «Берёзка»", contact="Сидоров")).number
    lab.orders.receive(later, [item("904170", "Депо Берёзка")])
    record = approved(lab, job)
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        batches.give_id(writer, stages.current(writer, record.id), "519107352")
    expected = {
        '"образец"': [number],
        "березка": [later],
        "сидоров": [later],
        "письмо №17/3": [number],
        "AHT-1 № 0417": [number, later],
        f"заказ {later.replace('-000', '–')}": [later],
        f"протокол {record.number}": [number],
        "519107352": [number],
        "1-519107352": [number],
        "519 107 352": [number],
        "Свидетельство № C-ДЕМ/18-12-2026/519107352": [number],
        "депо 519107352": [],
        "%": [],
        "9" * 40: [],
        "": [later, number],
    }
    assert {said: [one.number for one in lab.orders.search(said)] for said in expected} == expected


@pytest.mark.both_engines
def test_an_order_is_found_by_a_number_of_any_series_that_the_lab_has_had(lab):
    lab.style.change(Style(protocols=Series(pattern="П-{NN}"), certificates=Series(pattern="св{ГГ}.{Н}")))
    first, [job] = order_of(lab, "0417")
    record = approved(lab, job)
    lab.style.change(Style(protocols=Series(pattern="{NNN}", first=555)))
    second, [job] = order_of(lab, "0418")
    approved(lab, job)
    expected = {
        "протокол № п-01": [first],
        "П–01/2": [first],
        "образец П-01": [first],
        record.paper.style.certificate_number: [first],
        "555": [second],
        "П-02": [],
    }
    assert {said: [one.number for one in lab.orders.search(said)] for said in expected} == expected


@pytest.mark.both_engines
def test_a_whole_word_leads_however_old_its_order(lab):
    old, *_, newer, newest = (order_of(lab, serial)[0] for serial in ("77", "771", "772", "773"))
    found = [[one.number for one in lab.orders.search("77", limit=limit)] for limit in (1, 3)]
    assert found == [[old], [old, newest, newer]]
    assert len(lab.orders.search("77", limit=sys.maxsize)) == 4


def test_a_record_has_its_owners_address_however_the_name_is_quoted(lab):
    lab.registers.save([Owner(name='ооо "Образец"', address="Тверь")])
    assert approved(lab, order_of(lab, "1")[1][0]).paper.owner_address == "Тверь"
    lab.registers.save([Owner(name="Образец, ООО", address="Тула")])
    assert approved(lab, order_of(lab, "2")[1][0]).paper.owner_address == ""


@pytest.mark.both_engines
def test_what_is_due_has_work_left(lab):
    numbers = []
    for day in (20, 10, 30, 5):
        details = OrderDetails(owner=OWNER, received=date(2025, 3, 1), promised=date(2025, 3, day))
        numbers.append(lab.orders.create(details).number)
        [job] = lab.orders.receive(numbers[-1], [item(str(day))])
    approved(lab, job)
    due = lab.orders.due(today := date(2025, 3, 20))
    assert [(one.number, one.is_late(today)) for one in due] == [(numbers[1], True), (numbers[0], False)]


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE order_lines SET open = 0",
        "UPDATE order_lines SET sequence = 7",
        "UPDATE order_lines SET search_text = ''",
        "DELETE FROM order_items",
        "INSERT INTO order_items VALUES (2, 1)",
        "UPDATE jobs SET item = json_set(item, '$.serial', '0418')",
        "UPDATE jobs SET item = json_set(item, '$.owner', 'Депо')",
        "UPDATE jobs SET state = 'cancelled'",
        "DELETE FROM order_events",
    ],
)
def test_the_audit_names_an_order_that_was_changed(lab, change):
    number, _ = order_of(lab, "0417")
    lab.jobs.receive([item("2")])
    with lab.database.writing() as connection:
        connection.execute(text(change))
    assert {fault.field for fault in audit(lab.ledger).faults} == {number}


@pytest.mark.parametrize("lost", ["nothing", "lab.sqlite", "seal/head.json"])
def test_a_restore_issues_no_number_twice(lab, lost):
    details = OrderDetails(owner=OWNER, received=date(2025, 3, 1))
    first, backup = lab.orders.create(details), back_up(lab)[0].path
    lab.orders.create(details)
    lab.close()
    (lab.folder / lost).unlink(missing_ok=True)
    assert restore(backup, lab.folder).skipped == {"order_2025": (2, 2)}
    with Lab(lab.folder) as restored:
        assert restored.orders.search() == [first]
        assert restored.orders.create(details).number == "2025-0003"
        assert back_up(restored)[1] == ()


def test_no_order_is_touched_by_a_wrong_clock(lab, monkeypatch):
    lab.change_settings(lab.settings.model_copy(update={"demo": False}))
    number, [job] = order_of(lab, "1")
    lab.orders.return_unverified(number, [job.id], "Разбит")
    refused(lab, lambda: lab.orders.create(OrderDetails(owner=OWNER, received=date(2199, 1, 1))), "future")
    yesterday = time.time() - 86400
    monkeypatch.setattr(time, "time", lambda: yesterday)
    refused(lab, lambda: lab.orders.hand_back(number, "Курьер"), "clock shows")
    refused(lab, lambda: order_of(lab, "2"), "clock shows")


def test_orders_move_to_a_server(lab, server):
    number, jobs = order_of(lab, "1", "2")
    approved(lab, jobs[0])
    before = lab.orders.hand_back(number, "Курьер")
    assert move_to_server(lab, server).faults == ()
    assert lab.server and lab.orders.get(number) == before and order_of(lab, "3")[0] != number


@pytest.mark.both_engines
def test_two_benches_share_the_numbers_and_hand_each_item_back_once(lab, tmp_path):
    number, jobs = order_of(lab, *"123456")
    for job in jobs:
        approved(lab, job)
    folders = {name: tmp_path / name if lab.server else lab.folder for name in "АБ"}
    for name, folder in folders.items() if lab.server else ():
        add_bench(lab, folder, name)
    assert at_once(serve_orders, *((folder, name, number) for name, folder in folders.items())) == [0, 0]
    assert sorted(int(one.number[-4:]) for one in lab.orders.search()) == [*range(1, 14)]
    shared = lab.orders.get(number)
    assert sorted(one for part in shared.hand_backs for one in part.job_ids) == [job.id for job in jobs]
    assert len(shared.items) == 18 and audit(lab.ledger).faults == ()
