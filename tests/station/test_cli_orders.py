"""An order by commands, as a script keeps it."""

import zipfile

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from station.api import open_lab
from station.demo.lab import work_unattended

OWNER = "ООО «Ока» <b>&"
BOX = ("--model", "АН", "--range", "860-890")


@pytest.fixture
def do(areolab, lab, monkeypatch, tmp_path):
    """Runs a command in the lab, and checks its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "station.cli.terminal.work_in_terminal", lambda lab, run, _: work_unattended(lab, run)
    )

    def call(*words, status=0):
        outcome = areolab("--lab", lab.folder, *words)
        assert outcome.status == status, outcome.err
        return outcome

    return call


@pytest.fixture
def number(do):
    return do("order", "new", "--owner", OWNER, "--reference", "Письмо 17/3", "--json").json["number"]


def states(do, number):
    return {item["serial"]: item["state"] for item in do("order", "show", number, "--json").json["items"]}


def test_an_order_takes_only_its_owners_items(do, number, tmp_path):
    do("receive", "1", *BOX, "--order", number, "--owner", OWNER.lower(), "--condition", "Скол")
    assert "Другой" in do("receive", "2", *BOX, "--order", number, "--owner", "Другой", status=2).err
    do("receive", "2", *BOX, "--order", "", "--owner", OWNER, status=2)
    rows = "Заводской номер;Модель;Диапазон;Владелец;Состояние\n3;АН;860-890;;Грязный\n4;АН;860-890;{};\n"
    for owner, status in (("Другой", 2), (OWNER, 0)):
        (tmp_path / "box.csv").write_text(rows.format(owner), encoding="cp1251")
        do("receive-list", "box.csv", "--order", number, "--condition", "Цел", status=status)
    items = do("order", "show", number, "--json").json["items"]
    assert {one["serial"]: one["condition"] for one in items} == {"1": "Скол", "3": "Грязный", "4": "Цел"}
    queue = do("queue").out
    assert queue.count(number) == queue.count(OWNER) == 3


def test_orders_are_edited_and_found(do, number):
    old = do("order", "new", "--owner", "Б", "--received", "1.03.2024", "--promised", "5.03.2024").out.strip()
    do("receive", "0417", *BOX, "--order", old)

    def found(*words):
        return [one["number"] for one in do("order", "list", *words, "--json").json["orders"]]

    assert (found(), found("--late"), found("0417"), found("17/3")) == ([old, number], [old], [old], [number])
    assert "--limit" in do("order", "list", "--limit", 1).err
    assert "promised" in do("order", "edit", old, "--promised", "1.02.2024", status=2).err
    do("order", "edit", old, "--promised", "", "--payer", "В")
    order = do("order", "show", old, "--json").json
    assert (order["payer"], order["received"], order["promised"]) == ("В", "2024-03-01", None)
    assert found("--late") == []


def test_attached_files_come_back_whole_and_overwrite_nothing(do, number, tmp_path):
    for content in (b"first", b"second", b"second"):
        (tmp_path / "letter.txt").write_bytes(content)
        do("order", "attach", number, "letter.txt")
    do("order", "files", number, "--out", "saved")
    assert sorted(path.read_bytes() for path in (tmp_path / "saved").iterdir()) == [b"first", b"second"]
    assert "letter.txt" in do("order", "show", number).out


def test_a_serial_that_two_items_share_is_not_guessed(do, number):
    do("receive", "7", *BOX, "--order", number)
    do("receive", "7", "--model", "АНТ-1", "--range", "830-890", "--order", number)
    broken = ("order", "return", number, "--reason", "Разбит")
    assert "--job 2 (АНТ-1" in do(*broken, "--serial", "7", status=2).err
    for wrong in ((), ("--serial", "8"), ("--job", 3)):
        do(*broken, *wrong, status=2)
    do(*broken, "--job", 2)
    assert [one["state"] for one in do("order", "show", number, "--json").json["items"]] == [
        "queued",
        "returned",
    ]


def test_slips_at_intake_are_mended(do, number):
    do("receive", "0417", *BOX, "--owner", OWNER)
    do("order", "add", number, 1)
    assert states(do, number) == {"0417": "queued"}
    do("order", "withdraw", number, "--reason", "Дубль", status=2)
    do("order", "remove", number, "--serial", "0417", "--reason", "Описка")
    do("order", "withdraw", number, "--reason", "Дубль")
    assert all(word in do("order", "show", number).out for word in ("0417", "Описка", "Дубль"))
    assert do("order", "list", "--open", "--json").json["orders"] == []


def test_the_api_gives_orders_and_items_as_tables(do, number, lab):
    do("receive", "0417", "0418", *BOX, "--order", number)
    with open_lab(lab.folder) as opened:
        orders, items = opened.orders(), opened.order_items("0418")
        assert dict(opened.orders("none").dtypes)["promised"] == "datetime64[s]"
        assert list(opened.orders("none")) == list(orders)
        assert list(opened.order_items("none")) == list(items)
    assert orders[["number", "owner", "item_count"]].to_numpy().tolist() == [[number, OWNER, 2]]
    assert items.serial.tolist() == ["0417", "0418"] and set(items.state) == {"queued"}


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


@pytest.mark.both_engines
def test_from_the_letter_to_the_box_handed_back(do, number, lab, tmp_path):
    do("receive", "0417..0419", *BOX, "--order", number)
    for paper in ("receipt", "tags"):
        do("order", paper, number, "--out", "paper.pdf")
        assert all(word in pages("paper.pdf")[0] for word in (number, OWNER, "0417", "0419"))
    assert "0417" in do("order", "hand-back", number, "--to", "Курьер", status=2).err

    do("verify", 1, 2, "--method", "comparison")
    do("approve", do("order", "show", number, "--json").json["items"][0]["record"])
    assert states(do, number) == {"0417": "approved", "0418": "done", "0419": "queued"}
    before = do("order", "show", number, "--json").json, do("audit", "--json").json
    refusal = do("order", "print", number, "--out", "all.pdf", status=2).err
    assert "0418" in refusal and "0419" in refusal and "0417" not in refusal
    both = ("--serial", "0417", "--serial", "0418")
    assert "0418" in do("order", "hand-back", number, "--to", "Курьер", *both, status=2).err
    assert not (tmp_path / "all.pdf").exists()
    assert (do("order", "show", number, "--json").json, do("audit", "--json").json) == before

    do("order", "print", number, "--serial", "0417", "--out", "part.pdf")
    assert ["0417" in page and "0418" not in page for page in pages("part.pdf")] == [True] * 3
    gone, staying = do("order", "hand-back", number, "--to", "Курьер").out.split("These stay")
    assert "0417" in gone and "0418" in staying and "0419" in staying

    do("approve", "--all")
    do("order", "return", number, "--serial", "0419", "--reason", "Разбит")
    assert do("order", "hand-back", number, "--to", "Петров", "--json").json["closed"]
    assert states(do, number) == {"0417": "handed-back", "0418": "handed-back", "0419": "returned"}
    do("order", "print", number, "--out", "all.pdf")
    act, *documents = pages("all.pdf")
    assert all(word in act for word in ("Курьер", "Петров", "Разбит"))
    assert ["0418" in page for page in documents] == [False, False, True, True]
    do("order", "print", number, "--out", "all.zip")
    with zipfile.ZipFile("all.zip") as archive:
        assert len(archive.namelist()) == 5
    do("order", "act", number, "--part", 1, "--out", "act.pdf")
    assert "Курьер" in pages("act.pdf")[0]
    do("order", "act", number, "--part", 3, "--out", "act.pdf", status=2)

    do("order", "work-done", "--out", "work.xlsx")
    cells = {cell for sheet in load_workbook("work.xlsx") for row in sheet.values for cell in row}
    assert {number, OWNER, "0417", "0418"} <= cells
    due = do("order", "show", number, "--json").json["items"][0]["valid_until"]
    do("order", "reminders", "--since", due, "--out", "letters.pdf")
    assert OWNER in pages("letters.pdf")[0] and "0417" in pages("letters.pdf")[0]
