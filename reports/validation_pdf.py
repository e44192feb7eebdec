"""The report of the software's validation, for an assessor (ISO/IEC 17025 7.11)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain, groupby

from reportlab.platypus import Flowable, PageBreak

from methods.results import Verdict
from methods.uncertainty.budget import places_for
from reports import numbers
from reports.pdf import blocks, page, tables, text
from reports.pdf.text import bold, paragraph
from reports.validation import Case, Check
from reports.validation_readings import READINGS

Numbered = Sequence[tuple[int, Case]]

_TITLE = "Протокол проверки программного обеспечения"
_VERDICTS = {
    Verdict.FIT: "пригодно",
    Verdict.UNFIT: "непригодно",
    Verdict.VOID: "недействительно",
    Verdict.COMPUTED: "вычислено",
}
#: The cells of a printed table go in so many columns, side by side.
_ABREAST = 3
_PROSE = text.BODY.clone("prose", spaceAfter=4)
_SCOPE = (
    "Все значения в графах «Вычислено» получены на этом компьютере при составлении протокола, тем же "
    "кодом, который обрабатывает измерения. Значение сходится, если отличается от ожидаемого не более чем "
    "на допуск. Допуск относится к вычислению и не является погрешностью измерений.",
    "Ожидаемые значения получены без этой программы; их источник назван под заголовком каждого примера. "
    "Исходные данные примеров раздела 5 лежат в папке station/cases установленной программы, в файлах с "
    "указанными именами. Команда areolab calc ФАЙЛ покажет ход расчёта. Примеры с пометкой "
    "«Независимый расчёт» воспроизводит файл tests/methods/reference_values.py из исходных текстов.",
    "В ГОСТ Р 8.595 числовых примеров нет, поэтому его формулы проверены независимым расчётом. Этот стандарт "
    "значится отменённым; ГОСТ 8.587-2019 и ГОСТ Р 8.1008-2022 программа не реализует. Коэффициенты "
    "Р 50.2.076 не сверены с его текстом: напечатанными значениями подтверждены группа дизельных топлив и "
    "мазутов и сжимаемость нефти, остальные взяты из открытых реализаций.",
    "Проверка не охватывает связь с приборами, хранение записей и передачу сведений во ФГИС «Аршин». Она не "
    "заменяет аттестацию программы, которой требуют 11.6 ПМГ 65 и 5.2.6 ГОСТ Р 8.595.",
)


@dataclass(frozen=True)
class Identity:
    """What was validated, on what, and when."""

    version: str
    #: The version with the start of the checksum, as every document prints them.
    software: str
    checksum: str
    system: str
    day: date


def validation_pdf(cases: Sequence[Case], made: Identity) -> bytes:
    listed = list(enumerate(cases, 1))

    def story() -> list[Flowable]:
        sections = blocks.numbered(
            [
                (
                    "Сводка",
                    [
                        _summary(listed),
                        blocks.signature("Проверил", ""),
                        blocks.signature("Утвердил", ""),
                        PageBreak(),
                    ],
                ),
                ("Что и как проверено", [paragraph(one, _PROSE) for one in _SCOPE]),
                ("Как программа читает опечатки и неясные места документов", list(_readings())),
                ("Примеры и контрольные значения из документов", _cases(listed, printed=True)),
                ("Контрольные примеры методик", _cases(listed, printed=False)),
            ]
        )
        return [paragraph(_TITLE.upper(), text.TITLE), _head(made), _conclusion(listed), *chain(*sections)]

    title = f"{_TITLE} от {numbers.day(made.day)}"
    return page.render(story, title=title, author="", demo=False, software=made.software)


def _head(made: Identity) -> Flowable:
    head = blocks.fields(
        [
            ("Основание", "ГОСТ ISO/IEC 17025, 7.11; ГОСТ Р 8.654"),
            ("Программа, версия", f"Areolab {made.version}"),
            ("SHA-256 расчётного кода", made.checksum),
            ("Среда выполнения", made.system),
            ("Дата проверки", numbers.day(made.day)),
            ("Лаборатория", ""),
            ("Компьютер, инв. №", ""),
        ]
    )
    head.spaceBefore = head.spaceAfter = 6
    return head


def _conclusion(listed: Numbered) -> Flowable:
    failed = [number for number, case in listed if not case.passed]
    values = _count([one for _, case in listed for one in case.checks])
    counted = f"Сошлось примеров: {len(listed) - len(failed)} из {len(listed)}; значений: {values}."
    if failed:
        named = ", ".join(map(str, failed))
        return blocks.framed([bold(f"Проверка НЕ пройдена. Есть расхождения в примерах № {named}."), counted])
    return blocks.framed([bold("Проверка пройдена: вычисленные значения совпали с ожидаемыми."), counted])


def _summary(listed: Numbered) -> Flowable:
    rows = []
    for subject, grouped in groupby(listed, lambda pair: pair[1].subject):
        places, cases = zip(*grouped, strict=True)
        checks = [one for case in cases for one in case.checks]
        span = f"{places[0]}–{places[-1]}" if len(places) > 1 else str(places[0])
        standard = "контрольные значения" if cases[0].printed else cases[0].standard
        rows.append((subject, standard, span, _count(checks), _agrees(all(one.passed for one in checks))))
    head = ("Документ или методика", "Основа", "№ примеров", "Значений", "Сходится")
    return tables.table(head, rows, (35, 33, 11, 12, 9), left=(0, 1))


def _readings() -> Iterator[Flowable]:
    for document, rows in READINGS.items():
        table = tables.table(("Место", "В документе", "Принято"), rows, (17, 32, 51), left=(0, 1, 2))
        yield from blocks.together(paragraph(bold(document), text.TABLE_TITLE), table)


def _cases(listed: Numbered, printed: bool) -> list[Flowable]:
    story = []
    for number, case in listed:
        if case.printed is printed:
            cells = bool(case.argument) and case.checks[0].within is not None
            about = f"{case.standard}. {case.source}".lstrip(". ")
            if cells:
                about += f" Допуск: ±{numbers.raw(case.checks[0].within or 0)}."
                about += f" Сходится: {_count(case.checks)}."
            elif not printed:
                about += f" Файл: {case.name}.toml."
            note = paragraph(about, text.CELL)
            title = paragraph(bold(f"№ {number}. {case.title}"), text.TABLE_TITLE)
            story += blocks.together(title, note, _cells(case) if cells else _values(case))
    return story


def _values(case: Case) -> Flowable:
    rows = [
        (
            one.title,
            *_pair(one),
            f"±{numbers.raw(round(one.within, places_for(one.within, 3)))}" if one.within else "точно",
            _agrees(one.passed),
        )
        for one in case.checks
    ]
    return tables.table(
        ("Величина", "Ожидается", "Вычислено", "Допуск", "Сходится"), rows, (46, 16, 16, 12, 10)
    )


def _cells(case: Case) -> Flowable:
    """Read down, and then across."""
    cells = []
    column = numbers.column([float(str(one.expected)) for one in case.checks])
    for one, expected in zip(case.checks, column, strict=True):
        computed = _pair(one)[1]
        cells.append((bold(one.title), expected, computed if one.passed else bold(f"{computed} НЕТ")))
    height = -(-len(cells) // _ABREAST)
    cells += [(bold(""), "", "")] * (height * _ABREAST - len(cells))
    rows = [[cell for three in cells[row::height] for cell in three] for row in range(height)]
    return tables.table(
        (case.argument, "Ожидается", "Вычислено") * _ABREAST, rows, (1,) * 3 * _ABREAST, left=(), pad=0.7
    )


def _pair(one: Check) -> tuple[str, str]:
    """The expected and the computed value, to a digit or two past the tolerance."""
    if not isinstance(one.expected, int | float) or not isinstance(one.computed, int | float):
        return _word(one.expected), _word(one.computed)
    if not one.within:
        return numbers.raw(one.expected), numbers.raw(one.computed)
    places = places_for(one.within, 1)
    expected = numbers.raw(round(one.expected, places + 2), places_for(2 * one.within, 1))
    if isinstance(one.computed, int):
        return expected, numbers.raw(one.computed)
    return expected, numbers.fixed(one.computed, max(places + 1, len(expected.partition(",")[2])))


def _word(value: object) -> str:
    if isinstance(value, int | float):
        return numbers.raw(value)
    return next((word for verdict, word in _VERDICTS.items() if verdict == value), str(value or "—"))


def _count(checks: Sequence[Check]) -> str:
    return f"{sum(one.passed for one in checks)} из {len(checks)}"


def _agrees(passed: bool) -> str:
    return "да" if passed else bold("НЕТ")
