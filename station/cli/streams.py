"""The standard streams, made safe where they are absent, closed early, or lack a character."""

import codecs
import contextlib
import errno
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

_LOOK_ALIKES = {
    **dict.fromkeys("−–—─", "-"),
    **dict.fromkeys("«»“”", '"'),
    **{"±": "+/-", "×": "x", "·": "*", "≈": "~", "≤": "<=", "≥": ">=", "→": "->", "′": "'", "√": "sqrt"},
}


@contextlib.contextmanager
def usable_streams() -> Iterator[None]:
    """`pythonw.exe` gives a program no streams at all; its complaints then go to `console.log`."""
    codecs.register_error("look-alike", _look_alike)
    given = sys.stdin, sys.stdout, sys.stderr
    if isinstance(sys.stdin, io.TextIOWrapper) and sys.stdin.encoding == "ascii":
        sys.stdin.reconfigure(encoding="utf-8", errors=sys.stdin.errors)
    with contextlib.ExitStack() as stack:
        stdout = sys.stdout or stack.enter_context(Path(os.devnull).open("w", encoding="utf-8"))
        stderr = sys.stderr or stack.enter_context(_console_log())
        sys.stdin, sys.stdout, sys.stderr = sys.stdin or io.StringIO(), _output(stdout), _output(stderr)
        try:
            yield
        finally:
            sys.stdin, sys.stdout, sys.stderr = given


def _console_log() -> TextIO:
    from platformdirs import user_log_path

    try:
        folder = user_log_path("areolab", appauthor=False, ensure_exists=True)
        return (folder / "console.log").open("a", buffering=1, encoding="utf-8")
    except OSError:
        return io.StringIO()


def _output(stream: TextIO) -> Any:
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="look-alike")
    return stream if stream.isatty() else _Redirected(stream)


def _look_alike(error: UnicodeError) -> tuple[str, int]:
    """For a character that the code page lacks: "−" as "-", "³" as "3", "ρ" as "rho", or else "?"."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start]
    name = unicodedata.name(lacking, "").split()
    plain = _LOOK_ALIKES.get(lacking) or unicodedata.normalize("NFKC", lacking)
    if name[:1] == ["GREEK"]:
        plain = name[-1].title() if "CAPITAL" in name else name[-1].lower()
    return plain if plain.isascii() else "?", error.start + 1


class _Redirected:
    """When the reader leaves early, as `head` does, the command still ends its work, with its own status."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._unless_unread():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._unless_unread():
            self._stream.flush()

    @contextlib.contextmanager
    def _unless_unread(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with Path(os.devnull).open("wb") as nowhere:  # Or Python would fail on the rest as it exits.
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # The second is how Windows says it.
                raise
