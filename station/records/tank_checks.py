"""How each tank and dipstick stands on a day: its calibration, its annual check, and what is amiss."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from dateutil.relativedelta import relativedelta

from methods.inputs import brief
from methods.messages import Message
from methods.results import Verdict
from station.lab.folder import Lab
from station.models.journal import IN_FORCE, WITHDRAWN, Search, Summary
from station.registers.tanks import Dipstick, Tank, number_key

BASE_HEIGHT, LEVEL_CONTROL, CALIBRATION = "base-height", "level-control", "rail-tank-calibration"


@dataclass
class Standing:
    """A tank or a dipstick on a day."""

    number: str
    is_tank: bool
    day: date
    entry: Tank | Dipstick | None = None
    #: Its checks and calibrations up to the day, oldest first.
    records: list[Summary] = field(default_factory=list)

    @property
    def name(self) -> Message:
        if self.is_tank:
            return Message("Tank no. {number}", number=brief(self.number))
        return Message("Dipstick no. {number}", number=brief(self.number))

    @property
    def _passes(self) -> list[Summary]:
        good = (Verdict.FIT, Verdict.COMPUTED)
        return [one for one in self.records if one.verdict in good and one.stage in IN_FORCE]

    @property
    def calibration(self) -> Summary | Tank | None:
        """The later of the register's calibration and the newest approved one of the journal."""
        own = self.entry if isinstance(self.entry, Tank) and self.entry.calibrated <= self.day else None
        record = next((one for one in reversed(self._passes) if one.method == CALIBRATION), None)
        if own and record:
            return own if own.calibrated > record.date else record
        return own or record

    @property
    def valid_until(self) -> date | None:
        source = self.calibration if self.is_tank else self.entry
        return source.valid_until if source else None

    @property
    def passed(self) -> date | None:
        """The day of the last approved check or calibration."""
        days = [one.date for one in self._passes] + self._on_paper()
        return max(days, default=None)

    def _on_paper(self) -> list[date]:
        days = [getattr(self.entry, name, None) for name in ("checked", "calibrated")]
        return [day for day in days if day and day <= self.day]

    @property
    def due(self) -> date | None:
        """The last day that the annual check covers."""
        passed = self.passed
        return passed + relativedelta(years=1) - timedelta(days=1) if passed else None

    @property
    def failure(self) -> Summary | None:
        """A failed check counts at once, and only an approved pass after it puts it right."""
        passes = self._passes
        last = next(
            (one for one in self.records[::-1] if one.verdict is Verdict.UNFIT or one in passes), None
        )
        if last and last.verdict is Verdict.UNFIT and all(day <= last.date for day in self._on_paper()):
            return last
        return None

    def troubles(self) -> Iterator[Message]:
        if failure := self.failure:
            yield Message(
                "failed its check of {date} (record {number})", date=failure.date, number=failure.number
            )
        elif self.due is None:
            yield Message("no approved annual check")
        elif self.due < self.day:
            yield Message("the annual check was due by {date}", date=self.due)
        if self.valid_until and self.valid_until < self.day:
            yield Message("its verification ran out on {date}", date=self.valid_until)


def tanks_on(lab: Lab, day: date, simulated: bool = False) -> dict[str, Standing]:
    """By `number_key`: those in the register or in the journal. Demo records count only for demo work."""
    entries = (
        next((one for one in reversed(versions) if one.calibrated <= day), versions[-1])
        for versions in lab.registers.lineages(Tank)
    )
    return _standings(lab, day, simulated, entries, (BASE_HEIGHT, CALIBRATION))


def dipsticks_on(lab: Lab, day: date, simulated: bool = False) -> dict[str, Standing]:
    return _standings(lab, day, simulated, lab.registers.all(Dipstick), (LEVEL_CONTROL,))


def _standings(
    lab: Lab, day: date, simulated: bool, entries: Iterable[Tank | Dipstick], methods: tuple[str, ...]
) -> dict[str, Standing]:
    is_tank = BASE_HEIGHT in methods
    found = {entry.key: Standing(entry.number, is_tank, day, entry) for entry in entries}
    renamed = {
        old: key for key, one in found.items() if one.entry for old in one.entry.formerly if old not in found
    }
    lines = [line for method in methods for line in lab.records.search(Search(method=method, until=day))]
    for line in sorted(lines, key=lambda line: (line.date, line.year, line.sequence)):
        if (
            line.serial
            and line.stage not in WITHDRAWN
            and (simulated or lab.settings.demo or not line.simulated)
        ):
            key = number_key(line.serial)
            found.setdefault(renamed.get(key, key), Standing(line.serial, is_tank, day)).records.append(line)
    return found


def everything_on(lab: Lab, day: date) -> list[Standing]:
    return [*tanks_on(lab, day).values(), *dipsticks_on(lab, day).values()]
