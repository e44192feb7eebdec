"""What follows from a lab's own type and procedure: typed work, calibration, hints and the day's plan."""

import pytest
from lxml import etree

from methods.inputs import parse
from methods.messages import InputError
from methods.paperwork import Paperwork
from methods.petroleum.density import Instrument
from station.agenda import readiness
from station.catalog import CALIBRATION, WORKS
from station.demo.lab import receive
from station.i18n import say
from station.models.jobs import Item
from station.records import own_instruments
from station.registers import Purpose, Standard
from station.runs.session import start_run
from station.worksheets.files import worksheet_text
from station.worksheets.liquids import queued_hydrometers
from station.worksheets.recording import in_lab
from tests.station.test_types import procedure, spirit, take
from tests.station.verifier import MORNING

REFERENCE = {
    "purpose": "reference-hydrometer",
    "title": "Эталонный спиртомер",
    "serial": "Э-1",
    "graduation": {"scale": "alcohol-vol"},
    "corrections": [[10, 0.02], [20, 0.02]],
}
#: Each reads 0.15 over the reference, whose correction is 0.02: an error of 0.13 % vol.
MARKS = [
    {"nominal": at, "reading": at + 0.15, "reference_reading": at, "reference_correction": 0.02}
    | {"liquid_temperature_c": 20}
    for at in (10, 20)
]
KEYS = {
    "hydrometer": {"model": "АСП-П", "range": [10, 20], "serial": "77"},
    "air": {"temperature_c": 21, "pressure_hpa": 1000, "humidity_pct": 45},
    "thermostat": True,
    "marks": MARKS,
}
OWN = {"marks_pct": [0, 100], "comparison": {"liquid_temperature_c": [18, 22]}}


def edited():
    return spirit({"ranges": [{"model": "АСП-П", "range": [10, 20], "division": 0.1, "limit": 0.1}]})


@pytest.mark.both_engines
def test_a_typed_worksheet_reaches_arshin_with_the_versions_that_it_used(lab, areolab, saved, tmp_path):
    def run(*words):
        said = areolab("--lab", lab.folder, *words)
        assert said.status == 0, said.err
        return said

    like = next(one for one in lab.registers.all(Standard) if one.purpose is Purpose.REFERENCE_HYDROMETER)
    cited = like.model_dump(include={"kind", "registry_number", "rank", "valid_until", "certificate"})
    lab.registers.save([spirit(), procedure(**OWN), parse(Standard, cited | REFERENCE)])
    keys = KEYS | {"method": "hydrometer-comparison", "inspection": {"defects": []}}
    sheet = saved(worksheet_text(keys, {"owner": "Завод", "type_number": "00001-01"}), "лист.toml")
    run("calc", sheet, "--record", "--standard", "Э-1")
    # By these the hydrometer would be unfit, and its work void.
    lab.registers.save(
        [edited(), procedure(marks_pct=[0, 50, 100], comparison={"liquid_temperature_c": [14, 16]})]
    )
    run("approve", lab.records.get(1).number)
    run("export", "--out", file := tmp_path / "аршин.xml")
    record = lab.records.get(1)
    result = record.as_sealed().result
    assert (record.verdict, result.limit, record.paper.registered_type.version) == ("fit", 0.2, 1)
    assert [mark.error for mark in result.marks] == pytest.approx([0.13, 0.13], abs=0.002)
    assert (record.worksheet["hydrometer"]["type_version"], record.worksheet["procedure"]["version"]) == (
        1,
        1,
    )
    root = etree.parse(file)
    told = [root.findtext(f".//{{*}}{name}") for name in ("mitypeNumber", "manufactureNum", "docTitle")]
    assert told == ["00001-01", "77", "МП 1"] and root.find(".//{*}applicable") is not None
    assert run("recompute", "--json").json["passed"]
    with pytest.raises(InputError, match="another kind of hydrometer"):
        own_instruments.identify(lab, Instrument.HYDROMETER_20, "", record.number, record.date)


def test_a_type_with_no_limit_number_or_procedure_can_be_calibrated(lab):
    rows = [{"model": "АСП-П", "range": [10, 20], "division": 0.1}]
    lab.registers.save([spirit({"procedure": "", "ranges": rows}, number="")])
    pick = WORKS[CALIBRATION].offer(lab)["АСП-П 10–20 Спиртомеры"]
    [job] = lab.jobs.receive([Item(owner="Завод", work=CALIBRATION, serial="7", **pick.keys)])
    assert lab.registers.types().lacks(job) == [] and job.range.marks == (10, 15, 20)
    setup = start_run(lab, CALIBRATION, [job], MORNING).setup
    assert setup.type_for(job).version == 1 and setup.sheet_keys(job)["hydrometer"]["scale"] == "alcohol-vol"
    keys = KEYS | {"method": "hydrometer-comparison-calibration", "procedure": {"title": "МК 1"}}
    work = in_lab(lab, keys, Paperwork(type_number="Спиртомеры"))
    assert [float(row.correction) for row in work.result.corrections] == pytest.approx(
        [-0.13, -0.13], abs=0.002
    )
    assert (work.paperwork.registered_type.key, work.sheet.followed.title) == ("Спиртомеры", "МК 1")


def test_the_plan_has_the_marks_and_the_temperature_of_each_procedure(lab):
    lab.registers.save(
        [spirit(), procedure(marks_pct=[20, 80], comparison={"liquid_temperature_c": [22, 24]})]
    )
    take(lab)
    receive(lab, "АН", (860, 890), ["2"])
    plan = in_lab(lab, {"method": "mixture-plan", "volume_ml": 1000}, Paperwork()).result
    assert [one.temperature_c for one in plan.liquids] == [15, 15, 15, 23, 23]
    assert queued_hydrometers(lab)[0]["marks"] == (12, 18)
    lab.registers.save([procedure(weighing={"hold_min": 1})])
    assert [row["serial"] for row in queued_hydrometers(lab)] == ["2"]


def test_the_hints_ask_for_what_the_labs_procedures_need(lab):
    need = {"purpose": "barometer", "quantity": "pressure_hpa", "low": 900, "high": 1100, "error": 2}
    lab.registers.save([spirit(), own := procedure(comparison={"needs": [need]})])
    asked = readiness.asked_of(Purpose.BAROMETER, readiness.followed(lab))
    assert {say(way): say(rows[0]) for way, rows in asked.items()}["For comparison (МП 1)"] == (
        "900 to 1100 hPa within ±2 hPa"
    )
    [absent] = readiness.absent_means([], [own.procedure]).values()
    assert [*map(say, absent)] == ["Reference hydrometer", "Barometer"]
