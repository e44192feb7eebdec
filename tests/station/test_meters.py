"""Density meters, calibration and batches, on the virtual bench."""

import datetime

import pytest

from instruments.roles import Identity
from methods.messages import InputError
from methods.physics.fluids import cipm_air_density_kg_m3, water_density_kg_m3
from station.catalog import WORKS
from station.demo.lab import METER_TYPE_NUMBER, OWNER, receive, work_unattended
from station.fgis import export
from station.lab.folder import lab_time
from station.models.jobs import Item
from station.models.work import protocol_pdf
from station.registers import InstrumentType, Purpose, Standard
from station.registers.batches import Batch
from station.runs.events import Answer, Prompt
from station.runs.session import start_run
from station.runs.simulation import virtual_hydrometer, virtual_meter_error_kg_m3
from station.words import local_time
from tests.station.verifier import Operator

VERIFICATION = "density-meter-verification"


def worked(lab, method, jobs):
    return work_unattended(lab, start_run(lab, method, jobs, lab_time(lab)).id)[0]


def meter(lab, serial="01", work="density-meter"):
    return lab.jobs.receive(
        [Item(owner=OWNER, work=work, model="DMA", serial=serial, type_number=METER_TYPE_NUMBER)]
    )


def replan(lab, **changes):
    kind = next(one for one in lab.registers.all(InstrumentType) if one.meter).model_dump()
    lab.registers.save([InstrumentType.model_validate(kind | {"meter": kind["meter"] | changes})])


def test_water_and_air_give_their_published_values():
    assert [water_density_kg_m3(t) for t in (4, 20, 40)] == pytest.approx(
        [999.9749, 998.2067, 992.2152], abs=1e-4
    )
    assert cipm_air_density_kg_m3(20, 1013.25, 50) == pytest.approx(1.199314, abs=1e-6)


@pytest.mark.parametrize(("serial", "verdict"), [("01", "fit"), ("09", "unfit")])
def test_a_planted_error_is_found_at_every_point(lab, serial, verdict):
    record = worked(lab, VERIFICATION, meter(lab, serial))
    errors = [point["error_kg_m3"] for point in record.result["points"]]
    assert errors == pytest.approx([virtual_meter_error_kg_m3(serial)] * 3, abs=0.015)
    assert (record.verdict, record.for_fgis) == (verdict, True)
    assert protocol_pdf(record.as_sealed()).startswith(b"%PDF")


def test_an_expired_liquid_is_refused(lab):
    liquid = next(one for one in lab.registers.all(Standard) if one.purpose is Purpose.CERTIFIED_LIQUID)
    lab.registers.save([liquid.model_copy(update={"valid_until": datetime.date(2021, 1, 1)})])
    with pytest.raises(InputError, match="ДЕМО-Ж was valid until"):
        start_run(lab, VERIFICATION, meter(lab), lab_time(lab))


def test_a_calibration_finds_its_corrections_and_its_liquid_then_serves_a_typed_meter(lab):
    replan(
        lab,
        points=[{"reference": "bench", "temperature_c": 20}],
        bench_age_h=4,
        by_driver=False,
        temperature_error_c=None,
    )
    jobs = meter(lab, work="density-meter-calibration")
    with pytest.raises(InputError, match="has not measured its liquid"):
        start_run(lab, "density-meter-calibration", jobs, lab_time(lab))

    pick, *_ = WORKS["hydrometer-calibration"].offer(lab).values()
    [job] = lab.jobs.receive([Item(owner=OWNER, work="hydrometer-calibration", serial="7", **pick.keys)])
    record = worked(lab, "hydrometer-calibration", [job])
    for row in record.result["corrections"]:
        error = virtual_hydrometer(job).error_at(row["nominal_kg_m3"])
        assert row["correction_kg_m3"] == pytest.approx(-error, abs=min(0.02, row["expanded_kg_m3"]))
    assert len(record.result["corrections"]) == 3 and not record.for_fgis
    with pytest.raises(InputError):
        export.export(lab, [record.id], export.Options(approve=True))

    [point] = worked(lab, "density-meter-calibration", jobs).result["points"]
    assert record.number in point["name"]
    assert point["error_kg_m3"] == pytest.approx(virtual_meter_error_kg_m3("01"), abs=0.006)


