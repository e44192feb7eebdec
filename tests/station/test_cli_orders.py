"""An order by commands, as a script keeps it."""

import pytest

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


def test_the_api_gives_orders_and_items_as_tables(do, number, lab):
    do("receive", "0417", "0418", *BOX, "--order", number)
    with open_lab(lab.folder) as opened:
        orders, items = opened.orders(), opened.order_items("0418")
        assert dict(opened.orders("none").dtypes)["promised"] == "datetime64[s]"
        assert list(opened.orders("none")) == list(orders)
        assert list(opened.order_items("none")) == list(items)
    assert orders[["number", "owner", "item_count"]].to_numpy().tolist() == [[number, OWNER, 2]]
    assert items.serial.tolist() == ["0417", "0418"] and set(items.state) == {"queued"}
