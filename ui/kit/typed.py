"""What the text typed in a field stands for."""

import re
from collections.abc import Sequence
from typing import Any

from methods.fields import FieldSpec, Kind
from methods.messages import Message
from station.i18n import _
from ui.kit.inputs import shown, words

_END = r"[-−+]?\d+(?:[.,]\d+)?"
#: A range as certificates print it. A hyphen with a space on one side only is the next number's sign.
_RANGE = re.compile(rf"(?:от|from)?\s*({_END})(?:-|\s+-\s+|\s*(?:[–—…÷]|\.{{2,3}}|до|to)\s*)({_END})", re.I)


def unsigned(text: str, caption: Message) -> str:
    """Where the caption has a ±, the number may have it too."""
    return re.sub(r"^(±|\+/?-)\s*", "", text) if "±" in caption.template else text


def split_numbers(text: str) -> list[str]:
    return [part for part in re.split(r"\s*;\s*|,?\s+", text.strip()) if part]


def listed(value: Any) -> Sequence[Any]:
    """A file may have one value where a list belongs."""
    return value if isinstance(value, list | tuple) else () if value is None else (value,)


def names_of(spec: FieldSpec) -> dict[Any, str]:
    if spec.kind is Kind.FLAG:
        return {True: _("yes"), False: _("no")}
    return {value: words(name) for value, name in spec.choices.items()}


def meant(spec: FieldSpec, given: Any) -> Any:
    """The choice with this key or name, in any case. Anything else stays, for the model to refuse."""
    text = shown(given).strip().casefold()
    matching = (
        value for value, name in names_of(spec).items() if text in (shown(value).casefold(), name.casefold())
    )
    return next(matching, shown(given))


def split_range(text: str) -> list[str]:
    return list(ends.groups()) if (ends := _RANGE.fullmatch(text.strip())) else split_numbers(text)
