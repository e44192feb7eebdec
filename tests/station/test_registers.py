"""Limits are those of table 2 of РТ-МП-387."""

import io
from datetime import date

import pytest
from pypdf import PdfReader

from instruments.roles import Role
from methods.inputs import parse
from methods.messages import InputError
from reports.hydrometers.protocol import protocol_pdf
from station.agenda.due import falling_due
from station.agenda.intake import box_of
from station.demo.lab import OWNER, TYPE_NUMBER
from station.registers import InstrumentType, Purpose, Standard
from station.registers.entries import AccessLevel
from station.registers.staff import Person
from station.runs.events import Answer, Prompt
from station.runs.session import start_run
from tests.station.verifier import COMPARISON, MORNING, WEIGHING, Operator, start

PASSWORD = "длинный пароль"


def having(lab, purpose):
    return [one for one in lab.registers.all(Standard) if one.purpose == purpose]


def change(lab, purpose, **changes):
    for old in having(lab, purpose):
        lab.registers.edit(old, parse(Standard, old.model_dump() | changes))


def scale(low, high, error, **more):
    return {"range": (low, high), "error": error, **more}


@pytest.mark.parametrize(
    ("method", "purpose", "changes", "words"),
    [
        (WEIGHING, "loupe", {"length_mm": scale(0, 15, 0.02)}, r"row 7\..*±0.01 mm up to 0.1 mm.*±0.02"),
        (WEIGHING, "caliper", {"length_mm": scale(0, 125, 0.03)}, "row 9.1.*0 to 150 mm.*0 to 125"),
        (WEIGHING, "barometer", {"pressure_hpa": scale(600, 1100, 0.34)}, "±0.33 hPa.*±0.34"),
        (WEIGHING, "thermohygrometer", {"humidity_pct": scale(0, 98, 2)}, "±1 %.*±2"),
        (WEIGHING, "thermohygrometer", {"temperature_c": scale(0, 50, 0.5)}, "±0.2 °C.*±0.5"),
        (WEIGHING, "stopwatch", {"in_use": False}, "row 9.1. Stopwatch: none is in use"),
        (WEIGHING, "density-standard", {"rank": None}, "row 9.1.*working standard"),
        (WEIGHING, "density-standard", {"density_kg_m3": {"range": (850, 2000)}}, "830 to 890.*850 to"),
        (WEIGHING, "density-standard", {"valid_until": None}, "no date of expiry"),
        (COMPARISON, "reference-hydrometer", {"graduated_at_c": 20}, "row 9.2.*15 °C.*20 °C"),
        (COMPARISON, "thermometer", {"temperature_c": scale(0, 50, 0.1)}, "row 9.2.*±0.05 °C.*±0.1"),
        (COMPARISON, "thermohygrometer", {"temperature_c": scale(15, 25, 0.5)}, "13 to 25 °C"),
        (COMPARISON, "thermometer", {"temperature_c": None}, "the register has nothing"),
    ],
)
def test_a_run_does_not_start_on_means_that_fall_short(lab, method, purpose, changes, words):
    change(lab, purpose, **changes)
    with pytest.raises(InputError, match=words):
        start(lab, method)
    assert lab.runs.unfinished() == []


def test_comparison_asks_less_of_the_air_sensor(lab):
    change(lab, "thermohygrometer", temperature_c=scale(0, 50, 0.5), humidity_pct=scale(10, 95, 3))
    lab.registers.save([], retiring=[*having(lab, "barometer"), *having(lab, "caliper")])
    assert lab.runs.get(start(lab, COMPARISON)).open_jobs


def test_a_type_with_other_limits_than_table_g1_is_not_covered(lab):
    def give(model, limit):
        limits = [{"model": model, "limit_kg_m3": limit}]
        lab.registers.save([InstrumentType(number=TYPE_NUMBER, interval_months=12, limits=limits)])

    for model, limit, words in (
        ("АНТ-1", 1, "±1 kg/m³ and table Г1 gives ±0.5"),
        ("АН", 0.5, "no model АНТ-1"),
    ):
        give(model, limit)
        with pytest.raises(InputError, match=words):
            start(lab)
    give("aht-1", "0,5")
    assert lab.runs.get(start(lab)).open_jobs


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"temperature_c": {"uncertainty": 0.01}}, r"temperature_c\.k"),
        ({"temperature_c": {"range": (50, 0)}}, r"temperature_c\.range"),
        ({"temperature_c": {"error": -0.05}}, r"temperature_c\.error"),
        ({"temperature_c": {"corrections": [(20, 20.01)]}}, r"corrections\[1\]\[2\]"),
        ({"pressure_hpa": {"error": 1}}, "pressure_hpa: is not measured"),
    ],
)
def test_a_slip_in_a_certificate_is_named(lab, changes, field):
    with pytest.raises(InputError, match=field):
        change(lab, "thermometer", **changes)


