"""An instrument with no serial number, from intake to Arshin."""

import io

import pytest
from pypdf import PdfReader

from methods.messages import InputError
from station.agenda.intake import box_of
from station.records import correcting, documents
from station.registers import Purpose
from station.runs.session import start_run
from station.tables.intake import read_intake
from tests.station.portal import record, send, texts, xml
from tests.station.test_real_lab import change
from tests.station.verifier import MORNING, WEIGHING, Operator

BOX = {"owner": "Депо", "model": "АНТ-1", "range_kg_m3": (830, 890), "type_number": "00000-00"}
UNMARKED = BOX | {"serial_is_inventory": True}


def test_from_intake_to_the_protocol_and_the_file(lab):
    change(lab, Purpose.LOUPE, serial_is_inventory=True)
    run = start_run(lab, WEIGHING, lab.jobs.receive(box_of(UNMARKED, "И-7")), MORNING)
    [made] = Operator(lab, run.id).work()
    root = xml(lab, send(lab, [made.id])[0])
    assert [element.text for element in root.find(".//{*}singleMI")] == ["00000-00", "И-7", "АНТ-1"]
    assert texts(root.find(".//{*}singleMI"), "inventoryNum") == ["И-7"]
    assert len(texts(root.find(".//{*}mis"), "inventoryNum")) == 1
    pdf = documents.content(lab, made.id, documents.Document(documents.Form.PROTOCOL))
    words = " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())
    assert "Инвентарный номер И-7" in words
    assert "инв. № И-7" in words
    assert "Заводской номер" not in words


def test_a_correction_can_say_so(lab):
    work = correcting.corrected(lab, lab.records.get(*record(lab, "7")), {"serial_is_inventory": "true"})
    assert work.paperwork.serial_is_inventory


def test_an_owners_list_gives_the_inventory_number_only_where_there_is_no_serial(saved):
    rows = "Тип;Диапазон;Заводской №;Инв. №\nАНТ-1;830-890;001;И-1\nАНТ-1;830-890;б/н;И-2\n"
    items = read_intake(saved(rows, "список.csv"), [], "Депо")
    assert [(one.serial, one.serial_is_inventory) for one in items] == [("001", False), ("И-2", True)]


def test_a_new_standard_needs_a_serial_number():
    with pytest.raises(InputError, match="only by a serial number"):
        box_of(UNMARKED | {"as_standard": {"scheme": "ГПС"}}, "И-7")
