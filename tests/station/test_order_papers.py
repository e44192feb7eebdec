"""The receipt, the tags, the act, the accountant's XLSX and the letters to owners."""

import re
import tomllib
from datetime import date
from io import BytesIO

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from methods.messages import InputError
from methods.paperwork import Laboratory
from reports.orders import Issuer, Line, Party, letters_pdf
from station.fgis.queue import accept
from station.i18n import say
from station.models.jobs import Item
from station.models.orders import ITEM_STATES, OrderDetails
from station.models.series import Series
from station.models.style import Style
from station.orders import bundle, papers
from station.records.correcting import corrected
from station.records.review import approve
from station.registers import Owner
from station.runs.session import start_run
from tests.station.test_documents import CASES, HEAD
from tests.station.test_orders import OWNER, order_of
from tests.station.verifier import COMPARISON, MORNING, Operator

ODD = '=1+1 <b>Рога</b> & "Копыта" {0}'
EVER = date(2026, 1, 1), date(2040, 1, 1)


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(pdf)).pages]


def words(pdf):
    return " ".join(pages(pdf))


def verified(lab, job, start=MORNING):
    [record] = Operator(lab, start_run(lab, COMPARISON, [job], start).id, start).work()
    approve(lab, [record.id])
    return record


@pytest.fixture
def box(lab):
    """One approved, one returned unverified and one still queued."""
    number, (first, second, _) = order_of(lab, "0417", "0418", "0419")
    record = verified(lab, first)
    return lab.orders.return_unverified(number, [second.id], ODD), record


def test_a_long_order_flows_over_pages_and_its_text_stays_text(lab):
    number = lab.orders.create(OrderDetails(owner=ODD)).number
    same = {"owner": ODD, "model": "АНТ-1", "range_kg_m3": (830, 890)}
    lab.orders.receive(
        number, [Item(**same, serial=f"S{n:03}", condition="" if n else ODD) for n in range(100)]
    )
    order = lab.orders.get(number)
    receipt = pages(papers.receipt(lab, order))
    assert len(receipt) > 1
    assert "Конец документа" in receipt[-1] and "Конец документа" not in " ".join(receipt[:-1])
    for place, page in enumerate(receipt, 1):
        assert f"Страница {place} из {len(receipt)}" in page
        assert "Состояние при приёме" in page and "ДЕМО" in page
    assert receipt[0].count(ODD) == 2 and "Адрес не зафиксировано" in receipt[0]
    assert "Сдал" in receipt[-1] and "Принял" in receipt[-1]
    tags = pages(papers.tags(lab, order))
    assert len(tags) == 5 and all(tags[0].count(one) == 24 for one in (ODD, number, "ДЕМО"))
    for paper in (receipt, tags):
        assert re.findall(r"S(\d{3})", " ".join(paper)) == [f"{n:03}" for n in range(100)]


def test_the_act_says_only_what_has_happened(lab, box):
    order, record = box
    before = words(papers.act(lab, order))
    assert "Пригоден" in before and record.number in before and "номер ещё не присвоен" in before
    assert f"Возврат без поверки. Причина: {ODD}" in before
    assert "«____»" in before and "0419" not in before and "2 шт. из 3" in before

    accept(lab, record.id, "123456789")
    lab.orders.hand_back(order.number, "Курьер", [order.items[0].job.id])
    order = lab.orders.hand_back(order.number, "Водитель")
    first, second = (words(papers.act(lab, order, one)) for one in order.hand_backs)
    assert "часть 1" in first and "Курьер" in first and "/123456789" in first and "«____»" not in first
    assert "Выдано ранее: 1" in second and "Водитель" in second and "0417" not in second
    with pytest.raises(InputError, match="0419"):
        papers.act(lab, order)


def test_the_papers_cite_documents_by_the_numbers_that_they_bear(lab):
    lab.style.change(Style(protocols=Series(pattern="П-{NN}"), certificates=Series(pattern="С-{N}")))
    number, [job] = order_of(lab, "0417")
    verified(lab, job)
    for paper in (papers.act(lab, lab.orders.get(number)), papers.reminders(lab, *EVER)):
        assert "Протокол № П-01" in words(paper) and "учётный № С-1" in words(paper)


