"""A guided verification with each thermostat and each thermometer."""

import pytest

from instruments.roles import Role
from instruments.virtual.bench import VirtualBench
from station.demo.lab import obedient_answer
from tests.station.test_hydrostatic_run import assert_true_errors
from tests.station.verifier import Operator, start


@pytest.mark.parametrize(
    ("thermostat", "thermometer"),
    [("huber-pb", "fluke-1502a"), ("lauda", "fluke-1524"), ("termex", "fluke-1524-t2")],
)
def test_a_run_sets_the_bath_and_sets_it_again_after_a_power_cut(lab, monkeypatch, thermostat, thermometer):
    monkeypatch.setattr(
        "station.runs.simulation.VirtualBench",
        lambda *args, **options: VirtualBench(*args, **options | {"drivers": [thermostat, thermometer]}),
    )
    operator, later = Operator(lab, start(lab)), []
    operator.during("liquid.hold", lambda _: operator.world.control_bath(30, False), after_s=60)
    operator.at(
        "1.stem", lambda prompt: later.append(operator.world.bath_control()) or obedient_answer(prompt)
    )
    [record] = operator.work()
    assert later == [(20, True)]
    assert record.verdict == "fit"
    assert_true_errors(lab, record)
    assert not operator.warnings
    for role, driver in ((Role.THERMOSTAT, thermostat), (Role.THERMOMETER, thermometer)):
        assert driver in lab.runs.readings(operator.run_id, role)[-1].source
