"""Sample verifications, built from the worksheets in station/cases. Every number is a placeholder."""

import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

from methods.paperwork import Paperwork
from reports.hydrometers import Verification
from station.catalog import evaluate

CASES = Path(__file__).parents[2] / "station" / "cases"
FIT, UNFIT, VOID = "hydrostatic-fit", "comparison-unfit", "hydrostatic-void-drift"
AIR = {"temperature_c": 21.4, "pressure_hpa": 996.0, "humidity_pct": 44.0}
FAILED_INSPECTION = {"inspection": {"defects": ["ballast"], "note": "Дробь пересыпается"}, "air": AIR}
LAB = {
    "name": "Поверочная лаборатория (демо)",
    "address": "Адрес лаборатории (демо)",
    "accreditation": "RA.RU.000000",
    "sign_cipher": "ДЕМ",
}
MEANS = [
    {
        "title": title,
        "kind": kind,
        "registry_number": number,
        "serial": f"00{row}",
        "certificate": f"С-ДЕМ/01-06-2026/{row}",
        "valid_until": "31.05.2027",
    }
    for row, (title, kind, number) in enumerate(
        [
            ("Установка гидростатического взвешивания", "uve", "0.0.ДЕМ.0000.2026"),
            ("Термометр лабораторный", "mieta", "00000.00.3Р.00000000"),
            ("Термогигрометр", "mi", "00000-00"),
            ("Штангенциркуль", "mi", "00000-01"),
        ],
        1,
    )
]


def worksheet(case=FIT):
    return tomllib.loads((CASES / f"{case}.toml").read_text(encoding="utf-8"))


def sample(case=FIT, sheet=None, **paperwork):
    """A complete record of `case`. `sheet` replaces worksheet keys, and the rest replaces paperwork."""
    parsed, result = evaluate(worksheet(case) | (sheet or {}))
    start = datetime(2026, 12, 18, 7, 0, tzinfo=UTC)
    keys = ["liquid", "in_air", "marks[1]", "marks[2]", "marks[3]"]
    fields = {
        "number": "2026-0001",
        "date": "18.12.2026",
        "utc_offset_min": 180,
        "valid_until": "17.12.2030",
        "lab": LAB,
        "verifier": "Поверитель (демо)",
        "owner": "Владелец (демо)",
        "type_number": "00000-00",
        "manufacture_year": 2024,
        "means": MEANS,
        "findings": [f"Замечание (п. {each.clause})" for each in result.violations + result.reasons],
        "sources": ["Весы: MT-SICS", "Термометр: ввод с клавиатуры"],
        "times": [(key, start + timedelta(minutes=7 * step)) for step, key in enumerate(keys)],
        "software": "Areolab 0.0",
    }
    return Verification(Paperwork(**fields | paperwork), parsed, result)


def bare(case=FIT, sheet=None):
    """A typed worksheet with no paperwork at all."""
    return Verification(Paperwork(), *evaluate(worksheet(case) | (sheet or {})))
