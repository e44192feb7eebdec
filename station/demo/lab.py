"""The demo lab, and a virtual operator who works in it with no questions."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from instruments.clock import SteppedClock
from instruments.virtual.world import World
from methods.hydrometers import comparison, hydrostatic
from methods.messages import Message, refuse
from methods.paperwork import Laboratory
from station.lab.folder import Lab, lab_time
from station.models.jobs import Item, Job
from station.models.journal import Record
from station.models.settings import Settings, Tensions
from station.registers import HydrometerDesign, InstrumentType, Owner, Purpose, Standard
from station.registers.entries import Entry
from station.runs.events import Answer, Event, Picture, Progress, Prompt
from station.runs.session import open_session, start_run
from station.runs.simulation import NEVER_EXPIRES, reference_standards
from station.store.origin import DEMO_STANDARD_NUMBER

#: Placeholders: no real type or standard has these numbers.
TYPE_NUMBER, METER_TYPE_NUMBER = "00000-00", "00000-99"
STANDARD_NUMBER = DEMO_STANDARD_NUMBER
OWNER = "ООО «Образец» (демо)"

#: Virtual equipment that is just as good as table 2 of РТ-МП-387 asks.
_EQUIPMENT: Mapping[Purpose, Mapping[str, object]] = {
    Purpose.THERMOMETER: {
        "title": "Термометр (виртуальный)",
        "temperature_c": {"range": (0, 50), "error": 0.05, "uncertainty": 0.01, "k": 2},
    },
    Purpose.BAROMETER: {
        "title": "Барометр (виртуальный)",
        "pressure_hpa": {"range": (840, 1060), "error": 0.33},
    },
    Purpose.THERMOHYGROMETER: {
        "title": "Термогигрометр (виртуальный)",
        "temperature_c": {"range": (0, 50), "error": 0.2},
        "humidity_pct": {"range": (30, 80), "error": 1},
    },
    Purpose.CALIPER: {
        "title": "Штангенциркуль (виртуальный)",
        "length_mm": {"range": (0, 150), "error": 0.03},
    },
    Purpose.STOPWATCH: {"title": "Секундомер (виртуальный)", "time_s": {"range": (0, 3600), "error": 0.045}},
    Purpose.LOUPE: {
        "title": "Лупа (виртуальная)",
        "length_mm": {"range": (0, 15), "error": 0.02, "errors_up_to": ((0.1, 0.01), (5, 0.015))},
    },
}


def _for_other_work() -> list[Entry]:
    """Made-up entries for calibration and density meters. No real procedure has these points or limits."""
    design = {
        "model": "Ареометр (демо)",
        "range_kg_m3": (1200, 1300),
        "division_kg_m3": 1,
        "tension_mn_m": 75,
    }
    liquid = {
        "purpose": "certified-liquid",
        "title": "Жидкость (виртуальная)",
        "kind": "ses",
        "serial": "ДЕМО-Ж",
    }
    values = {"densities_kg_m3": [(20, 750.12), (25, 746.42)], "density_kg_m3": {"uncertainty": 0.02, "k": 2}}
    cited = {"registry_number": "ГСО 00000-0000", "manufacture_year": 2020, "valid_until": NEVER_EXPIRES}
    limits = {
        "error_kg_m3": 0.1,
        "repeatability_kg_m3": 0.02,
        "temperature_error_c": 0.05,
        "resolution_kg_m3": 0.01,
    }
    points = [{"reference": name, "temperature_c": 20} for name in ("air", "water")]
    points.append({"reference": "certified", "nominal_kg_m3": 750, "temperature_c": 20})
    plan = {
        "procedure": "Методика (демо)",
        "range_kg_m3": (0, 2000),
        "repeats": 2,
        "by_driver": True,
        "points": points,
    }
    meter = {"number": METER_TYPE_NUMBER, "title": "Плотномер (демо)", "interval_months": 12}
    return [
        HydrometerDesign.model_validate(
            {**design, "marks_kg_m3": (1200, 1250, 1300), "reference_temperature_c": 20}
        ),
        Standard.model_validate({**liquid, **values, **cited}),
        InstrumentType.model_validate({**meter, "meter": {**plan, **limits}}),
    ]


def open_demo_lab(folder: Path) -> Lab:
    """The demo lab in `folder`, made if there is none. A real lab there is refused and left alone."""
    if Lab.exists(folder):
        lab = Lab(folder)
        if lab.settings.demo:
            return lab
        lab.close()
        raise refuse("", Message("holds a real lab; the demo needs a folder of its own"), str(folder))

    world = World(SteppedClock())
    settings = Settings(
        demo=True,
        verifier="Поверитель (демо)",
        gravity_m_s2=world.gravity_m_s2,
        lab=Laboratory(name="Демонстрационная лаборатория", accreditation="RA.RU.000000", sign_cipher="ДЕМ"),
        surface_tension=Tensions(
            liquid_mn_m=world.liquid_surface_tension_mn_m, liquid_origin="виртуальный стенд"
        ),
    )
    lab = Lab.create(folder, settings)
    bench = {
        "purpose": Purpose.DENSITY_STANDARD,
        "title": "Установка гидростатического взвешивания (виртуальная)",
        "kind": "uve",
        "registry_number": STANDARD_NUMBER,
        "serial": "ДЕМО-1",
        "mass_g": world.standard_mass_g,
        "volume_cm3": world.standard_volume_cm3,
        "volume_expansion_ppm_per_c": 25,
        "valid_until": NEVER_EXPIRES,
        "rank": "working",
        "density_kg_m3": {"range": (650, 2000), "uncertainty": 0.05, "k": 2},
    }
    shared = {"registry_number": TYPE_NUMBER, "valid_until": NEVER_EXPIRES}
    lab.registers.save(
        [
            Standard.model_validate(bench),
            *reference_standards(),
            *(
                Standard.model_validate({**shared, **own, "purpose": purpose, "serial": f"ДЕМО-{number}"})
                for number, (purpose, own) in enumerate(_EQUIPMENT.items(), 2)
            ),
            Owner(name=OWNER),
            *_for_other_work(),
            InstrumentType(
                number=TYPE_NUMBER, title="Ареометры стеклянные для нефти (демо)", interval_months=12
            ),
        ]
    )
    return lab


def receive(
    lab: Lab, model: str, range_kg_m3: tuple[float, float], serials: Sequence[str], order: str = ""
) -> list[Job]:
    """Queue demo hydrometers, or find them in the queue."""
    waiting = {
        job.serial: job for job in lab.jobs.queued() if job.owner == OWNER and job.range_kg_m3 == range_kg_m3
    }
    items = [
        Item(owner=OWNER, model=model, range_kg_m3=range_kg_m3, serial=serial, type_number=TYPE_NUMBER)
        for serial in serials
        if serial not in waiting
    ]
    return [waiting[serial] for serial in serials if serial in waiting] + take_in(lab, items, order)


def take_in(lab: Lab, items: Sequence[Item], order: str = "") -> list[Job]:
    return lab.orders.receive(order, items) if order else lab.jobs.receive(items)


def obedient_answer(prompt: Prompt) -> Answer:
    """Does as told, reads what the virtual bench shows, and stands by a reading that is queried."""
    keys = [choice.key for choice in prompt.choices]
    choice = next((key for key in ("keep", "record") if key in keys), keys[0])
    return Answer(choice, {field.key: field.suggestion or 0 for field in prompt.fields})


def work_unattended(
    lab: Lab,
    run_id: int,
    show: Callable[[Event], None] = lambda event: None,
    start: float | None = None,
    pause_at: Picture | None = None,
) -> list[Record]:
    """Take a demo lab's run to its end, or pause it at a picture, on a clock that does not wait."""

    def operator(event: Event) -> None:
        show(event)
        if isinstance(event, Progress) and pause_at and event.scene.picture is pause_at:
            session.runner.stop()
        elif isinstance(event, Prompt):
            if event.refusal or any(choice.key == "retry" for choice in event.choices):
                raise refuse("", event.refusal or event.text)
            session.runner.answer(event.id, obedient_answer(event))

    with open_session(lab, run_id, operator, clock=SteppedClock(start or lab_time(lab))) as session:
        session.runner.run()
    return lab.records.of_run(run_id)


def demonstrate(lab: Lab, show: Callable[[Event], None]) -> list[Record]:
    """Three hydrometers by weighing (one unfit, one with the added weight) and two by comparison."""
    records = [record for run in lab.runs.unfinished() for record in work_unattended(lab, run.id, show)]
    weighed = [
        *receive(lab, "АНТ-1", (830, 890), ["00417"]),
        *receive(lab, "АН", (680, 710), ["00862"]),
        *receive(lab, "АНТ-2", (910, 990), ["01359"]),
    ]
    for method, jobs in (
        (hydrostatic.NAME, weighed),
        (comparison.NAME, receive(lab, "АН", (860, 890), ["02041", "02042"])),
    ):
        records += work_unattended(lab, start_run(lab, method, jobs, lab_time(lab)).id, show)
    return records
