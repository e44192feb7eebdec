"""ГОСТ Р 8.787. The reference cases themselves run in tests/station/test_calc.py."""

import math
import tomllib
from io import BytesIO
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from methods.figures import figures
from methods.messages import InputError
from methods.paperwork import Paperwork
from reports import rail
from station.catalog import evaluate
from station.models.work import work_of
from station.worksheets.files import example_path

CASES = Path(__file__).parents[2] / "station" / "cases"
ANNEX_D, ANNEX_I = (
    CASES / "rail-mass-gost-8.787-annex-d.toml",
    CASES / "rail-weighing-gost-8.787-annex-i.toml",
)
TRAIN, WEIGHED = example_path("rail-tank-mass"), example_path("rail-weighing")
WHOLE = {"kind": "whole-train", "loaded_error_t": 0.3, "empty_error_t": 0.1}
#: (32) for 963.2 kg/m³ in air of 1.239357 kg/m³.
BUOYANCY = (8000 - 1.239357) * 963.2 / (8000 * (963.2 - 1.239357))


def keys(path, tank=None, **changes):
    sheet = tomllib.loads(Path(path).read_text(encoding="utf-8")) | changes
    if tank:
        sheet["tanks"][-1] |= tank
    return {key: value for key, value in sheet.items() if value is not None}


def result(*args, **changes):
    return evaluate(keys(*args, **changes))[1]


def box(number, level_mm=2000, **more):
    """A tank that holds 30 dm³ a millimetre, at 20 °C."""
    rows = [[cm, cm * 300] for cm in range(0, 310, 10)]
    return {"number": number, "level_mm": level_mm, "temperature_c": 20, "table_cm_dm3": rows} | more


def portable(*tanks):
    return result(ANNEX_D, sampling="portable", density=None, tanks=list(tanks))


def test_the_type_62_example_of_11_2_3():
    tank = {"level_mm": 2806, "water_level_mm": 0, "table_cm_dm3": [[280, 70705], [281, 70865]]}
    assert result(ANNEX_D, tank).tanks[0].liquid_m3 == pytest.approx(70.801, abs=1e-9)


def test_a_mean_level_is_rounded_to_a_millimetre():
    assert result(ANNEX_D, tanks=[box("1", 1999.5)]).volume_m3 == pytest.approx(60)


def test_an_aluminium_dipstick_expands_more():
    found = result(ANNEX_D, dipstick="Aluminium", tanks=[box("1", temperature_c=70)])
    assert found.volume_m3 == pytest.approx(60 * (1 + 60.5e-6 * 50))


def test_a_sample_from_each_tank_gives_each_its_own_density():
    tanks = [
        keys(ANNEX_D)["tanks"][0] | {"density_kg_m3": 946, "density_temperature_c": 40.2},
        box("2", density_kg_m3=950, density_temperature_c=20),
    ]
    found = result(ANNEX_D, sampling="each-tank", instrument="density-meter", density=None, tanks=tanks)
    assert [tank.gross_t for tank in found.tanks] == pytest.approx([68.15866, 57], abs=1e-4)
    assert found.tanks[0].gross_error_pct == pytest.approx(0.589816, abs=1e-5)
    assert found.density_15_kg_m3 is None


def test_a_portable_meter_in_some_tanks_gives_all_the_mean_by_volume():
    found = portable(box("1", 1000, density_kg_m3=930), box("2", density_kg_m3=960), box("3"))
    assert [tank.gross_t for tank in found.tanks] == pytest.approx([28.5, 57, 57])
    density_pct = math.hypot(150 / 930 * 30, 150 / 960 * 60) / 90
    expected = 1.1 * math.hypot(0.5, 0.15, 0.059 * 0.5, 0.05, density_pct)
    assert found.tanks[2].gross_error_pct == pytest.approx(expected)


