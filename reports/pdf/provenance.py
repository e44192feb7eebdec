"""Where a work's numbers came from: the means, their corrections, and the readings that were taken again."""

from reportlab.platypus import Flowable

from methods.paperwork import Corrected, MeansKind, Measure, Paperwork
from reports import numbers, wording
from reports.pdf import blocks, tables, text


def means(paper: Paperwork) -> list[Flowable]:
    """The means, and what their certificates say."""
    return [cited(paper), *_characteristics(paper)]


def cited(paper: Paperwork) -> Flowable:
    """Empty cells are left to fill in by hand."""
    rows = [
        (
            f"{each.title}, {each.rank}" if each.rank else each.title,
            f"инв. № {each.serial}"
            if each.serial_is_inventory
            else each.serial or ("" if each.kind is MeansKind.MI else "—"),
            each.registry_number,
            each.certificate,
            numbers.day(each.valid_until),
        )
        for each in paper.means
    ]
    head = ("Наименование", "Заводской №", "Рег. №", "Свидетельство", "Действует до")
    return tables.table(head, rows or [("",) * 5] * 3, (32, 13, 21, 21, 13))


def of_readings(paper: Paperwork) -> list[blocks.Section]:
    """The sections that follow the readings. Those of a typed worksheet are empty."""
    repeats = [(each.step, each.earlier, each.reason) for each in paper.repeats]
    queries = [(each.text, each.answer) for each in paper.queries]
    head = ("Операция", "Прежнее показание (в расчёт не вошло)", "Причина повтора")
    return [
        (
            "Источники показаний",
            [text.paragraph("; ".join(paper.sources) + ".", text.CELL)] if paper.sources else [],
        ),
        ("Поправки к показаниям", _corrections(paper)),
        ("Повторные измерения", [tables.table(head, repeats, (30, 36, 34), (0, 1, 2))] if repeats else []),
        (
            "Запросы программы",
            [tables.table(("Запрос", "Ответ"), queries, (72, 28), (0, 1))] if queries else [],
        ),
    ]


def _uncertainty(measure: Measure) -> str:
    if measure.uncertainty is None or measure.k is None:
        return "—"
    return f"{numbers.raw(measure.uncertainty)} {measure.unit} (k = {numbers.raw(measure.k)})"


def _characteristics(paper: Paperwork) -> list[Flowable]:
    rows = [
        (
            f"{one.title} {wording.number_sign(one.serial_is_inventory)} {one.serial}"
            if one.serial
            else one.title,
            f"{numbers.span(*measure.range)} {measure.unit}" if measure.range else "—",
            f"±{numbers.raw(measure.error)} {measure.unit}" if measure.error else "—",
            _uncertainty(measure),
        )
        for one in paper.means
        for measure in one.measures
    ]
    head = ("Наименование", "Диапазон", "Погрешность", "Неопределённость U")
    return [tables.table(head, rows, (42, 23, 14, 21))] if rows else []


def _figures(one: Corrected) -> tuple[str, str, str]:
    shown, correction, value = numbers.column([one.shown, round(one.value - one.shown, 4), one.value])
    return shown, ("+" if one.value > one.shown else "") + correction, value


def _corrections(paper: Paperwork) -> list[Flowable]:
    rows = [(one.step, one.quantity, *_figures(one)) for one in paper.corrected]
    if not rows:
        return []
    head = ("Операция", "Величина", "Показание", "Поправка", "С поправкой")
    note = "Поправки взяты из свидетельств средств поверки. В остальных разделах значения даны с поправками."
    return [tables.table(head, rows, (33, 28, 13, 12, 14), left=(0, 1)), text.paragraph(note, text.NOTE)]