def test_an_annulled_record_gives_the_act_no_verdict(lab, box):
    order, record = box
    lab.orders.hand_back(order.number, "Курьер")
    lab.record_writer.annul(record.id, "Ошибка")
    order = lab.orders.get(order.number)
    act = words(papers.act(lab, order, order.hand_backs[0]))
    assert "Действующей записи нет" in act and "Пригоден" not in act


def test_the_accountant_counts_approved_work_alone(lab, box):
    order = lab.orders.edit(box[0].number, OrderDetails(owner=OWNER, payer=ODD))
    book = load_workbook(BytesIO(papers.work_done(lab, [order, order])))
    counts, done, rest = ([row for row in sheet.values if row[0] == order.number] for sheet in book)
    assert [(row[1], *row[-2:]) for row in counts] == [(ODD, "АНТ-1", 1)]
    assert [[row[8] for row in rows] for rows in (done, rest)] == [["0417"], ["0418", "0419"]]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert all("ДЕМО" in sheet["A2"].value for sheet in book)


@pytest.mark.both_engines
def test_a_letter_leaves_out_what_is_here_or_was_verified_again(lab):
    _, [job] = order_of(lab, "0417")
    verified(lab, job)
    assert "Адрес не зафиксировано" in words(papers.reminders(lab, *EVER))
    lab.registers.save([Owner(name='ооо "Образец"', address="Тверь, а/я 5")])
    assert "Тверь, а/я 5" in words(papers.reminders(lab, *EVER))
    lab.orders.hand_back(lab.orders.of_job(job.id).number, "Курьер")
    _, [again] = order_of(lab, "0417")
    with pytest.raises(InputError, match="No verification ends"):
        papers.reminders(lab, *EVER)
    later = verified(lab, again, MORNING + 6 * 3600)
    assert [one.id for one in papers.falling_due(lab, *EVER)] == [later.id]


def test_each_letter_counts_its_own_pages():
    letters = [(Party("Первый"), [Line("АНТ-1", "1")] * 70), (Party("Второй"), [Line("АНТ-1", "2")])]
    found = pages(letters_pdf(Issuer(Laboratory(), "Areolab"), letters, EVER[0]))
    assert [re.findall(r"Страница (\d) из (\d)", page) for page in found] == [
        [("1", "2")],
        [("2", "2")],
        [("1", "1")],
    ]
    assert "Второй" in found[2] and "ДЕМО" not in " ".join(found)


def test_an_unfit_instrument_gets_a_notice_and_no_letter(lab, areolab, tmp_path):
    keys = (CASES / "comparison-unfit.toml").read_text(encoding="utf-8") + HEAD
    sheet, given = tmp_path / "sheet.toml", tomllib.loads(keys)
    sheet.write_text(keys, encoding="utf-8")
    owner, named = given["protocol"]["owner"], ("model", "range_kg_m3", "serial")
    number = lab.orders.create(OrderDetails(owner=owner, received=given["protocol"]["date"])).number
    lab.orders.receive(number, [Item(owner=owner, **{key: given["hydrometer"][key] for key in named})])
    assert areolab("--lab", lab.folder, "calc", sheet, "--record", "--standard", "демо-2", "--json").json
    approve(lab, [lab.orders.get(number).items[0].record.id])
    act = words(papers.act(lab, lab.orders.get(number)))
    assert "Непригоден" in act and "Извещение" in act and "Действует до" not in act
    assert not papers.falling_due(lab, *EVER)


def test_a_runs_record_of_another_owner_is_held_until_the_order_names_them(lab):
    number, [job] = order_of(lab, "0417")
    record = verified(lab, job)
    revised = lab.record_writer.revise(record.id, corrected(lab, record, {"owner": "Завод"}), "Описка")
    approve(lab, [revised.id])
    for action in (
        lambda: papers.act(lab, lab.orders.get(number)),
        lambda: bundle.of_order(lab, lab.orders.get(number)),
        lambda: lab.orders.hand_back(number, "Курьер"),
    ):
        with pytest.raises(InputError, match=r"0417.*names the owner Завод"):
            action()
    lab.orders.edit(number, OrderDetails(owner="Завод"))
    [act] = pages(papers.act(lab, lab.orders.hand_back(number, "Курьер")))
    assert "Владелец Завод" in act and "Конец документа" in act


def test_the_states_of_items_agree_in_russian():
    said = {say(state, "ru") for state in ITEM_STATES.values()}
    assert said == {
        "в очереди",
        "в работе",
        "ждёт утверждения",
        "утверждено",
        "выдано",
        "возврат без поверки",
    }
