"""Steps on the balance: taring, and weighing once it has settled."""

from dataclasses import dataclass

from instruments.roles import Role
from methods.messages import Message
from station.models.outcomes import Tared, Weighed
from station.models.runs import Log, Measured
from station.runs.dialogue import Interrupt
from station.runs.events import Choice, Notice, Prompt, Waiting
from station.runs.plan import Context, Step
from station.runs.steps import bath, readings

#: The readings that a weighing settled on are looked for this far back.
_SCATTER_S = 60
#: A load is watched for a trend this long, and then read as the median of so many readings. Both are ours.
WATCH_S, _LATER_READINGS = 60, 3
_CONDITIONS = (Role.THERMOMETER, Role.AMBIENT)


@dataclass(frozen=True, kw_only=True)
class Tare(Step):
    """Has the operator hang the empty fittings, and tares. As preparation it stands until the next tare."""

    def perform(self, run: Context) -> Tared:
        dialogue = run.dialogue
        if not dialogue.poller.is_live(Role.BALANCE):
            dialogue.ask(Prompt(Message("{instruction} Then tare the balance.", instruction=self.text)))
            return Tared(None, self.scene.picture)
        dialogue.ask(Prompt(self.text))
        channel = dialogue.poller.channels[Role.BALANCE]
        while True:
            readings.settled(run)
            channel.interrupted = True  # If this step is broken off, the earlier tare may be gone.
            reply = dialogue.command(Role.BALANCE, lambda balance: balance.tare())
            channel.interrupted = channel.restarted = False
            # The stored tare is read before the zero: a good zero then shows that it was not lost.
            tare = dialogue.command(Role.BALANCE, lambda balance: balance.stored_tare_g())
            zero = readings.settled(run).values["mass_g"]
            if abs(zero) <= 2 * run.setup.settings.settled_within_g:
                return Tared(tare, self.scene.picture, reply.decode("latin-1"))
            text = Message(
                "The balance shows {value:.4f} g after taring. Check that it hangs free.", value=zero
            )
            dialogue.ask(Prompt(text, (Choice("again", Message("Tare again")),), warning=True))


@dataclass(frozen=True, kw_only=True)
class StillTared(Tare):
    """A tare that a weighing needs. It is due again if it was lost, or another was taken since."""

    def stands(self, log: Log) -> bool:
        return tare_holds(log, self.key)


def tare_holds(log: Log, tare: str) -> bool:
    return tare in log and log.last(Tared) is log[tare] and not log.is_newer(f"{tare}.lost", [tare])


def _after_a_while(run: Context, since: float) -> Measured:
    text = Message("Watching the reading for a trend. Touch nothing")
    while (left_s := since + WATCH_S - run.dialogue.clock.now()) > 0:
        run.dialogue.wait(Waiting(text, left_s, WATCH_S))
    return readings.settled(run, _LATER_READINGS)


def confirm_tare(run: Context, tare: str) -> None:
    """Make sure that the tare is the one that was taken; otherwise send the run back to take it again."""
    dialogue = run.dialogue
    if not dialogue.poller.is_live(Role.BALANCE):
        return
    channel = dialogue.poller.channels[Role.BALANCE]
    # A balance that took the load as its zero stores no tare, and would store none after a restart either.
    taken = run.log[tare].read(Tared).tare_g or None

    def stored() -> float | None:
        # A tare of zero proves nothing: it is also what a balance holds after a restart.
        return dialogue.command(Role.BALANCE, lambda balance: balance.stored_tare_g()) if taken else None

    present = stored()
    if channel.restarted:
        kept = False  # Even a balance that remembers its tare finds a new zero when it is switched on.
    elif present is not None:
        # Asked twice before giving up a tare, in case a digit was flipped on the way.
        kept = present == taken or stored() == taken
    elif channel.interrupted:
        text = Message("The balance was out of sight. Has it stayed on, with its tare untouched?")
        choices = (Choice("tare", Message("Not sure: tare again")), Choice("kept", Message("Yes")))
        kept = dialogue.ask(Prompt(text, choices, warning=True)).choice == "kept"
    else:
        kept = True
    channel.interrupted = False
    if not kept:
        run.mark_done(f"{tare}.lost", {})
        dialogue.show(Notice(Message("The balance has lost its tare")))
        raise Interrupt


@dataclass(frozen=True, kw_only=True)
class Weigh(Step):
    """A settled reading, with the liquid's temperature and the air at that moment."""

    tare: str
    #: Whether a connected balance is watched for a trend afterwards.
    watched: bool = False

    def perform(self, run: Context) -> Weighed:
        poller = run.dialogue.poller
        live = tuple(role for role in _CONDITIONS if poller.is_live(role))
        while True:
            bath.await_bath(run)
            readings.measure_conditions(run, live)
            balance = readings.settled(run)
            seen = (
                run.history(Role.BALANCE, balance.at - _SCATTER_S, None)
                if poller.is_live(Role.BALANCE)
                else []
            )
            confirm_tare(run, self.tare)
            shown = {role: readings.confirmed(run, role) for role in live}
            if not readings.outside(run, shown) and bath.bath_holds(run):
                break
        later = None
        if self.watched and poller.is_live(Role.BALANCE):
            later = _after_a_while(run, balance.at)
            confirm_tare(run, self.tare)
        shown |= {role: run.dialogue.measure(role) for role in _CONDITIONS if role not in live}
        return Weighed(
            readings=readings.logged(shown | {Role.BALANCE: balance}).readings,
            air=dict(shown[Role.AMBIENT].values),
            liquid_temperature_c=shown[Role.THERMOMETER].values["temperature_c"],
            mass_g=balance.values["mass_g"],
            settled_g=[one.values["mass_g"] for one in seen[-readings.SETTLED_READINGS :]],
            later_g=later.values["mass_g"] if later else None,
            later_s=later.at - balance.at if later else 0,
        )
