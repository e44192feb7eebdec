import pytest

from station.worksheets.dosing import METHOD, DoseRun
from station.worksheets.files import example_path, read_worksheet
from tests.station.test_dosing import KEYS, doses_csv


def open_run(hands):
    hands.go("tanks", page="dosing")
    hands.settle()
    return hands.screen.page


def type_dose(hands, level, meter):
    for name, text in (
        ("Level", level),
        ("Meter", meter),
        ("In the meter", "18,2"),
        ("Gauge pressure", "0,2"),
    ):
        hands.fill(name, text)
    hands.click("Store the dose")


def test_typed_doses_are_queried_and_survive_a_restart(launch, lab):
    hands = launch(lab.folder)
    page = open_run(hands)
    hands.tab("4.")
    assert page.tabs.currentIndex() == 1 and "Air temperature: is missing" in hands.text
    hands.fill("Air temperature", "19")
    hands.fill("Calibration liquid", "Water")
    hands.fill("Meter before the first dose", "1000")
    hands.click("Next step")
    hands.fill("Tank number", "50000065")
    hands.fill("Calibration type", "65")
    page.forms[2].widget_at("tank.base_height_mm").set_rows([["2412", "2413"]] * 2)
    hands.fill("Tank number", "50000066")
    hands.click("Next step")
    assert page.tabs.currentIndex() == 0
    for check in (
        "No dents or bulges",
        "The tank is empty and clean",
        "Level segments are in place, or not due",
        "No leak after 15 minutes under pressure",
    ):
        hands.fill(check, "Confirmed")
    hands.tab("4.")
    type_dose(hands, "10", "1018,7")
    type_dose(hands, "9", "1122,9")
    assert "the level must rise" in hands.text
    type_dose(hands, "35", "1222,9")
    assert "Dose 2 is 204.2 dm³" in hands.text and len(page.entry.chart.queried.xData) == 1
    hands.press("Return")
    assert len(DoseRun(lab.folder).keys()["doses"]) == 1
    type_dose(hands, "35", "1222,9")
    hands.click("Store it as typed")
    hands.click("Take back the last")
    hands.click("Take it back")
    hands.fill("Meter", "1122,9")
    hands.click("Store the dose")
    hands.close()

    hands = launch(lab.folder)
    page = open_run(hands)
    assert [line[1].meter_dm3 for line in page.entry.table.items] == [1122.9, 1018.7]
    assert "Dose 3. Fill to 2200 mm" in hands.text
    assert [dose["meter_dm3"] for dose in DoseRun(lab.folder).keys()["withdrawn"]] == ["1222,9"]


def test_from_doses_to_a_mass_that_uses_the_new_table(hands, lab, tmp_path):
    DoseRun(lab.folder).set_up(KEYS)
    (path := tmp_path / "дозы.csv").write_text(doses_csv(), encoding="cp1251")
    open_run(hands)
    hands.tab("4.")
    hands.click("Import doses…")
    hands.pick(path)
    assert "Doses: 89, up to 2200 mm. Queried: 0." in hands.text
    hands.click("Take")
    assert "The limit level is reached." in hands.text
    hands.click("Finish the run")
    hands.click("Calculate")
    assert hands.screen.page.work.result.method == METHOD
    hands.click("Enter in the journal")
    hands.click("Approve")

    tank = {"number": "50000065", "type": "65", "level_mm": 1110, "temperature_c": 20, "sampled": True}
    mass = read_worksheet(example_path("rail-tank-mass"))[0] | {"tanks": [tank]}
    hands.go("petroleum", page="rail-tank-mass", keys=mass)
    hands.click("Calculate")
    work = hands.screen.page.work
    assert work, hands.text
    poured = next(dose["meter_dm3"] for dose in KEYS["doses"] if dose["level_mm"] == 1110) - 1000
    assert dict(work.sheet.tanks[0].table_cm_dm3)[111] == pytest.approx(poured, abs=0.5)
    # Mazut of 932.2 kg/m³ at 42 °C is about 14 kg/m³ denser at 20 °C.
    assert work.result.tanks[0].gross_t == pytest.approx(poured * 0.946 / 1000, rel=0.003)
