"""Values of nested tables, named by keys such as `owner` or `marks[2].reading_g`. Rows count from 1."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from methods.messages import Message, refuse

KEY = re.compile(r"[a-z_0-9]+(\.[a-z_0-9]+|\[[1-9][0-9]{0,5}\]){0,8}")


def root_of(key: str) -> str:
    return re.split(r"[.\[]", key)[0]


def flat(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A list of plain values is one value."""
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from flat(f"{key}.{name}".lstrip("."), inner)
    elif isinstance(value, list | tuple) and any(isinstance(row, Mapping | list) for row in value):
        for place, row in enumerate(value, 1):
            yield from flat(f"{key}[{place}]", row)
    else:
        yield key, value


def put(data: Any, key: str, value: object) -> None:
    """Set or clear a value. Missing tables are made, and a list may grow by its next row."""
    steps = [name or int(row) - 1 for name, row in re.findall(r"(\w+)|\[(\d+)\]", key)]
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        if isinstance(data, list) and step == len(data):
            data.append(None)
        elif isinstance(data, dict) and isinstance(step, str):
            data.setdefault(step, None)
        elif not (isinstance(data, list) and isinstance(step, int) and step < len(data)):
            raise refuse(key, Message("unknown key"))
        table: Any = data
        if following is None and value == "":
            del table[step]
        elif following is None:
            table[step] = value
        elif table[step] is None:
            data = table[step] = [] if isinstance(following, int) else {}
        else:
            data = table[step]