def test_a_portable_meter_warns_of_a_tank_at_another_temperature():
    found = portable(box("1", density_kg_m3=950), box("2", density_kg_m3=950), box("3", temperature_c=30))
    assert [str(one.message)[:7] for one in found.warnings if one.clause == "11.6.3.2"] == ["tank 3:"]


def test_too_few_measured_tanks_void_the_train():
    assert [one.clause for one in portable(box("1", density_kg_m3=950), box("2")).violations] == ["11.3.3.3"]


@pytest.mark.parametrize(
    ("path", "tank", "changes", "clauses"),
    [
        (TRAIN, {"temperature_c": 90}, {"air_temperature_c": -40}, []),
        (TRAIN, {"temperature_c": 90.1}, {}, ["9.1.2"]),
        (TRAIN, {"temperature_c": 39.9}, {}, ["9.1.2"]),
        (TRAIN, None, {"grade": "м-100 вп"}, ["9.1.2"]),
        (TRAIN, None, {"air_temperature_c": -40.1}, ["9.1.1"]),
        (TRAIN, None, {"lab_air": {"pressure_kpa": 97.2, "humidity_pct": 81}}, ["9.1.3", "9.1.3"]),
        (TRAIN, None, {"grade": "F5"}, ["9.2", "9.2"]),
        (TRAIN, {"sampled": False}, {}, ["10.4.5"]),
        (ANNEX_D, None, {"tanks": [box("1", 500)]}, ["4.1.2", "4.1.2"]),
        (WEIGHED, None, {"grade": 40}, []),
        (WEIGHED, None, {"grade": "Ф12"}, ["9.2", "9.2"]),
        (WEIGHED, None, {"grade": "Ф5"}, ["9.2", "9.2", "9.2"]),
        (WEIGHED, {"temperature_c": 30}, {}, ["9.1.2"]),
        (
            ANNEX_I,
            None,
            {"scale": {"kind": "in-motion", "accuracy_class": 0.5, "capacity_t": 100}},
            ["4.1.2"] * 2,
        ),
    ],
)
def test_what_voids_a_measurement(path, tank, changes, clauses):
    found = result(path, tank, **changes)
    assert [one.clause for one in found.violations] == clauses
    assert found.verdict == ("void" if clauses else "computed")


def test_every_bad_row_is_named_and_there_is_no_total():
    with pytest.raises(InputError) as refused:
        result(
            ANNEX_D,
            tanks=[box("A"), box("B", 3001), box("C", water_level_mm=2000), box("D", table_cm_dm3=[])],
        )
    assert [(one.field, str(one.cause)[:6]) for one in refused.value.problems] == [
        ("tanks[2].level_mm", "tank B"),
        ("tanks[3].level_mm", "tank C"),
        ("tanks[4].table_cm_dm3", "tank D"),
    ]


@pytest.mark.parametrize(
    ("path", "tank", "changes", "field"),
    [
        (TRAIN, {"number": "5826 1957"}, {}, "tanks[2].number"),
        (TRAIN, {"density_kg_m3": 940}, {}, "tanks[2].density_kg_m3"),
        (TRAIN, {"level_mm": 0}, {}, "tanks[2].level_mm"),
        (TRAIN, None, {"density": None}, "density"),
        (TRAIN, None, {"density": None, "sampling": "portable"}, "tanks"),
        (WEIGHED, {"loaded_t": 20}, {}, "tanks[2].loaded_t"),
        (WEIGHED, {"loaded_t": 201}, {}, "tanks[2].loaded_t"),
        (WEIGHED, {"empty_t": None}, {}, "tanks[2].empty_t"),
        (WEIGHED, None, {"loaded_t": 170, "empty_t": 50}, "loaded_t"),
        (
            WEIGHED,
            None,
            {"scale": {"kind": "in-motion", "accuracy_class": 0.2, "capacity_t": 88}},
            "tanks[2].loaded_t",
        ),
        (ANNEX_I, None, {"scale": {"kind": "static"}}, "scale.interval_kg"),
        (ANNEX_I, None, {"density_15_kg_m3": 700}, "density_15_kg_m3"),
    ],
)
def test_refused_input(path, tank, changes, field):
    with pytest.raises(InputError) as refused:
        result(path, tank, **changes)
    assert [one.field for one in refused.value.problems] == [field]


