"""The typed log against the JSON that the first release stored, and the roles against the methods' bounds."""

import json
from dataclasses import FrozenInstanceError, dataclass

import pytest

from instruments.roles import MEASURED
from methods import conditions, quantities
from station.models.outcomes import BathSet, BathSettled, Placed, Tared, Weighed
from station.models.runs import EntryKind, Log, LogEntry
from station.registers import Purpose
from station.runs.procedures import hydrometers
from station.runs.steps.manual import Instruct
from tests.station.verifier import COMPARISON, Operator, start

AIR = {"temperature_c": 21.2, "pressure_hpa": 1003.4, "humidity_pct": 46.0}


@pytest.mark.parametrize(
    ("outcome", "stored"),
    [
        (Tared(None, "holder"), {"tare_g": None, "placed": "holder"}),
        (Tared(7.9, "holder", ""), {"tare_g": 7.9, "reply": "", "placed": "holder"}),
        (BathSet(20.0, "keyboard"), {"set_point_c": 20.0, "source": "keyboard"}),
        (
            Weighed(readings={}, air=AIR, liquid_temperature_c=20.0, mass_g=0.0, settled_g=[]),
            {"readings": {}, "air": AIR, "liquid_temperature_c": 20.0, "mass_g": 0.0, "settled_g": []},
        ),
    ],
)
def test_an_outcome_is_stored_with_the_released_keys_and_read_back(outcome, stored):
    assert json.loads(json.dumps(dict(outcome))) == stored
    assert vars(type(outcome).read(stored)) == vars(outcome)
    with pytest.raises(FrozenInstanceError):
        outcome.other = 1


def test_an_entry_is_of_every_kind_whose_fields_it_has():
    tare = LogEntry(1, 0, "tare", EntryKind.DONE, {"tare_g": 0.0, "placed": "holder", "own": 1})
    log = Log([tare, LogEntry(2, 1, "bath", EntryKind.DONE, {"set_point_c": 20})])
    assert log.last(Placed) is log.last(Tared) is log.last_with("own") is tare
    assert log.last(BathSettled) is log.get("tare", BathSet) is log.last(Tared, before=tare) is None
    with pytest.raises(KeyError, match="tare gave no Weighed"):
        tare.read(Weighed)


def test_a_step_may_return_a_dictionary(lab, monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Wash(Instruct):
        def perform(self, run):
            return {**super().perform(run), "solvent": "spirit"}

    class Inspect(hydrometers.Inspect):
        def perform(self, run):
            return super().perform(run) | {"note": "under the lamp"}

    monkeypatch.setattr(hydrometers, "Instruct", Wash)
    monkeypatch.setattr(hydrometers, "Inspect", Inspect)
    run_id = start(lab, COMPARISON)
    [record] = Operator(lab, run_id).work()
    assert Log(lab.runs.log(run_id))["wash"].data == {"solvent": "spirit"}
    assert record.worksheet["inspection"]["note"] == "under the lamp"


def test_the_roles_name_what_the_methods_and_the_register_know():
    bounds = {
        "mass_g": quantities.BALANCE_READING,
        "temperature_c": quantities.TEMPERATURE,
        "pressure_hpa": quantities.PRESSURE,
        "humidity_pct": quantities.HUMIDITY,
        "density_kg_m3": quantities.METER_READING,
    }
    units = {one.unit for _, one in MEASURED if one.key in bounds}
    assert {one.key: (one.low, one.high, one.symbol) for one in units} == {
        key: (one.low, one.high, one.unit.template) for key, one in bounds.items()
    }
    assert {one.condition for _, one in MEASURED} - {""} == set(conditions.QUANTITIES)
    assert {one.corrected_by[0] for _, one in MEASURED if one.corrected_by} <= set(Purpose)
