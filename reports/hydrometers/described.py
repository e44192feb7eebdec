"""What a hydrometer's protocol and its calibration certificate both say: whose data, and what corrections."""

from collections.abc import Sequence

from methods.hydrometers.calibration import CalibratedMark
from methods.hydrometers.ranges import UnderProcedure
from methods.hydrometers.verdict import MarkResult
from methods.paperwork import AnyWork, Paperwork
from reports import numbers
from reports.pdf import blocks, tables, text

KG_M3 = "кг/м³"


def decimals(scale: str, division: float) -> int:
    """The least decimals of a mark: 1,000 beside 1,018. A density is written as it is engraved."""
    return 0 if scale == "density" else len(numbers.raw(division).partition(",")[2])


def span(ends: tuple[float, float], places: int, unit: str) -> tuple[str, str]:
    """The range as `Subject.span` holds it, and with its unit in any case."""
    bare = numbers.span(*ends, places)
    return bare if unit == KG_M3 else f"{bare} {unit}", f"{bare} {unit}"


def _with_version(title: str, version: int) -> str:
    return f"{title} (версия {version} в реестре лаборатории)" if version else title


def procedure(title: str, sheet: UnderProcedure) -> str:
    return _with_version(title, sheet.procedure.version if sheet.procedure else 0)


def type_of(paper: Paperwork, sheet: UnderProcedure) -> list[tuple[str, str]]:
    """The particular that names the lab's entry for the type, if the work had one."""
    if kind := paper.registered_type:
        return [("Тип", _with_version(kind.title or kind.key, kind.version))] if kind.version else []
    version = sheet.hydrometer.type_version
    return [("Тип", _with_version(sheet.hydrometer.model, version))] if version else []


def meniscus(read_at_top: bool) -> str:
    return f"отсчёт по {'верхнему' if read_at_top else 'нижнему'} краю мениска"


def corrections(
    work: AnyWork, marks: Sequence[MarkResult | CalibratedMark], unit: str, of_mark: int, places: int
) -> blocks.Section:
    """A line for each correction at each mark. `of_mark` and `places` are the decimals of the two."""
    head = [f"Отметка, {unit}", "Поправка", f"Значение, {unit}", f"То же, {KG_M3}"][: 3 + (unit != KG_M3)]
    rows = [
        [
            numbers.raw(mark.nominal, of_mark),
            work.say(line.title),
            numbers.fixed(line.value, places, signed=True),
            numbers.fixed(line.value_kg_m3, 3, signed=True),
        ][: len(head)]
        for mark in marks
        for line in (mark.capillary, *mark.adjustments)
        if line
    ]
    note = "Поправки уже учтены в результатах: каждая прибавлена к действительному значению отметки."
    if any(mark.capillary for mark in marks):
        note += " Капиллярная поправка входит в него через массы менисков поверочной и рабочей жидкостей."
    table = [tables.table(head, rows, (17, 49, 18, 16)[: len(head)], left=(1,))] if rows else []
    return "Поправки к действительному значению", table and [*table, text.paragraph(note, text.NOTE)]
