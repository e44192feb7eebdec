import pytest
from lxml import etree

from methods.messages import InputError
from station.fgis import replies
from station.lab.folder import Lab
from station.records import correcting, documents
from station.registers import InstrumentType, Standard
from station.runs.simulation import virtual_meter_error_kg_m3
from station.worksheets.recording import in_lab, record_typed
from tests.station import portal
from tests.station.test_meters import meter, replan
from tests.ui.runs import FAST, next_prompt, work_through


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


@pytest.fixture
def real(lab, tmp_path):
    replan(lab, by_driver=False, temperature_error_c=None)
    paper = lab.settings.lab.model_copy(update={"sign_cipher": "АБ"})
    with Lab.create(tmp_path / "real", lab.settings.model_copy(update={"demo": False, "lab": paper})) as real:
        real.registers.save([*lab.registers.all(Standard), *lab.registers.all(InstrumentType)])
        meter(real)
        yield real


def typed(step, field):
    room = {"pressure_hpa": "1001", "humidity_pct": "45", "temperature_c": "20"}
    return room.get(field.key) or {"1": "1,19", "2": "998,25", "3": "750,10"}[step[6]]


def test_a_typed_meter_in_a_real_lab_is_paused_corrected_and_certified(launch, real, tmp_path):
    hands = launch(real.folder)
    hands.click("Verify the meter")
    work_through(hands, lambda step, prompt: step == "point.2-2", typed)
    hands.click("Pause")
    hands.until(lambda: "The run is paused" in hands.text)
    hands.click("Resume")
    work_through(hands, typed=typed)
    [record] = real.records.of_run(1)
    assert (record.verdict, record.simulated) == ("fit", False)
    assert record.result["points"][2]["error_kg_m3"] == pytest.approx(750.10 - 750.12)
    assert sum("ввод с клавиатуры" in source for source in record.paper.sources) == 2
    worse = correcting.corrected(real, record, {"points[3].fillings[1].density_kg_m3": "750,30"})
    assert (worse.result.verdict, worse.paperwork.valid_until) == ("unfit", None)
    for key, text, words in (
        ("requirements.error_kg_m3", "0,5", "differs from the type's procedure"),
        ("points[3].liquid.density_kg_m3", "750,2", "is not a certified value"),
    ):
        with pytest.raises(InputError, match=words):
            correcting.corrected(real, record, {key: text})
    short = in_lab(real, {**record.worksheet, "points": record.worksheet["points"][:2]}, record.paper)
    with pytest.raises(InputError, match="every point"):
        record_typed(real, short)
    hands.go("fgis")
    hands.click("Approve and write the file")
    hands.click("Approve and write")
    [path] = real.folder.rglob("*.xml")
    assert etree.parse(path).findtext(".//{*}validDate")
    replies.confirm(
        real,
        replies.propose(
            real,
            portal.reply(
                tmp_path, portal.success("123456789", day=f"{record.paper.date:%d-%m-%Y}", cipher="АБ")
            ),
        ),
    )
    offered = documents.offered(real, real.records.get(record.id))
    [certificate] = [one for one in offered if one.form is documents.Form.CERTIFICATE]
    assert not certificate.draft and documents.content(real, record.id, certificate).startswith(b"%PDF")


def test_a_failed_inspection_goes_to_arshin_with_its_reason(launch, real):
    hands = launch(real.folder)
    hands.click("Verify the meter")
    work_through(hands, lambda step, prompt: step == "inspection")
    hands.click("It fails the inspection")
    hands.press("Return")
    hands.until(lambda: "must give the reason" in hands.text)
    next_prompt(hands)
    hands.find("It fails the inspection").setChecked(True)
    hands.fill("Note", "Течь ячейки")
    hands.press("Return")
    hands.until(lambda: hands.desk.run.progress.step != "inspection")
    work_through(hands, typed=typed)
    hands.go("fgis")
    hands.click("Approve and write the file")
    hands.click("Approve and write")
    [path] = real.folder.rglob("*.xml")
    assert etree.parse(path).findtext(".//{*}reasons").endswith("Течь ячейки")


def test_a_half_typed_meter_survives_a_change_of_theme(hands, lab):
    hands.go("intake")
    hands.fill("Kind of work", "Verification of a density meter")
    for name, text in (("Owner", "Завод"), ("Model", "DMA 35"), ("Serial numbers", "7")):
        hands.fill(name, text)
    hands.go("settings")
    hands.tab("This computer")
    hands.fill("Theme", "Dark")
    hands.go("intake")
    hands.click("Add to the queue")
    assert [job.model for job in lab.jobs.queued()] == ["DMA 35"]


def test_a_meters_type_is_edited_in_the_register(hands, lab):
    table = hands.go("registers").pages[InstrumentType].table
    hands.tab("Instrument types")
    [before] = [one for one in lab.registers.all(InstrumentType) if one.meter]
    table.select(lambda entry: entry == before)
    hands.click("Edit")
    hands.fill("Fillings at each point", "3")
    hands.click("Save")
    [after] = [one for one in lab.registers.all(InstrumentType) if one.meter]
    assert after.meter == before.meter.model_copy(update={"repeats": 3})
