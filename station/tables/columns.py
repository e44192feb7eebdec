"""Lists whose columns are found by their heads, in Russian or English, with the units that the heads name."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from methods.inputs import brief, to_number
from methods.messages import InputError, Message, Problem, refusal_of, refuse
from station.files import blaming
from station.tables.rows import HEAD_ROWS, DateText, Row, read_rows
from station.tables.workbooks import UNSAVED

_EXPONENT = re.compile(r"[-+−]?[0-9](?:[.,]([0-9]+))?[eE]\+([0-9]{1,3})")
#: With both signs, the last is the decimal one.
_GROUPED = re.compile(r"[-+−]?[0-9]{1,3}([.,])[0-9]{3}(\1[0-9]{3})*(?!\1)[.,][0-9]+")
#: What a spreadsheet shows for a failed formula, or in too narrow a column.
_ERROR = re.compile(r"#([A-ZА-Я/0]{3,9}[!?]|N/A|Н/Д|##+)|Err:[0-9]+")
_TOTAL = re.compile(r"(итого|всего)\b|totals?($| (of|for|[0-9]))")
_ANSWERS = {
    **dict.fromkeys(("да", "yes", "+", "1", "x", "х", "v", "✓", "true", "истина"), True),
    **dict.fromkeys(("нет", "no", "0", "false", "ложь"), False),
}


@dataclass(frozen=True)
class Unit:
    title: Message
    #: How heads spell it, as a pattern for `folded` text.
    spelt: str
    #: In millimetres, cubic decimetres or tonnes.
    size: float


UNITS: Mapping[str, Unit] = {
    "mm": Unit(Message("mm"), "мм|mm", 1),
    "cm": Unit(Message("cm"), "[сc][мm]", 10),
    "m": Unit(Message("m"), r"(?<!куб )[мm](?! куб)", 1000),
    "dm3": Unit(Message("dm³ (litres)"), r"[дd][мm] ?3|куб дм|дм куб|л|l|литр\w*|lit(re|er)s?", 1),
    "m3": Unit(Message("m³"), "[мm] ?3|куб м|м куб", 1000),
    "t": Unit(Message("t"), r"т|t|тонн\w*|tonnes?", 1),
    "kg": Unit(Message("kg"), "кг|kg", 0.001),
}
LENGTHS, VOLUMES, MASSES = ("mm", "cm", "m"), ("dm3", "m3"), ("t", "kg")


@dataclass(frozen=True)
class Column:
    key: str
    title: Message
    #: A pattern that is searched for in a `folded` head. The first column that matches takes the head.
    head: str
    required: bool = True
    numeric: bool = False
    #: The keys of `UNITS` that it may be in. Its numbers are given in the first.
    units: tuple[str, ...] = ()
    #: Its cells say yes or no.
    flag: bool = False

    def unit_in(self, head: str) -> str:
        found = [key for key in self.units if re.search(rf"\b({UNITS[key].spelt})\b", folded(head))]
        return found[0] if len(found) == 1 else ""

    def number(self, text: str, unit: str) -> float:
        _check_unspoilt(text)
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        if unit in ("mm", "cm", "kg") and re.fullmatch(
            r"[1-9][0-9]{0,2}[.,](?!000)[0-9]{3}|[1-9][.,]000", text
        ):
            cause = Message(
                "“{value}” may be thousands or a fraction; write thousands with no sign", value=text
            )
            raise refuse("", cause)
        scale = UNITS[unit].size / UNITS[self.units[0]].size if self.units else 1
        return round(to_number(text) * scale, 9)


def _check_unspoilt(cell: str) -> None:
    """Refuse what a spreadsheet has put in place of the value that was typed."""
    if cell == UNSAVED:
        cause = Message("is a formula with no saved value; recalculate the file in a spreadsheet and save it")
        raise refuse("", cause)
    if _ERROR.fullmatch(cell):
        raise refuse("", Message("shows the spreadsheet's error {value}", value=brief(cell)))
    shortened = _EXPONENT.fullmatch(cell)
    if isinstance(cell, DateText) or (shortened and int(shortened[2]) > len(shortened[1] or "")):
        cause = Message(
            "the spreadsheet has made “{value}” of it; format the column as text, and type it again",
            value=brief(cell),
        )
        raise refuse("", cause)


class UnitQuestion(InputError):
    """Heads that name no unit. Read the file again with `units`: a unit's key for each column's key."""

    def __init__(self, columns: Sequence[Column]) -> None:
        causes = (
            Message(
                "the unit of “{column}” is not stated; name it in the head: {choices}",
                column=column.title,
                choices=", ".join(column.units),
            )
            for column in columns
        )
        super().__init__(*(Problem("", cause) for cause in causes))
        self.columns = tuple(columns)


@dataclass(frozen=True)
class Line:
    number: int
    #: By the column's key, without the empty cells.
    values: dict[str, str | float] = field(default_factory=dict)


def folded(head: str) -> str:
    """Lower-case words with single spaces between them."""
    plain = head[:200].lower().replace("ё", "е").replace("³", "3").replace("^", "")
    return " ".join(re.findall(r"[^\W_]+|[№#/]", plain))


def column_of(head: str, columns: Sequence[Column]) -> Column | None:
    text = "" if is_figure(head) else folded(head)
    if not text or re.match(r"(дата|время|date|time)\b", text):
        return None
    return next((column for column in columns if re.search(column.head, text)), None)


def is_figure(cell: str) -> bool:
    """It is a number, or was meant to be one."""
    return bool(re.match(r"[-+−–]?[.,]?\d", cell) or _ERROR.fullmatch(cell))


def is_blank(cell: str) -> bool:
    return not cell.strip("-–—")


def is_data(row: Row) -> bool:
    """It is not a row of totals, of dashes, or of the numbers 1, 2, 3… that forms have under their heads."""
    cells = [cell for cell in row.cells if cell]
    counts_columns = len(cells) > 2 and all(cell == str(place) for place, cell in enumerate(cells, 1))
    return not (counts_columns or all(map(is_blank, cells)) or _TOTAL.match(folded(cells[0])))


def under_heads(heads: Row, below: Row | None) -> Row | None:
    """The heads with their units, if those stand in a row of their own."""
    spelt = "|".join(unit.spelt for unit in UNITS.values())
    if not below or any(map(is_figure, below.cells)):
        return None
    if not any(re.fullmatch(spelt, folded(cell)) for cell in below.cells):
        return None
    return Row(heads.number, tuple(f"{head} {below.cell(place)}" for place, head in enumerate(heads.cells)))


def in_row(number: int, cause: Message, column: Message | str = "") -> Problem:
    if column:
        cause = Message("{label}: {cause}", label=column, cause=cause)
    return Problem("", Message("row {number}: {cause}", number=number, cause=cause))


def overflow(row: Row, heads: Row) -> list[Problem]:
    """Cells past the last head: as a rule, a decimal comma in a file that commas separate."""
    if len(row.cells) <= len(heads.cells):
        return []
    return [in_row(row.number, Message("has more cells than there are heads; check the separators"))]


def refuse_rows(problems: Sequence[Problem]) -> None:
    if problems:
        raise refusal_of(problems)


def repeats(numbered: Iterable[tuple[int, object]]) -> Iterator[Problem]:
    """Of rows' numbers and what tells the rows apart, each row that an earlier one equals."""
    first: dict[object, int] = {}
    for number, key in numbered:
        if (earlier := first.setdefault(key, number)) != number:
            yield in_row(number, Message("repeats the number in row {row}", row=earlier))


