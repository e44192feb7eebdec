"""Files as people really save them, and writes that never leave half a file."""

import codecs
import contextlib
import errno
import os
import re
import tomllib
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from methods.messages import InputError, Message, refuse

MAX_TEXT_BYTES = 2_000_000
MAX_NESTING = 16

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RUSSIAN_IN_UTF8 = re.compile(rb"(?:[\xd0\xd1][\x80-\xbf]){3}")
_OS_CAUSES = {
    errno.ENOENT: Message("no such file or folder"),
    errno.EACCES: Message("access is denied; the file may be open in another program"),
    errno.EISDIR: Message("is a folder, not a file"),
    errno.ENOTDIR: Message("a file stands where a folder is needed"),
    errno.EEXIST: Message("a file stands where a folder is needed"),
    errno.ENOSPC: Message("the disk is full"),
}


@contextlib.contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Name `path` in any refusal raised inside, and turn the system's errors into refusals."""
    try:
        yield
    except InputError as error:
        error.source = error.source or str(path)
        raise
    except OSError as error:
        fallback = Message("cannot be used: {cause}", cause=error.strerror or str(error))
        raise refuse("", _OS_CAUSES.get(error.errno or 0, fallback), str(path)) from error


def read_bytes(path: Path, limit: int) -> bytes:
    with blaming(path):
        with path.open("rb") as file:
            content = file.read(limit + 1)
        if len(content) > limit:
            raise refuse("", Message("is larger than {limit:g} MB", limit=limit / 1e6))
    return content


def decode(content: bytes) -> str:
    """Text in whatever Windows saved it as: marked Unicode, bare UTF-16, UTF-8, or else cp1251."""
    encodings = [name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:200]:
        encodings = ["utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"]
    if not encodings and _RUSSIAN_IN_UTF8.search(content):
        _check_utf8(content)
    for encoding in encodings or ("utf-8", "cp1251"):
        with contextlib.suppress(UnicodeDecodeError):
            text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
            return re.sub(r"\r+\n?", "\n", text)
    raise refuse("", Message("is not text in UTF-8, UTF-16 or Windows-1251"))


def _check_utf8(content: bytes) -> None:
    """One foreign byte must not turn the rest of a UTF-8 file into Windows-1251 gibberish."""
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        cause = Message(
            "is UTF-8, but line {number} is in another encoding; type that line again",
            number=content.count(b"\n", 0, error.start) + 1,
        )
        raise refuse("", cause) from None


def read_text(path: Path) -> str:
    with blaming(path):
        return decode(read_bytes(path, MAX_TEXT_BYTES))


#: `key = 4,61` alone on its line. Inside a list a comma separates entries, so there it stays an error.
_DECIMAL_COMMA = re.compile(r"^(\s*[\w.-]+\s*=\s*[+-]?\d+),(\d+\s*(#.*)?)$", re.MULTILINE)


def read_toml_text(path: Path) -> str:
    """The file as strict TOML: decimal commas become points, and no-break spaces plain ones."""
    return _strict(read_text(path))


def _strict(text: str) -> str:
    return _DECIMAL_COMMA.sub(r"\1.\2", text.replace("\u00a0", " "))


def read_toml(path: Path) -> dict[str, Any]:
    with blaming(path):
        return parse_toml(read_text(path))


def parse_toml(text: str) -> dict[str, Any]:
    text = _strict(text)
    try:
        data = tomllib.loads(text)
        _check_nesting(data)
    except RecursionError:
        raise refuse("", Message("is nested deeper than {limit} levels", limit=MAX_NESTING)) from None
    except ValueError as error:
        raise refuse("", _syntax_error(text, error)) from None
    return data


def _check_nesting(value: object, depth: int = 0) -> None:
    if depth > MAX_NESTING:
        raise RecursionError
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            _check_nesting(inner, depth + 1)


def _syntax_error(text: str, error: ValueError) -> Message:
    lines = text.split("\n")
    place = re.search(r"at line (\d+)", str(error))
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()[:100]
    if re.search(r"overwrite|twice|Duplicate", str(error)):
        hint = Message("This key or table is given twice.")
    elif re.search(r"\d,\d", line):
        hint = Message("Inside brackets, write numbers with a decimal point.")
    else:
        hint = Message('Expected key = value, with text and numbers that begin with 0 in "straight quotes".')
    return Message("line {number} cannot be read: {line} — {hint}", number=number, line=line, hint=hint)


def write_atomically(path: Path, content: bytes) -> None:
    """Afterwards `path` holds all of `content`, on disk; after a failure or a kill, what it held before."""
    temporary = path.parent / f".{uuid.uuid4().hex}.tmp"
    with blaming(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


def safe_name(text: str) -> str:
    """A user's text as part of a file name that is legal on Windows and stays in its folder."""
    return _for_the_system(re.sub(r"[^\w-]+", "_", text).strip("_")[:60] or "_")


def _for_the_system(name: str) -> str:
    """Where the locale lacks a name's letters, the file gets the name's UTF-8 bytes."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode("utf-8"))
    return name
