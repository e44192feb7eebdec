"""A calibration table from a file: one pair of columns, or several side by side as printed."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from methods.messages import InputError, Message, Problem, refuse
from methods.tanks.table import MAX_ROWS, Rows, checked
from station.files import blaming
from station.tables import columns
from station.tables.rows import Row, read_rows

_NO_RATE = r"^(?!.*(коэф|coef|погреш|error|/|на 1|\bper\b))"
LEVEL = columns.Column(
    "level",
    Message("Level"),
    _NO_RATE + r".*(уров|высот|взлив|level|height|depth|\bdip)|^[hн]\b|^([сc][мm]|мм|mm)$",
    units=("cm", "mm", "m"),
)
VOLUME = columns.Column(
    "volume",
    Message("Volume"),
    _NO_RATE + r".*(об[ъь]ем|вместим|емкост|volume|capacity)|^v\b|^([дd]?[мm]3|л|l|литры|litres|liters)$",
    units=columns.VOLUMES,
)
#: Sections of 0.2 to 5000 m², as dm³ a centimetre. Outside them a unit is wrong.
_SECTION = (2, 50_000)
_MAX_WORDS = 20_000

Pair = tuple[int, int]


def read_table(path: Path, units: Mapping[str, str] | None = None) -> Rows:
    """Rows of cm and dm³ by rising level. `units` answers a `UnitQuestion`; a head's own unit prevails."""
    with blaming(path):
        rows = read_rows(path, _pairs)
        found, numbers, problems = list[tuple[float, float]](), list[int](), list[Problem]()
        for heads, pairs, body in _blocks(rows):
            stated = _units(heads, pairs, units or {})
            for row in body:
                if any(map(columns.is_figure, row.cells)) and (extra := columns.overflow(row, heads)):
                    problems += extra
                    continue
                for pair in pairs:
                    try:
                        if any(columns.is_figure(row.cell(place)) for place in pair):
                            level, volume = pair
                            found.append(
                                (_value(row, level, LEVEL, stated), _value(row, volume, VOLUME, stated))
                            )
                            numbers.append(row.number)
                    except InputError as error:
                        problems += error.problems
                if len(found) + len(problems) > MAX_ROWS:
                    raise refuse("", Message("may have at most {count} entries", count=MAX_ROWS))
        columns.refuse_rows(problems)
        table = checked(found, numbers)
        (low, least), (high, most) = table[0], table[-1]
        if not _SECTION[0] <= (most - least) / (high - low) <= _SECTION[1]:
            cause = Message(
                "no tank holds {volume:.9g} dm³ at {level:g} cm; check the units", volume=most, level=high
            )
            raise refuse("", cause)
        return table


def _value(row: Row, place: int, column: columns.Column, units: Mapping[int, str]) -> float:
    cell = row.cell(place)
    try:
        return column.number(cell, units[place])
    except InputError as error:
        cause = Message("is missing") if columns.is_blank(cell) else error.problems[0].cause
        raise InputError(columns.in_row(row.number, cause, column.title)) from None


def _pairs(row: Row) -> list[Pair]:
    """Each level's column with the first volume's after it. A lone pair may stand either way round."""
    if any(map(columns.is_figure, row.cells)):
        return []
    kinds = [columns.column_of(cell, (VOLUME, LEVEL)) for cell in row.cells]
    levels, volumes = ([at for at, kind in enumerate(kinds) if kind is one] for one in (LEVEL, VOLUME))
    if len(levels) == len(volumes):
        return list(zip(levels, volumes, strict=True))
    pairs = [(level, next((at for at in volumes if at > level), -1)) for level in levels]
    return list({volume: (level, volume) for level, volume in pairs if volume >= 0}.values())


def _blocks(rows: Sequence[Row]) -> Iterator[tuple[Row, list[Pair], list[Row]]]:
    """Each row of heads, its pairs of columns and the rows under it: a printed table has one a page."""
    starts: list[int] = []
    words = sum(len(row.cells) for row in rows if not any(map(columns.is_figure, row.cells)))
    if words > _MAX_WORDS:
        raise refuse("", Message("has more than {limit} cells of titles and heads", limit=_MAX_WORDS))
    for at, row in enumerate(rows):
        if _pairs(row) and not (starts and starts[-1] == at - 1 and columns.under_heads(rows[at - 1], row)):
            starts.append(at)
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        heads, body = rows[start], list(rows[start + 1 : end])
        pairs = _pairs(heads)
        if joined := columns.under_heads(heads, body[0] if body else None):
            heads, body = joined, body[1:]
        yield heads, pairs, list(filter(columns.is_data, body))
    if not starts:
        body = [row for row in rows if any(map(columns.is_figure, row.cells))]
        places = sorted({at for row in body for at, cell in enumerate(row.cells) if cell})
        if len(places) != 2:
            raise refuse("", Message("has no columns headed as a level and a volume"))
        yield Row(0, ("",) * (places[1] + 1)), [(places[0], places[1])], body


def _units(heads: Row, pairs: Sequence[Pair], given: Mapping[str, str]) -> dict[int, str]:
    stated = {
        place: (column, column.unit_in(heads.cells[place]) or given.get(column.key, ""))
        for pair in pairs
        for column, place in zip((LEVEL, VOLUME), pair, strict=True)
    }
    if unsure := [column for column, unit in stated.values() if unit not in column.units]:
        raise columns.UnitQuestion(list(dict.fromkeys(unsure)))
    return {place: unit for place, (_, unit) in stated.items()}
