"""A customer's mixed box for the demo. Its types, its limits and its procedure are all invented."""

from collections.abc import Callable, Iterator
from typing import Any

from methods.hydrometers import comparison
from station.demo.lab import OWNER, take_in, work_unattended
from station.lab.folder import Lab, lab_time
from station.models.jobs import Item, Job
from station.models.journal import Record
from station.registers import InstrumentType, LabProcedure, Purpose, Standard
from station.registers.entries import Entry
from station.runs.events import Event
from station.runs.session import start_run
from station.runs.simulation import NEVER_EXPIRES

PROCEDURE = "МП-ДЕМО (вымышленная)"
#: A placeholder number, what one instrument is called, its make, its one range, and its serial number.
_KINDS: tuple[tuple[str, str, dict[str, Any], dict[str, Any], str], ...] = (
    (
        "00000-91",
        "Ареометр для спирта",
        {"scale": "alcohol-vol"},
        {"model": "АСП-ДЕМО", "range": (40, 50), "division": 0.5, "limit": 0.5},
        "03101",
    ),
    (
        "00000-92",
        "Ареометр-сахаромер",
        {"scale": "sucrose-mass", "service_tension_mn_m": 73},
        {"model": "АС-ДЕМО", "range": (5, 15), "division": 0.5, "limit": 0.5},
        "03202",
    ),
    (
        "00000-93",
        "Ареометр для молока",
        {"reference_temperature_c": 20, "service_tension_mn_m": 45, "read_at_top": True},
        {"model": "АМ-ДЕМО", "range": (1020, 1040), "division": 1, "limit": 1},
        "03309",
    ),
    (
        "00000-94",
        "Ареометр в градусах API",
        {"scale": "api"},
        {"model": "API-ДЕМО", "range": (19, 31), "division": 0.2, "limit": 0.2},
        "03404",
    ),
)


def _reference(number: int, serial: str, **certificate: object) -> Standard:
    cited = {"kind": "mieta", "registry_number": f"00000.00.1Р.{number:08}", "valid_until": NEVER_EXPIRES}
    named = {"title": "Ареометр — рабочий эталон (виртуальный)", "serial": serial, "rank": "working-1"}
    stated = {"density_kg_m3": {"uncertainty": 0.1, "k": 2}, **certificate}
    return Standard.model_validate({"purpose": Purpose.REFERENCE_HYDROMETER, **cited, **named, **stated})


def _entries() -> Iterator[Entry]:
    conditions = {"air_temperature_c": (15, 25), "hold_min": 1, "standard_hold_min": 1}
    thermometer = {"purpose": "thermometer", "quantity": "temperature_c", "low": 18, "high": 22, "error": 0.1}
    yield LabProcedure.model_validate(
        {
            "title": PROCEDURE,
            "marks_pct": (0, 50, 100),
            "comparison": conditions | {"liquid_temperature_c": (18, 22), "needs": [thermometer]},
            "weighing": conditions | {"liquid_temperature_c": (19.95, 20.05)},
        }
    )
    for number, name, make, row, _ in _KINDS:
        series = {"name": name, "procedure": PROCEDURE, "ranges": [row], **make}
        named = {"number": number, "title": f"{name} (вымышленный тип)", "interval_months": 12}
        yield InstrumentType.model_validate({**named, "invented": True, "hydrometers": series})
    yield _reference(
        35, "ДЕМО-СП", graduation={"scale": "alcohol-vol"}, corrections=[(35, 0.02), (45, -0.01), (55, 0.03)]
    )
    # For the hydrometer that the demo offers to calibrate.
    yield _reference(
        1180,
        "ДЕМО-1180",
        graduated_at_c=15,
        tension_mn_m=75,
        hydrometer_mass_g=90,
        stem_diameter_mm=4,
        corrections_kg_m3=[(1180, -0.05), (1250, 0.04), (1320, 0.1)],
    )


def _received(lab: Lab, number: str, row: dict[str, Any], serial: str, order: str) -> list[Job]:
    """From the queue, if an interrupted demonstration left it there."""
    item = Item(owner=OWNER, model=row["model"], scale_range=row["range"], serial=serial, type_number=number)
    waiting = [job for job in lab.jobs.queued() if (job.kin, job.serial) == (item.kin, serial)]
    return waiting[:1] or take_in(lab, [item], order)


def verify_mixed_box(
    lab: Lab, show: Callable[[Event], None] = lambda event: None, start: float | None = None, order: str = ""
) -> list[Record]:
    """Four hydrometers by comparison, an hour apart from `start`, or else now. The one for milk is unfit."""
    lab.registers.save(
        one for one in _entries() if one.key not in {known.key for known in lab.registers.all(type(one))}
    )
    records = []
    for hour, (number, _, _, row, serial) in enumerate(_KINDS):
        at = start + 3600 * hour if start else lab_time(lab)
        run = start_run(lab, comparison.NAME, _received(lab, number, row, serial, order), at)
        records += work_unattended(lab, run.id, show, at)
    return records