def test_a_correction_is_interpolated_never_extrapolated_and_has_one_owner(lab):
    change(lab, "thermometer", temperature_c=scale(0, 50, 0.05, corrections=[(20, 0.03), (10, -0.01)]))
    [thermometer] = having(lab, Purpose.THERMOMETER)
    at = thermometer.temperature_c.correction_at
    assert [at(0), at(12.5), at(20), at(40)] == pytest.approx([-0.01, 0, 0.03, 0.03])
    lab.registers.save([thermometer.model_copy(update={"serial": "2"})])
    with pytest.raises(InputError, match=r"only one of no\. ДЕМО-2, 2"):
        start(lab)


def test_a_record_keeps_its_corrections_and_is_found_from_its_standard(lab, areolab):
    liquid = scale(0, 50, 0.05, uncertainty=0.012, k=2, corrections=[(15, 0.25)])
    change(lab, "thermometer", temperature_c=liquid)
    change(lab, "barometer", pressure_hpa=scale(600, 1100, 0.3, corrections=[(1000, -1.5)]))
    shared = {"owner": OWNER, "model": "АН", "range_kg_m3": (860, 890), "type_number": TYPE_NUMBER}
    listed = shared | {"as_standard": {"registry_number": "00000.00.1Р.00000001"}}
    with pytest.raises(InputError, match="each separately"):
        box_of(listed, "1 2")
    with pytest.raises(InputError, match=r"as_standard\.scheme"):
        box_of(shared | {"as_standard": {"rank": "1Р"}}, "1")
    run = start_run(lab, COMPARISON, lab.jobs.receive(box_of(listed, "1")), MORNING)
    [record] = Operator(lab, run.id).work()
    change(lab, "thermometer", serial="Т-9", title="Другое имя", temperature_c=scale(0, 50, 0.05))

    paper = lab.records.get(record.id).paper
    assert record.as_standard and paper.as_standard.registry_number.endswith("01")
    [measure] = next(one for one in paper.means if one.serial == "ДЕМО-2").measures
    assert (measure.uncertainty, measure.k, measure.unit, measure.corrections) == (
        0.012,
        2,
        "°C",
        ((15, 0.25),),
    )
    stored = {one.values["temperature_c"] for one in lab.runs.readings(run.id, Role.THERMOMETER)}
    for mark in record.worksheet["marks"]:
        [line, *_] = (one for one in paper.corrected if one.value == mark["liquid_temperature_c"])
        assert line.shown in stored and line.value - line.shown == pytest.approx(0.25)
    pdf = "".join(
        page.extract_text() for page in PdfReader(io.BytesIO(protocol_pdf(record.as_sealed()))).pages
    )
    assert all(words in pdf for words in ("+0,25", "−1,5", "0,012 °C (k = 2)"))

    def call(*words):
        return areolab("--lab", lab.folder, "register", *words)

    assert call("retire", "standards", "т-9").status == 0
    assert [one.serial for one in lab.registers.retired(Standard)] == ["Т-9"]
    assert record.number in call("relying", "Т-9", "--since", "18.12.2026", "--until", "2026-12-18").out
    assert call("relying", "Т-9", "--since", "19.12.2026", "--json").json == {"records": []}
    assert call("relying", "ДЕМО-1", "--json").json == {"records": []}
    assert all(words in call("history", "standards", "Т-9").out for words in ("ДЕМО-2", "0.012", "Taken off"))


@pytest.mark.parametrize(("choice", "recorded"), [("again", 993.3), ("keep", 745)])
def test_a_pressure_typed_in_mm_hg_is_queried_before_it_is_kept(lab, choice, recorded):
    operator = Operator(lab, start(lab, COMPARISON, model="АН", span=(860, 890)))
    air = {"temperature_c": 20, "pressure_hpa": 745, "humidity_pct": 50}
    operator.at("1.inspection", lambda _: operator.runner.use_keyboard(Role.AMBIENT))
    operator.at("room", lambda _: Answer(numbers=air)).at("room", lambda _: Answer(choice))
    if choice == "again":
        operator.at("room", lambda _: Answer(numbers=air | {"pressure_hpa": 993.3}))
    [record] = operator.work()
    assert sum("mm Hg, that is 993.25 hPa" in text for text in operator.warnings) == 1
    typed = [one for one in lab.runs.readings(operator.run_id, Role.AMBIENT) if one.source == "keyboard"]
    assert {(one.uncorrected or one.values)["pressure_hpa"] for one in typed} == {recorded}
    assert ("745 необычно" in str(record.result["warnings"])) == (choice == "keep")


