"""The one-page protocol, and what ISO/IEC 17025 7.8.2.1 asks of a report."""

from datetime import date

import pytest

from methods.paperwork import Paperwork
from reports import wording
from reports.pdf.short import TOO_LONG
from station.catalog import METHODS
from station.models.jobs import Item
from station.models.orders import OrderDetails
from station.models.work import protocol_pdf, short_maker, short_pdf, work_of
from station.records import correcting, documents, review
from station.records.documents import Form
from station.registers import Owner
from station.validation.selftest import CASES
from station.worksheets.files import calculate_file, example_path, read_worksheet
from tests.reports.samples import FAILED_INSPECTION, MEANS, UNFIT, VOID, sample
from tests.station.test_every_document import body, pages

SHORT = [method for method in METHODS if short_maker(method)]
LONG = "Общество с ограниченной ответственностью «Северо-Западное объединение нефтебаз <b>» " * 3


def many_means(count):
    return [MEANS[0] | {"serial": f"S{place}E"} for place in range(count)]


@pytest.mark.parametrize(
    "path", [*map(example_path, SHORT), *sorted(CASES.glob("scale-*.toml"))], ids=lambda path: path.stem
)
def test_it_is_one_page_with_the_marks_the_warnings_and_the_findings(path):
    keys = read_worksheet(path)[0]
    work = work_of(
        keys, sample(simulated=True, draft=True, replaces="2026-0001", correction="Описка").paperwork
    )
    [page] = pages(short_pdf(work))
    said = [wording.SIMULATED, wording.UNAPPROVED, "Взамен № 2026-0001. Причина: Описка", "Страница 1 из 1"]
    for line in (*said, *wording.warnings(work), *wording.unstated(work), *work.paperwork.findings):
        assert " ".join(line.split()) in page


def test_it_gives_the_errors_the_limits_and_each_kind_of_verdict():
    [unfit] = pages(short_pdf(sample(UNFIT)))
    assert "+1,10 ±1,0 не соответствует" in unfit and "непригодным к применению" in unfit
    [void] = pages(short_pdf(sample(VOID)))
    assert wording.VOID in void and "пригодным" not in void
    [failed] = pages(short_pdf(sample(sheet=FAILED_INSPECTION)))
    assert "Дробь пересыпается" in failed and "не определялись" in failed


def test_many_standards_and_long_names_stay_whole_on_one_page():
    pdf = short_pdf(sample(means=many_means(20), owner=LONG, owner_address=LONG, item_condition=LONG))
    [page] = pages(pdf)
    assert page.count(LONG.strip()) == 3 and all(f"S{place}E" in body(pdf) for place in range(20))


def test_what_cannot_fit_runs_on_and_says_so():
    first, *others = pages(short_pdf(sample(means=many_means(90))))
    assert TOO_LONG in first and "Конец документа" in others[-1] and "S89E" in " ".join(others)


@pytest.mark.parametrize("method", METHODS)
def test_every_report_marks_its_end(method):
    *others, last = pages(protocol_pdf(calculate_file(example_path(method))))
    assert "Конец документа" in last and "Конец документа" not in " ".join(others)


@pytest.mark.parametrize(
    "method", ["hydrostatic-weighing", "hydrometer-calibration", "lab-density", "tank-mass", "rail-tank-mass"]
)
def test_a_report_to_a_customer_attests_nothing_that_nobody_gave(method):
    text = " ".join(pages(protocol_pdf(work_of(read_worksheet(example_path(method))[0], Paperwork()))))
    for name in ("Адрес владельца", "Контакт владельца", "Место выполнения работ"):
        assert f"{name} не зафиксировано" in text
    assert text.count("Результаты относятся только") == 1
    assert ("Дата поступления не зафиксировано" in text) == ("mass" not in method)


@pytest.mark.both_engines
def test_a_record_seals_its_order_and_its_owners_address(lab, monkeypatch, areolab, tmp_path):
    owner = Owner(name="Нефтебаза", address="Тверь, ул. Складская, 1", contact="приёмная")
    lab.registers.save([owner, Owner(name="Депо", address="Ржев")])
    order = lab.orders.create(OrderDetails(owner=owner.name, contact="доб. 12", received="15.12.2026"))
    item = Item(
        owner=owner.name, model="АНТ-1", range_kg_m3=(830, 890), serial="07212", condition="Без футляра"
    )
    [job] = lab.orders.receive(order.number, [item])
    record = lab.record_writer.add(sample(owner=owner.name, work_place="Комната 4"), job_id=job.id)
    lab.registers.edit(owner, owner.model_copy(update={"address": "Клин"}))
    monkeypatch.setattr(documents, "local_date", lambda: date(2026, 12, 21))
    review.approve(lab, [record.id])
    record = lab.records.get(record.id)
    for form in (Form.PROTOCOL, Form.SHORT):
        pdf = documents.content(lab, record.id, documents.find(lab, record, form))
        text = " ".join(pages(pdf))
        assert (
            f"Адрес владельца {owner.address} Контакт владельца доб. 12 Номер заказа {order.number} "
            "Дата поступления 15.12.2026 Состояние при приёме Без футляра Место выполнения работ Комната 4"
        ) in text
        assert "Дата выдачи: 21.12.2026" in text

    monkeypatch.setattr(documents, "local_date", lambda: date(2027, 1, 11))
    done = areolab("--lab", lab.folder, "protocol", record.number, "--short", "--out", tmp_path / "short.pdf")
    assert done.status == 0 and (tmp_path / "short.pdf").read_bytes() == pdf

    moved = correcting.corrected(lab, record, {"owner": "Депо"}).paperwork
    assert (moved.owner_address, moved.owner_contact, moved.order_number) == ("Ржев", "", order.number)
