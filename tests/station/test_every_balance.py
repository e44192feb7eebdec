"""The guided hydrostatic run on each balance."""

from functools import partial

import pytest

from instruments.catalog import DRIVERS
from instruments.roles import Role
from instruments.virtual.bench import DEVICES
from station.runs.events import Answer, Prompt
from station.runs.simulation import Simulation
from tests.station.test_hydrostatic_run import assert_true_errors
from tests.station.verifier import Operator, start


def operator_with(name, lab, monkeypatch):
    monkeypatch.setattr("station.runs.simulation.Simulation", partial(Simulation, drivers=[name]))
    return Operator(lab, start(lab))


@pytest.mark.parametrize("name", [name for name in DEVICES if DRIVERS[name].role is Role.BALANCE])
def test_the_true_error_is_recovered(name, lab, monkeypatch):
    operator = operator_with(name, lab, monkeypatch)
    [record] = operator.work()
    assert operator.session.simulation.connections[Role.BALANCE].driver == name
    assert_true_errors(lab, record)
    assert not operator.warnings


def test_after_a_restart_with_no_banner_the_operator_is_asked_about_the_tare(lab, monkeypatch):
    operator = operator_with("sartorius-sbi", lab, monkeypatch)
    operator.during("1.mark.860", lambda _: operator.world.restart_balance())
    operator.when(
        lambda event: isinstance(event, Prompt) and "out of sight" in str(event.text),
        lambda _: Answer("tare"),
    )
    [record] = operator.work()
    assert_true_errors(lab, record)
