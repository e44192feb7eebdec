"""A scripted operator at the virtual bench."""

from datetime import datetime

from instruments.clock import SteppedClock
from station.demo.lab import obedient_answer, receive
from station.runs.events import Progress, Prompt, Waiting
from station.runs.session import open_session, start_run

WEIGHING, COMPARISON = "hydrostatic-weighing", "hydrometer-comparison"
MORNING = datetime(2026, 12, 18, 8).astimezone().timestamp()
#: Few polls in a long wait, yet never a minute in which a device goes unseen.
STRIDE_S = 50


def start(lab, method=WEIGHING, serials=("0417",), model="АНТ-1", span=(830, 890)):
    return start_run(lab, method, receive(lab, model, span, serials), MORNING).id


class Operator:
    """Obeys every prompt, except as told by `at` and `when`. Each rule fires once."""

    def __init__(self, lab, run_id, start=MORNING):
        self.lab, self.run_id, self.clock = lab, run_id, SteppedClock(start)
        self.events, self.steps, self.step = [], [], ""
        self._rules = []

    @property
    def runner(self):
        return self.session.runner

    @property
    def world(self):
        return self.session.simulation.bench.world

    @property
    def warnings(self):
        return [str(event.text) for event in self.events if isinstance(event, Prompt) and event.warning]

    def when(self, condition, action):
        """For a prompt, `action` returns the answer, or None to leave it unanswered."""
        self._rules.append((condition, action))
        return self

    def at(self, step, action, kind=Prompt):
        return self.when(lambda event: isinstance(event, kind) and self.step == step, action)

    def during(self, step, action, after_s=0):
        def condition(event):
            return (
                isinstance(event, Waiting) and self.step == step and self.clock.now() >= self.began + after_s
            )

        return self.when(condition, action)

    def show(self, event):
        self.events.append(event)
        assert len(self.events) < 200_000, f"stuck at {self.step}"
        if isinstance(event, Progress):
            self.step, self.began = event.step, self.clock.now()
            self.steps.append(event.step)
        rule = next((rule for rule in self._rules if rule[0](event)), None)
        if rule:
            self._rules.remove(rule)
        answer = rule[1](event) if rule else None
        if isinstance(event, Prompt) and (answer or not rule):
            self.runner.answer(event.id, answer or obedient_answer(event))

    def work(self):
        with open_session(
            self.lab, self.run_id, self.show, clock=self.clock, stride_s=STRIDE_S
        ) as self.session:
            self.finished = self.runner.run()
        assert not self._rules, "a rule never fired"
        return self.lab.records.of_run(self.run_id)