def read_list(path: Path, columns: Sequence[Column], units: Mapping[str, str] | None = None) -> list[Line]:
    """Every row under the heads, or a refusal that names each bad one. None is passed over in silence.

    Only titles above the heads, repeated heads, column numbers and a row of totals are not data.
    """
    needed = {column.key for column in columns if column.required}

    def known(row: Row) -> set[str]:
        return {column.key for cell in row.cells if (column := column_of(cell, columns))}

    with blaming(path):
        rows = read_rows(path, lambda row: needed <= known(row))
        heads = max(rows[:HEAD_ROWS], key=lambda row: (len(needed & (keys := known(row))), len(keys)))
        if lacking := [column for column in columns if column.key in needed - known(heads)]:
            causes = (Message("has no column headed “{column}”", column=one.title) for one in lacking)
            raise InputError(*(Problem("", cause) for cause in causes))
        above = rows[: rows.index(heads)]
        for at, earlier in enumerate(above, 1):
            if needed <= known(earlier) and any(any(map(is_figure, row.cells)) for row in above[at:]):
                cause = Message("starts a second list with other heads; make the two one list")
                raise InputError(in_row(heads.number, cause))
        body = rows[len(above) + 1 :]
        repeated = {heads.cells}
        if joined := under_heads(heads, body[0] if body else None):
            heads = joined
            repeated.add(body[0].cells)
        places = _places(heads, columns)
        stated = {
            column.key: column.unit_in(heads.cells[place]) or (units or {}).get(column.key, "")
            for place, column in places.items()
        }
        if unsure := [one for one in places.values() if one.units and stated[one.key] not in one.units]:
            raise UnitQuestion(unsure)
        lines, problems = [], []
        for row in body:
            if row.cells not in repeated and is_data(row):
                line, faults = _line(row, places, stated)
                lines.append(line)
                problems += overflow(row, heads) or faults
        refuse_rows(problems)
        if not lines:
            raise refuse("", Message("has no rows"))
        return lines


def _places(heads: Row, columns: Sequence[Column]) -> dict[int, Column]:
    places: dict[int, Column] = {}
    for place, head in enumerate(heads.cells):
        if column := column_of(head, columns):
            for earlier in (at for at, other in places.items() if other is column):
                cause = Message(
                    "both “{first}” and “{second}” may be “{column}”; rename or remove one",
                    first=brief(heads.cells[earlier]),
                    second=brief(head),
                    column=column.title,
                )
                raise InputError(in_row(heads.number, cause))
            places[place] = column
    return places


def _line(row: Row, places: Mapping[int, Column], units: Mapping[str, str]) -> tuple[Line, list[Problem]]:
    line, problems = Line(row.number), []
    for place, column in places.items():
        cell = row.cell(place)
        try:
            if place in row.merged:
                raise refuse("", Message("is merged with another cell; give each row its own value"))
            if is_blank(cell):
                if column.required:
                    raise refuse("", Message("is missing"))
                continue
            _check_unspoilt(cell)
            if column.flag:
                if cell.lower() not in _ANSWERS:
                    raise refuse("", Message("must be yes or no, not “{value}”", value=brief(cell)))
                line.values[column.key] = _ANSWERS[cell.lower()]
            elif column.numeric:
                line.values[column.key] = column.number(cell, units[column.key])
            else:  # A whole number may have been saved as 62.0.
                line.values[column.key] = re.sub(r"^([0-9]+)[.,]0$", r"\1", cell)
        except InputError as error:
            problems.append(in_row(row.number, error.problems[0].cause, column.title))
    return line, problems
