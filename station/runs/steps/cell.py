"""Steps at a density meter: that it is the right one, and a measurement in its cell."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from instruments.roles import DensityMeter, Reading, Role
from methods.messages import Message
from station.models.outcomes import MeterRead
from station.models.runs import Measured
from station.runs.dialogue import RETRY
from station.runs.events import Choice, Prompt, Waiting
from station.runs.plan import Context, Step
from station.runs.steps.readings import logged, measure_conditions

_METER = Role.DENSITY_METER
#: The operator is asked about a measurement that lasts longer. The station's own guard.
_PATIENCE_MIN = 20


def _is_virtual(run: Context) -> bool:
    """One virtual meter plays every serial number."""
    return run.setup.settings.demo


def require_meter(run: Context, serial: str) -> None:
    """Go no further while another meter is connected."""
    dialogue = run.dialogue
    while serial and dialogue.poller.is_live(_METER) and not _is_virtual(run):
        found = dialogue.command(_METER, lambda meter: meter.identify()).serial
        if found is None or found.lstrip("0") == serial.lstrip("0"):
            return
        text = Message(
            "The connected meter is no. {found}, and not no. {serial}.", found=found, serial=serial
        )
        dialogue.ask(Prompt(text, (RETRY,), warning=True))


def _measure(run: Context, set_point_c: float) -> Measured:
    """A whole measurement by a connected meter; from any other, what it shows now."""
    dialogue, started = run.dialogue, False

    def advance(meter: Any) -> Reading | None:
        nonlocal started
        if not isinstance(meter, DensityMeter):
            reading: Reading = meter.read()
            return reading
        was_started, started = started, False  # After any fault it is started anew.
        if not was_started:
            meter.abort()
            meter.regulate(set_point_c)
            meter.start()
        result = meter.result()
        started = True
        return result

    if not dialogue.poller.is_live(_METER):
        return dialogue.measure(_METER)
    since = dialogue.clock.now()
    while (result := dialogue.command(_METER, advance)) is None:
        if dialogue.clock.now() - since > 60 * _PATIENCE_MIN:
            text = Message(
                "The meter has given no result in {minutes} min. Check its display and the cell.",
                minutes=_PATIENCE_MIN,
            )
            query = Prompt(text, (RETRY, Choice("wait", Message("Wait longer"))), warning=True)
            started = dialogue.ask(query).choice != RETRY.key
            since = dialogue.clock.now()
        dialogue.wait(Waiting(Message("The density meter is measuring")))
    source = dialogue.poller.bench.source(_METER)
    return dialogue.poller.keep(
        [Measured(_METER, dialogue.clock.now(), source, result.values, result.raw, True)]
    )[0]


@dataclass(frozen=True, kw_only=True)
class ReadMeter(Step):
    #: The connected meter must have this number. Empty only for a virtual one.
    serial: str
    set_point_c: float
    #: Read beside it.
    roles: tuple[Role, ...] = ()
    #: May refuse what is typed for a meter that has no driver.
    check: Callable[[Mapping[str, float]], object] | None = None

    def perform(self, run: Context) -> MeterRead:
        readings = {}
        if _METER in run.dialogue.poller.channels:
            # At every reading, because a pause may have put another meter on the cable.
            require_meter(run, self.serial)
            readings[_METER] = _measure(run, self.set_point_c)
            shown: Mapping[str, Any] = readings[_METER].values
        else:
            shown = run.dialogue.ask(
                Prompt(self.text, fields=run.dialogue.fields_of(_METER)), self.check
            ).numbers
        seen = logged(readings | measure_conditions(run, self.roles))
        density, cell_c = shown["density_kg_m3"], shown["temperature_c"]
        return MeterRead(density, cell_c, seen.readings, seen.air, seen.liquid_temperature_c)
