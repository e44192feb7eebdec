"""How the bath is left when a sitting ends, for whatever reason, and what the operator is told."""

import time

from instruments.errors import InstrumentError
from instruments.roles import Role
from methods.messages import Message
from station.procedures.watch import Watch

#: How long, in real time, a thermostat has to confirm that it has stopped.
PATIENCE_S = 5.0
_TRIES = 3
SWITCHED_OFF = Message("The thermostat is switched off.")


def leave_bath(watch: Watch, switch_off: bool) -> Message:
    """Never claims a state that the thermostat has not confirmed."""
    channel = watch.channels[Role.THERMOSTAT]
    if switch_off:
        if not channel.keyboard and _stopped(watch):
            return SWITCHED_OFF
        return Message("The station could not switch the thermostat off. Switch it off on its panel.")
    if channel.keyboard or channel.interrupted or channel.fault:
        return Message("The thermostat is left as it is, and may be regulating. Check its panel.")
    return Message("The thermostat goes on regulating.")


def _stopped(watch: Watch) -> bool:
    deadline = time.monotonic() + PATIENCE_S
    for _ in range(_TRIES):
        outcome = watch.bench.submit(Role.THERMOSTAT, lambda thermostat: thermostat.stop())
        try:
            outcome.result(max(0, deadline - time.monotonic()))
        except InstrumentError:
            continue
        except TimeoutError:
            break
        return True
    return False
