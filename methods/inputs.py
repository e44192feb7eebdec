"""The base of every input model, and validation that speaks in fields and causes."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from numbers import Integral, Real
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import CoreSchema, ErrorDetails, core_schema

from methods.messages import MAX_PROBLEMS, MISSING, InputError, Message, Problem, refusal_of, refuse
from methods.usual import Usual

MAX_TEXT = 512
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
_THOUSANDS = re.compile(r"(?<=[0-9])\s(?=[0-9]{3}(?![0-9]))")
_END = r"[-−+]?\d+(?:[.,]\d+)?"
#: A range as certificates print it. A hyphen with a space on one side only is the next number's sign.
RANGE = re.compile(rf"(?:от|from)?\s*({_END})(?:-|\s+-\s+|\s*(?:[–—…÷]|\.{{2,3}}|до|to)\s*)({_END})", re.I)
_CYRILLIC = str.maketrans("ABCEHKMOPTX", "АВСЕНКМОРТХ")


class Model(BaseModel):
    """Frozen, and strict about its keys: a misspelt one must never fall back to a default."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, data: Any) -> Any:
        return fold_keys(data) if isinstance(data, Mapping) else data


def fold_keys(data: Mapping[Any, Any], place: str = "") -> dict[str, Any]:
    """The table with its keys trimmed and in lower case. `place` is the table's own name in a refusal."""
    folded: dict[str, Any] = {}
    for key, value in data.items():
        name = str(key).strip().lower()
        if name in folded:
            raise refuse(f"{place}.{brief(name)}".lstrip("."), Message("is given twice"))
        folded[name] = value
    return folded


def brief(value: object, length: int = 40) -> str:
    """A user's value, short and plain enough to quote in a message."""
    text = str(value)
    text = text if len(text) <= length else text[: length - 1] + "…"
    return "".join(char if char.isprintable() else " " for char in text)


def not_one_of(field: str, value: object, choices: Iterable[str]) -> InputError:
    listed = ", ".join(choices) or "—"
    return refuse(field, Message("“{value}” is not one of: {choices}", value=brief(value), choices=listed))


def to_number(value: object) -> float:
    """A finite number, from a number or from text with a decimal comma or point."""
    if isinstance(value, str):
        text = _THOUSANDS.sub("", value.strip()[:100]).replace(",", ".").replace("−", "-").replace("–", "-")
        if len(text) < 40 and _NUMBER.fullmatch(text):
            return float(text)
    elif isinstance(value, Real) and not isinstance(value, bool):  # numpy's numbers among them
        number = int(value) if isinstance(value, Integral) else float(value)
        if isinstance(number, float) and not math.isfinite(number):
            raise refuse("", Message("must be a finite number, not {value}", value=str(value)))
        if abs(number) < 1e300:
            return float(number)
    raise refuse("", Message("must be a number, not “{value}”", value=brief(value)))


def to_text(value: object) -> str:
    """One trimmed line with plain spaces. A whole number is taken as its digits."""
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise refuse("", Message("must be text in quotes, not {value}", value=brief(value)))
    text = " ".join(unicodedata.normalize("NFC", str(value)).split())
    if not text.isprintable():
        text = "".join(char for char in text if not unicodedata.category(char).startswith("C")).strip()
    if len(text) > MAX_TEXT:
        raise refuse("", Message("is longer than {limit} characters", limit=MAX_TEXT))
    return text


def _to_name(value: object) -> str:
    if text := to_text(value):
        return text
    raise refuse("", Message("must not be empty"))


def to_keyword(value: object) -> str:
    """A word from a fixed list, in whatever letter case it was typed."""
    return to_text(value).lower()


def cyrillic_code(text: str) -> str:
    """Upper case, with Latin look-alikes turned into the Cyrillic letters that they stand for."""
    return text.upper().translate(_CYRILLIC)


def code_key(text: str) -> str:
    """The same for a designation, whichever letter case, keyboard layout, spaces or dash were typed."""
    return re.sub(r"[\s\-‐-―−]", "", cyrillic_code(text))


def to_ends(value: object) -> object:
    """The ends of a range that is written as one text, such as «от 0 до 10 %». A list stays as it is."""
    if not isinstance(value, str):
        return value
    bare = re.sub(r"(?<=\d)\s*(%|°|кг|kg|г/|g/)[^\d]*3?\.?$", "", to_text(value), flags=re.I)
    if ends := RANGE.fullmatch(re.sub(r" ?- ?(?=[\d.,]+$)", "–", bare) if "- " in bare else bare):
        return ends.groups()
    raise refuse("", Message("“{value}” is not a range like 830–890", value=brief(value)))


