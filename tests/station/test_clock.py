"""A computer's clock that is wrong, was wrong, or jumps in a run."""

import threading
import time
from datetime import timedelta

import pytest

from instruments.clock import SteppedClock
from instruments.roles import Role
from methods.messages import InputError
from methods.paperwork import Paperwork
from station.agenda.due import falling_due
from station.demo.lab import obedient_answer, receive
from station.fgis import export
from station.lab import clock, event_text
from station.models.outcomes import Note
from station.models.runs import EntryKind
from station.records import correcting, review
from station.registers import Owner, Purpose, Standard
from station.runs.events import Waiting
from station.runs.session import abandon_run, open_session, start_run
from station.store.audit import audit
from station.words import local_date, local_time
from station.worksheets.recording import in_lab, record_typed
from tests.reports.samples import worksheet
from tests.station.test_real_lab import change
from tests.station.verifier import MORNING, WEIGHING, Operator, start

DAY_S = 86400


@pytest.fixture
def set_clock(monkeypatch):
    """Stops the computer's clock so many days from now."""
    now = time.time()
    return lambda days: monkeypatch.setattr(time, "time", lambda: now + days * DAY_S)


@pytest.fixture
def real(lab, set_clock):
    set_clock(0)
    lab.change_settings(lab.settings.model_copy(update={"demo": False}))
    change(lab, Purpose.DENSITY_STANDARD, **worksheet()["density_standard"])
    return lab


def typed(lab):
    cited = [one for one in lab.registers.all(Standard) if one.purpose is not Purpose.REFERENCE_HYDROMETER]
    return record_typed(lab, in_lab(lab, worksheet(), Paperwork(owner="Депо", type_number="00000-00")), cited)


@pytest.mark.both_engines
@pytest.mark.parametrize("days", [-365, -1, 365])
def test_no_work_is_done_by_a_wrong_clock(real, set_clock, days):
    record, jobs = typed(real), receive(real, "АНТ-1", (830, 890), ["1"])
    set_clock(days)
    if days < 0:
        real.registers.save([Owner(name="Завод")])
    for work in (
        lambda: typed(real),
        lambda: start_run(real, WEIGHING, jobs, time.time()),
        lambda: correcting.corrected(real, record, {"owner": "Завод"}),
        lambda: review.approve(real, [record.id]),
        lambda: export.export(real, [record.id], export.Options(approve=True)),
    ):
        with pytest.raises(InputError, match="clock shows"):
            work()
    set_clock(0)
    review.approve(real, [record.id])


@pytest.mark.both_engines
def test_the_way_on_after_a_clock_that_was_ahead(real, set_clock):
    today = local_date()
    set_clock(20)
    record = typed(real)
    set_clock(0)
    assert [one.id for one in clock.confirm(real, "сверено")] == [record.id]
    assert record.number in event_text.details(real.ledger.events(1)[0])
    assert clock.doubt(real) is None
    assert any("ahead of the true date" in str(due.text) for due in falling_due(real, today))
    for days in (0, 21):
        set_clock(days)
        [checked] = export.check_lines(real, [record], export.Options(approve=True))
        assert [problem.field for problem in checked.problems] == ["date"]
        with pytest.raises(InputError, match="ahead of the true date"):
            review.approve(real, [record.id])
    mended = correcting.corrected(real, record, {"date": str(today)})
    review.approve(real, [real.record_writer.revise(record.id, mended, "часы").id])
    assert not audit(real.ledger).faults


def test_a_long_break_is_queried_and_then_confirmed_in_the_terminal(real, set_clock, areolab):
    set_clock(40)
    assert not clock.doubt(real).stops_work
    set_clock(200)
    assert areolab("--lab", real.folder, "clock").status == 1
    assert areolab("--lab", real.folder, "clock", "--confirm", " ").status == 2
    assert areolab("--lab", real.folder, "clock", "--confirm", "простой").status == 0
    assert typed(real).date == local_date()


def test_a_paused_run_does_not_go_back_with_the_clock(real):
    run_id = start_run(real, WEIGHING, receive(real, "АНТ-1", (830, 890), ["1"]), time.time()).id
    real.runs.append(run_id, time.time() + DAY_S, EntryKind.NOTE, ["room"], Note(""))
    with pytest.raises(InputError, match="abandon it"), open_session(real, run_id, print):
        pass
    abandon_run(real, run_id, "часы")
    assert len(real.jobs.queued()) == 1


class Slipping(SteppedClock):
    ahead_s = 0

    def slip_s(self):
        return self.ahead_s

    def catch_up(self):
        self.sleep(self.ahead_s, threading.Event())
        self.ahead_s = 0


def jumping(lab, seconds):
    def jump(prompt):
        operator.clock.ahead_s = seconds
        return obedient_answer(prompt)

    operator = Operator(lab, start(lab)).at("1.stem", jump)
    operator.clock = Slipping(MORNING)
    return operator


def test_after_a_jump_forward_the_liquid_is_a_day_old(lab):
    operator = jumping(lab, DAY_S)
    [record] = operator.work()
    assert "clock has jumped" in operator.warnings[0]
    assert "density was determined on 2026-12-18" in operator.warnings[1]
    assert record.date == local_time(MORNING).date() + timedelta(days=1)
    assert [entry.step for entry in lab.runs.log(operator.run_id)].count("clock") == 1


def test_a_jump_back_pauses_the_run(lab):
    with pytest.raises(InputError, match="later than the computer's clock"):
        jumping(lab, -DAY_S).work()
    assert len(lab.runs.unfinished()) == 1


def test_a_clock_moved_in_a_pause_does_not_shorten_an_unwatched_wait(lab):
    def by_hand(operator):
        return operator.when(lambda event: True, lambda event: operator.runner.use_keyboard(Role.THERMOMETER))

    first = by_hand(Operator(lab, start(lab)))
    first.during("liquid.hold", lambda event: first.runner.stop()).work()
    second = by_hand(Operator(lab, first.run_id, first.clock.now() + 3600))
    second.during("liquid.hold", lambda event: second.runner.stop()).work()
    waits = [[one for one in each.events if isinstance(one, Waiting)][-1] for each in (first, second)]
    assert waits[0] == waits[1]