def test_typed_air_is_corrected_once(lab):
    change(lab, "barometer", pressure_hpa=scale(600, 1100, 0.3, corrections=[(1000, -1.5)]))
    operator = Operator(lab, start(lab, COMPARISON, model="АН", span=(860, 890)))
    operator.at("wash", lambda prompt: operator.runner.use_keyboard(Role.AMBIENT))
    air = {"temperature_c": 20, "pressure_hpa": 1000, "humidity_pct": 50}
    operator.when(
        lambda event: isinstance(event, Prompt) and len(event.fields) == 3,
        lambda prompt: Answer("", air),
    )
    [record] = operator.work()
    assert [mark["air"]["pressure_hpa"] for mark in record.worksheet["marks"]] == [998.5] * 3


def test_what_falls_due(lab):
    def due(*day):
        found = [one for one in falling_due(lab, date(*day)) if one.screen != "fgis"]
        return [(one.date, str(one.text)[:21], one.screen) for one in found]

    def verify(at):
        [record] = Operator(lab, start(lab, COMPARISON, model="АН", span=(860, 890)), at).work()
        return record

    first = verify(MORNING)
    assert due(2026, 12, 21) == [(date(2026, 12, 21), "Records awaiting appr", "journal")]
    lab.record_writer.approve([first.id])
    assert due(2027, 11, 16) == []
    assert due(2027, 11, 17) == [(date(2027, 12, 17), "Verification ends for", "journal")]
    lab.record_writer.approve([verify(MORNING + 340 * 86400).id])
    change(lab, "loupe", valid_until="01.12.2027")
    assert due(2027, 12, 5) == [(date(2027, 12, 1), "End of validity: Лупа", "registers")]


def test_a_renamed_person_keeps_their_password_and_their_session(lab):
    old = Person(last_name="Первая", first_name="Тест", rank=AccessLevel.ADMINISTRATOR)
    lab.registers.save([old])
    lab.registers.set_password("Первая", PASSWORD)
    lab.registers.edit(old, old.model_copy(update={"last_name": "Вторая"}))
    assert lab.access.require(AccessLevel.ADMINISTRATOR) == "Вторая Тест"
    assert lab.access.sign_in("вторая", PASSWORD).all_keys == ("первая тест", "вторая тест")
    assert [one.entry.last_name for one in lab.registers.versions(Person, "вторая тест")] == [
        "Первая",
        "Вторая",
    ]
    with pytest.raises(InputError, match="is not one of"):
        lab.access.sign_in("Первая", PASSWORD)


def test_signing_in_on_the_command_line(lab, areolab, tmp_path, monkeypatch):
    def call(*words):
        return areolab("--lab", lab.folder, *words)

    path = tmp_path / "реестры.toml"
    text = '[[staff]]\nlast_name = "Первый"\nfirst_name = "Тест"\nrank = "Administrator"\n'
    text += '[[owners]]\nname = "АО"'
    path.write_bytes(text.encode("cp1251"))
    monkeypatch.setattr("sys.stdin", io.StringIO())
    assert call("register", "import", path).status == 0
    assert "no passwords" in call("--user", "Первый", "due").err
    assert "AREOLAB_NEW_PASSWORD" in call("password", "Первый").err
    monkeypatch.setenv("AREOLAB_NEW_PASSWORD", PASSWORD)
    assert call("password", "Первый").status == 0
    assert "--user" in call("register", "import", path).err
    assert call("password", "Первый").status == 2
    listing = call("register", "list", "--json").out
    assert "АО" in listing and "Первый" in listing and "argon2" not in listing
    monkeypatch.setenv("AREOLAB_PASSWORD", "не тот пароль")
    assert "is wrong" in call("--user", "Первый", "register", "import", path).err
    monkeypatch.setenv("AREOLAB_PASSWORD", PASSWORD)
    assert call("--user", "первый", "register", "import", path).status == 0
    assert lab.registers.versions(Person, "первый тест")[-1].author == "Первый Тест"