@dataclass(frozen=True)
class Plausible:
    """The values that a quantity can physically have: `Annotated[float, Plausible(1, 20, "mm")]`.

    These bounds catch a wrong unit or a slipped finger. They are no limit of any standard.
    """

    low: float
    high: float
    unit: Message | str = ""
    #: Narrower bounds, outside which a value is queried. Their slips also explain a refusal.
    usual: Usual | None = None

    def doubt(self, number: float) -> Message | None:
        return self.usual.doubt(number) if self.usual else None

    def check(self, value: object) -> float:
        number = to_number(value)
        if not self.low <= number <= self.high:
            guess = next(self.usual.guesses(number), None) if self.usual else None
            cause = Message(
                "{value:g} is impossible: expected {low:g} to {high:g} {unit}; {advice}",
                advice=guess or Message("check the unit"),
                value=number,
                low=self.low,
                high=self.high,
                unit=self.unit,
            )
            raise refuse("", cause)
        return number

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.check, core_schema.float_schema())


Number = Annotated[float, BeforeValidator(to_number)]
Text = Annotated[str, BeforeValidator(to_text)]
Name = Annotated[str, BeforeValidator(_to_name)]
Keyword = BeforeValidator(to_keyword)

M = TypeVar("M", bound=BaseModel)


def parse(model: type[M], data: object) -> M:
    """Validate `data`, or raise an `InputError` that names every faulty field."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        errors = error.errors(include_url=False)
        # A list is not also too short because its faulty rows did not count.
        with_bad_rows = {one["loc"][:end] for one in errors for end in range(len(one["loc"]))}
        errors = [one for one in errors if one["type"] != "too_short" or one["loc"] not in with_bad_rows]
        raise refusal_of(list(islice(_problems(errors), MAX_PROBLEMS + 1)), len(errors)) from None


def _problems(errors: Sequence[ErrorDetails]) -> Iterator[Problem]:
    missing = [error["loc"] for error in errors if error["type"] == "missing"]
    for error in errors:
        where = _path(error["loc"])
        inner = error.get("ctx", {}).get("error")
        if isinstance(inner, InputError):
            for problem in inner.problems:
                yield Problem(".".join(filter(None, (where, problem.field))), problem.cause)
        elif error["type"] == "extra_forbidden":
            siblings = [str(loc[-1]) for loc in missing if loc[:-1] == error["loc"][:-1]]
            yield Problem(where, unknown_key(str(error["loc"][-1]), siblings))
        else:
            yield Problem(where, _cause(error))


def unknown_key(key: str, candidates: Sequence[str]) -> Message:
    if close := difflib.get_close_matches(brief(key), candidates, n=1):
        return Message("unknown key; did you mean “{key}”?", key=close[0])
    return Message("unknown key")


def _cause(error: ErrorDetails) -> Message:
    context = error.get("ctx", {})
    value = brief(error["input"])
    match error["type"]:
        case "missing":
            return MISSING
        case "model_type" | "dict_type" | "model_attributes_type":
            return Message("must be a table of keys, not “{value}”", value=value)
        case "tuple_type" | "list_type":
            return Message("must be a list, not “{value}”", value=value)
        case "too_short":
            return Message("needs at least {count} entries", count=context["min_length"])
        case "too_long":
            return Message("may have at most {count} entries", count=context["max_length"])
        case "bool_type" | "bool_parsing":
            return Message("must be true or false, not “{value}”", value=value)
        case "int_type" | "int_parsing" | "int_from_float":
            return Message("must be a whole number, not “{value}”", value=value)
        case "greater_than_equal":
            return Message("must be {limit} or more, not {value}", limit=context["ge"], value=value)
        case "less_than_equal":
            return Message("must be {limit} or less, not {value}", limit=context["le"], value=value)
        case "enum" | "literal_error":
            choices = str(context["expected"]).replace(" or ", ", ")
            return Message("“{value}” is not one of: {choices}", value=value, choices=choices)
        case _:
            return Message("“{value}” is not a valid value here", value=value)


def _path(location: Sequence[int | str]) -> str:
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{brief(part)}" for part in location)
    return "".join(parts).lstrip(".")
