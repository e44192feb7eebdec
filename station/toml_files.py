"""TOML as people type it. A slip that can mean only one thing is put right; any other is refused by line."""

import json
import re
import tomllib
from functools import partial
from pathlib import Path
from typing import Any

from methods.inputs import brief, fold_keys
from methods.messages import InputError, Message, refuse
from station.files import blaming, read_text

MAX_NESTING = 16
#: In a whole file. Its lines are held to the same count.
MAX_VALUES = 120_000
MAX_ENTRIES = 20_000
MAX_KEYS = 500

_TOO_DEEP = Message("is nested deeper than {limit} levels", limit=MAX_NESTING)
_USE_POINTS = Message("Inside brackets, write numbers with a decimal point.")
_ODD_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_NUMBER = re.compile(r"[+-]?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_PATH = re.compile(r"\A([a-z]:\\|\\\\\w)|\.(csv|txt|xlsx?|ods|xsd)\Z", re.IGNORECASE)
#: Comments and sound text are matched only to be passed over. No part is tried more than a few times.
_PIECE = re.compile(
    r"""
      = [ \t]*+ (?:
          (?P<figure> [-+−–]? [0-9] [0-9./-]{0,40}+ (?:\ [0-9]{3}){0,5}+
                      (?:[.,][0-9]{1,40}+)? (?:[eE][-+]?[0-9]{1,3})? )
        | (?P<flag> True | TRUE | False | FALSE )
        | [«“„”] (?P<curly> [^\n=]{0,600}? ) [»”“]
        | " (?P<quoting> [^"\n\\]*+ " (?=\w) [^\n\\=]{0,600}? ) "
        | " (?P<slashed> [^"\n\\]*+ \\ [^"\n]*+ ) "
      ) (?= [ \t]*+ (?: [#}\n] | \Z | , [ \t]*+ [\w."-]++ [ \t]*+ = ) )
    | \# [^\n]*+
    | "{3} (?: [^"\\]++ | \\[\s\S] | "(?!"") )*+ "{0,5}
    | '{3} (?: [^']++ | '(?!'') )*+ '{0,5}
    | " (?: [^"\\\n]++ | \\. )*+ "?
    | ' [^'\n]*+ '?
    | (?P<numbers> \[ [-+−0-9\s.,;]{1,2000}+ \] )
    | (?P<dotted> (?: \. [ \t]*+ (?: [\w-]++ | "(?:[^"\\\n]++|\\.)*+" | '[^'\n]*+' ) [ \t]*+ ){16} )
    | (?P<endless> (?<!\w) \w{100} )
    """,
    re.VERBOSE,
)


def read_toml(path: Path) -> dict[str, Any]:
    with blaming(path):
        return parse_toml(read_text(path))


def parse_toml(text: str, *, paths: bool = True) -> dict[str, Any]:
    """Without `paths`, a backslash always escapes, even in text that looks like a Windows path."""
    try:
        data = tomllib.loads(strict_toml(text, paths=paths))
    except RecursionError:
        raise refuse("", _TOO_DEEP) from None
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(text, str(error)) from None
    _check_extent(data)
    return data


def strict_toml(text: str, *, paths: bool = True) -> str:
    """The same lines and comments, as the TOML specification wants them."""
    # Each dot of a key opens a table.
    if max(map(text.count, "\n,=[{.")) > MAX_VALUES:
        raise refuse("", Message("has more than {limit} lines or values", limit=MAX_VALUES))
    return _PIECE.sub(partial(_mended, paths=paths), _ODD_SPACES.sub(" ", text))


def _mended(piece: re.Match[str], paths: bool) -> str:
    if piece.lastgroup is None:
        return piece[0]
    typed = piece[piece.lastgroup]
    match piece.lastgroup:
        case "figure" if not (_NUMBER.fullmatch(typed) or _ISO_DATE.fullmatch(typed)):
            # What is no number, such as 07212 or 31.12.2026, is left for its field to judge.
            number = re.sub("[−–]", "-", typed).replace(",", ".")
            return f"= {number}" if _NUMBER.fullmatch(number) else _as_text(typed)
        case "flag":
            return piece[0].lower()
        case "curly":
            return _as_text(typed)
        case "quoting" if typed.count('"') % 2 == 0:
            return _as_text(typed)
        case "slashed" if paths and _PATH.search(typed) and "\\" in typed.replace("\\\\", ""):
            return _as_text(typed)
        case "numbers":
            return _number_list(piece)
        case "dotted":
            raise refuse("", _TOO_DEEP)
        case "endless":
            raise _unreadable_at(piece, Message("This number or key is too long."))
    return piece[0]


def _as_text(text: str) -> str:
    return f"= {json.dumps(text, ensure_ascii=False)}"


def _number_list(piece: re.Match[str]) -> str:
    """`[830,5; 831]` has two entries. `[830,5, 831]` may have two or three."""
    numbers = piece[0].replace("−", "-")
    if ";" in numbers:
        return numbers.replace(",", ".").replace(";", ",")
    if "." not in numbers and re.search(r"[0-9],[0-9]", numbers) and re.search(r", +[-+0-9]", numbers):
        raise _unreadable_at(piece, _USE_POINTS)
    return numbers


def _check_extent(value: dict[str, Any] | list[Any], place: str = "", depth: int = 1) -> None:
    limit = MAX_KEYS if isinstance(value, dict) else MAX_ENTRIES
    if depth > MAX_NESTING:
        raise refuse("", _TOO_DEEP)
    if len(value) > limit:
        raise refuse(place, Message("may have at most {count} entries", count=limit))
    if isinstance(value, dict):
        fold_keys(value, place)
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
        if isinstance(inner, dict | list):
            step = f"[{key}]" if isinstance(key, int) else f".{brief(key)}"
            _check_extent(inner, (place + step).lstrip("."), depth + 1)


def _syntax_error(text: str, said: str) -> InputError:
    lines = text.rstrip().split("\n")
    place = re.search(r"\(at line (\d+), column \d+\)$", said)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1]
    if re.search(r"overwrite|twice|Duplicate", said):
        hint = Message("This key or table is given twice.")
    elif "\\" in line:
        hint = Message("Put text that has a backslash in 'single quotes'.")
    elif re.search(r"\d,\d", line) and "[" in line:
        hint = _USE_POINTS
    else:
        hint = Message('Expected key = value, with text in "quotes", and every bracket closed.')
    return _unreadable(number, line, hint)


def _unreadable_at(piece: re.Match[str], hint: Message) -> InputError:
    before = piece.string.count("\n", 0, piece.start())
    return _unreadable(before + 1, piece.string.split("\n")[before], hint)


def _unreadable(number: int, line: str, hint: Message) -> InputError:
    line = brief(line.strip(), 100)
    return refuse(
        "", Message("line {number} cannot be read: {line} — {hint}", number=number, line=line, hint=hint)
    )
