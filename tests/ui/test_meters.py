import pytest
from lxml import etree

from station.simulation import virtual_meter_error_kg_m3
from tests.ui.runs import FAST, work_through


def test_a_virtual_meter_goes_from_intake_to_an_arshin_file(hands, lab):
    hands.go("intake")
    hands.fill("Kind of work", "Verification of a density meter")
    for name, text in (("Owner", "ООО «Образец» (демо)"), ("Model", "DMA"), ("Serial numbers", "0042")):
        hands.fill(name, text)
    hands.click("Add to the queue")
    hands.desk.run.speed = FAST
    hands.click("Verify the meter")
    work_through(hands)
    [record] = lab.records.of_run(1)
    assert record.result["points"][2]["error_kg_m3"] == pytest.approx(
        virtual_meter_error_kg_m3("0042"), abs=0.012
    )
    hands.go("result", record_id=record.id)
    assert "pure water" in hands.text
    hands.go("fgis")
    hands.click("Approve and write the file")
    hands.click("Approve and write")
    [path] = lab.folder.rglob("*.xml")
    written = etree.parse(path)
    assert [written.findtext(f".//{{*}}{name}") for name in ("manufactureNum", "se/{*}typeNum")] == [
        "0042",
        "ГСО 00000-0000",
    ]