def test_weighed_tanks_add_up():
    found = result(WEIGHED)
    assert found.gross_t == pytest.approx((62.82 + 66.56) * BUOYANCY)
    assert found.gross_error_pct == pytest.approx(100 * math.hypot(0.06, 0.04, 0.06, 0.04) / found.gross_t)


def test_a_light_load_in_motion_has_the_error_of_35_percent_of_the_capacity():
    found = result(ANNEX_I, scale={"kind": "in-motion", "accuracy_class": 0.2, "capacity_t": 100})
    assert (found.weighings[0].loaded_error_t, found.weighings[0].empty_error_t) == pytest.approx(
        (0.127, 0.07)
    )


def whole_train():
    tanks = [{"number": str(50_000_000 + n), "type": "62"} for n in range(25)]
    return keys(WEIGHED, scale=WHOLE, loaded_t=260, empty_t=70, tanks=tanks)


def test_a_whole_train_takes_the_scale_s_stated_errors():
    found = evaluate(whole_train())[1]
    assert found.gross_t == pytest.approx(190 * BUOYANCY)
    assert found.gross_error_pct == pytest.approx(100 * math.hypot(0.3, 0.1) / (190 * BUOYANCY))


@pytest.mark.parametrize(
    ("sheet", "annexes", "gross"),
    [
        (keys(CASES / "rail-mass-train.toml"), "АВ", 190.303),
        (keys(ANNEX_I), "Е", 39.315),
        (whole_train(), "Ж", round(190 * BUOYANCY, 3)),
    ],
)
def test_the_journals_hold_every_tank_and_the_total(sheet, annexes, gross):
    work = work_of(sheet, Paperwork())
    printed = " ".join(page.extract_text() for page in PdfReader(BytesIO(rail.protocol_pdf(work))).pages)
    book = load_workbook(BytesIO(rail.journal_xlsx(work)))
    assert all(f"(приложение {annex})" in printed for annex in annexes)
    assert all(tank["number"] in printed for tank in sheet.get("tanks", ()))
    assert f"Масса брутто: {gross:.3f}".replace(".", ",") in printed
    assert book.sheetnames[: len(annexes)] == [f"Приложение {annex}" for annex in annexes]
    assert any(gross in row for row in book[f"Приложение {annexes[-1]}"].values)


def test_a_void_journal_says_so_on_every_sheet_and_a_number_stays_text():
    work = work_of(keys(TRAIN, {"number": "=1+1", "temperature_c": 95}), Paperwork())
    book = load_workbook(BytesIO(rail.journal_xlsx(work)))
    for page in book:
        cells = [cell for row in page.iter_rows() for cell in row]
        assert any("недействителен" in str(cell.value) for cell in cells)
        assert not any(cell.data_type == "f" for cell in cells)


def test_an_error_just_past_table_2_shows_the_digit_that_decides():
    """100·√(0.06² + 0.04²) / (18.005 t · 1.0011332) is 0.40005 %, and 0.40 % is allowed."""
    found = result(ANNEX_I, loaded_t=42.235)
    shown = {one.key: str(one.value) for one in figures(found)}
    assert (found.verdict, shown["gross_error_pct"]) == ("void", "0.4001")


@pytest.mark.parametrize("fault", [{"level_mm": 3900}, {"density_temperature_c": 20}])
def test_a_train_that_is_wrong_throughout_is_refused_in_a_page(fault):
    with pytest.raises(InputError) as refused:
        result(ANNEX_D, tanks=[box(str(number)) | fault for number in range(80)])
    assert len(refused.value.problems) == 51 and str(refused.value).endswith("and 30 more faults")
