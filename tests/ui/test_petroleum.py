from pathlib import Path

import pytest

from methods.paperwork import Paperwork
from station.demo.lab import TYPE_NUMBER
from station.models.journal import Search
from station.worksheets.files import read_worksheet
from station.worksheets.recording import in_lab, record_typed
from tests.ui.runs import FAST, work_through

CASES = Path(__file__).parents[2] / "station" / "cases"


def case(name):
    return read_worksheet(CASES / f"{name}.toml")[0]


def calculate(hands):
    editor = hands.screen.page
    hands.click("Calculate")
    hands.until(lambda: editor.work)
    return editor.work


def take(hands, tool):
    hands.choose("Take from the lab", tool)
    hands.until(lambda: hands.front is not hands.window)
    hands.click("Take")


def test_from_a_verified_hydrometer_through_a_density_to_a_train(lab, launch):
    paper = Paperwork(type_number=TYPE_NUMBER, owner="Мы")
    verified = record_typed(lab, in_lab(lab, case("hydrostatic-fit"), paper))
    lab.record_writer.approve([verified.id])
    hands = launch(lab.folder)
    portion = {"reading_kg_m3": 880, "temperature_before_c": 15, "temperature_after_c": 15}
    hands.go("petroleum", page="lab-density", keys=case("lab-density") | {"determinations": [portion] * 2})
    hands.settle()
    take(hands, "Verified instrument…")
    assert calculate(hands).paperwork.means[0].serial == verified.serial
    hands.click("Enter in the journal")
    hands.until(lambda: lab.records.count(Search(method="lab-density")))
    hands.settle()

    hands.go("petroleum", page="rail-tank-mass", keys=case("rail-mass-train"))
    hands.settle()
    take(hands, "Lab density…")
    assert calculate(hands).sheet.density.at_15("mazut") == pytest.approx(880.7)


def test_a_sample_from_intake_to_its_record(hands):
    hands.desk.run.speed = FAST
    hands.go("intake")
    hands.fill("Owner", "Нефтебаза")
    hands.find("Kind of work").set_value("lab-density")
    hands.settle()
    hands.find("Measured with").set_value("virtual-hydrometer")
    hands.screen.serials.field.setPlainText("17")
    hands.click("Add to the queue")
    hands.click("Measure the density")
    work_through(hands)
    (line,) = hands.desk.lab.records.search(Search(method="lab-density"))
    assert (line.serial, line.verdict) == ("17", "computed")