def test_a_comparison_names_its_batch_and_one_that_has_not_rested(lab):
    today = local_time(lab_time(lab)).date()
    made = {"kind": "ethanol-water", "volume_ml": 3000, "made_at": "23:59"}
    lab.registers.save(
        Batch(number=number, density_kg_m3=density, made_on=today - datetime.timedelta(days), **made)
        for number, density, days in (("П-1", 890, 3), ("П-2", 860, 0))
    )
    record = worked(lab, "hydrometer-comparison", receive(lab, "АН", (860, 890), ["1"]))
    sources = "\n".join(record.paper.sources)
    assert "890: партия П-1\n" in sources and "860: партия П-2, не выдержана" in sources
    assert len(record.result["budgets"]) == 3


@pytest.mark.parametrize(
    ("point", "rows", "words"),
    [
        ({"reference": "certified", "nominal_kg_m3": 750}, [(25, 746.4)], "known only from 24.98 to 25.02"),
        ({"reference": "certified", "nominal_kg_m3": 750}, [(20, 746.4), (25, 750.1)], "density must fall"),
        ({"reference": "certified"}, [(20, 750.1)], "lacks its liquid's density"),
        ({"reference": "water", "temperature_c": 50}, [(20, 750.1)], "known only from 0 to 40"),
    ],
)
def test_a_point_that_cannot_be_measured_is_refused_before_the_run(lab, point, rows, words):
    liquid = next(one for one in lab.registers.all(Standard) if one.purpose is Purpose.CERTIFIED_LIQUID)
    lab.registers.save([liquid.model_copy(update={"densities_kg_m3": tuple(rows)})])
    replan(lab, points=[{"temperature_c": 20} | point], repeats=1)
    with pytest.raises(InputError, match=words) as refusal:
        start_run(lab, VERIFICATION, meter(lab), lab_time(lab))
    assert "two fillings or more" in str(refusal.value)


def on_water(lab, work="density-meter", method=VERIFICATION):
    replan(lab, points=[{"reference": "water", "temperature_c": 20}])
    return Operator(lab, start_run(lab, method, meter(lab, work=work), lab_time(lab)).id, lab_time(lab))


def warns(event):
    return isinstance(event, Prompt) and event.warning


def test_a_meter_that_never_finishes_is_put_to_the_operator(lab, monkeypatch):
    def mend(_prompt):
        monkeypatch.undo()
        return Answer("retry")

    monkeypatch.setattr("instruments.drivers.anton_paar_dma.AntonPaarDma.result", lambda _meter: None)
    operator = on_water(lab).when(warns, mend)
    [record] = operator.work()
    assert "no result in 20 min" in operator.warnings[0] and record.verdict == "fit"


def test_a_calibration_takes_no_reading_from_another_meter(lab, monkeypatch):
    operator = on_water(lab, *["density-meter-calibration"] * 2)
    serials = iter(["1", "77", "1"])
    monkeypatch.setattr(
        "instruments.drivers.anton_paar_dma.AntonPaarDma.identify",
        lambda _meter: Identity(None, next(serials)),
    )
    monkeypatch.setattr("station.runs.steps.cell._is_virtual", lambda _run: False)
    assert len(operator.work()) == 1
    assert operator.warnings == ["The connected meter is no. 77, and not no. 01."]


def test_an_inspection_failed_by_mistake_is_repeated(lab):
    operator = on_water(lab)
    operator.at("inspection", lambda prompt: Answer(ticked=("failed",), note="Течь"))
    operator.at("confirm", lambda prompt: operator.runner.repeat("inspection", "Не тот прибор"))
    [record] = operator.work()
    assert (record.verdict, len(record.result["points"])) == ("fit", 1)


def test_a_meter_that_fails_its_inspection_cites_only_what_measured_the_room(lab):
    operator = Operator(lab, start_run(lab, VERIFICATION, meter(lab), lab_time(lab)).id, lab_time(lab))
    [record] = operator.at("inspection", lambda prompt: Answer(ticked=("failed",), note="Течь")).work()
    setup = lab.runs.get(operator.run_id).setup
    cited = {one.purpose for one in setup.standards if one.as_means() in record.paper.means}
    assert setup.having(Purpose.CERTIFIED_LIQUID) and record.verdict == "unfit"
    assert Purpose.THERMOHYGROMETER in cited and not cited & {Purpose.CERTIFIED_LIQUID, Purpose.THERMOMETER}


def test_a_verification_with_nothing_to_cite_for_the_room_is_refused(lab):
    air = (Purpose.BAROMETER, Purpose.THERMOHYGROMETER, Purpose.OTHER)
    known = lab.registers.all(Standard)
    lab.registers.save([one.model_copy(update={"in_use": False}) for one in known if one.purpose in air])
    with pytest.raises(InputError, match="room conditions"):
        start_run(lab, VERIFICATION, meter(lab), lab_time(lab))
