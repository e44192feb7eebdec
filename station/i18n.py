"""The operator's language: gettext catalogues, and messages put into words."""

import contextlib
import functools
import gettext
import hashlib
import io
import locale
import os
import string
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from instruments.errors import InstrumentError
from methods.messages import InputError, Message
from methods.results import Finding
from station.files import write_atomically

LANGUAGES = ("ru", "en")
CATALOGUES = Path(__file__).parent / "locale"

_chosen: str | None = None


def set_language(language: str | None) -> None:
    """Choose the interface's language, or with None follow the system's."""
    global _chosen
    _chosen = language


def chosen_language() -> str | None:
    return _chosen


def language() -> str:
    return _chosen or system_language()


def system_language() -> str:
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if name := os.environ.get(variable):
            break
    else:
        name = ""
        if sys.platform == "win32":
            import ctypes

            name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return "ru" if name.lower().startswith("ru") else "en"


@functools.cache
def _translations(code: str) -> gettext.NullTranslations:
    """A language's catalogue, compiled once and kept in the user's cache folder."""
    if code != "ru":
        return gettext.NullTranslations()
    from platformdirs import user_cache_path

    source = (CATALOGUES / code / "areolab.po").read_bytes()
    digest = hashlib.sha256(source).hexdigest()[:16]
    cached = user_cache_path("areolab", appauthor=False) / f"{code}-{digest}.mo"
    with contextlib.suppress(OSError):
        return gettext.GNUTranslations(io.BytesIO(cached.read_bytes()))
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    mofile.write_mo(compiled, pofile.read_po(io.BytesIO(source)), use_fuzzy=True)
    with contextlib.suppress(InputError):
        write_atomically(cached, compiled.getvalue())
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))


class _Formatter(string.Formatter):
    def __init__(self, code: str) -> None:
        self._code = code

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message | InstrumentError):
            return say(value, self._code)
        if isinstance(value, date) and not format_spec:
            return say_date(value, self._code)
        text = format(value, format_spec)
        if not isinstance(value, float | Decimal):
            return text
        return localise_number("−" + text[1:] if text.startswith("-") else text, self._code)


def localise_number(text: str, code: str | None = None) -> str:
    """Digits with the language's decimal sign."""
    return text.replace(".", ",") if (code or language()) == "ru" else text


def say_date(day: date, code: str | None = None) -> str:
    return f"{day:%d.%m.%Y}" if (code or language()) == "ru" else f"{day:%Y-%m-%d}"


def say(message: Message | InstrumentError, code: str | None = None) -> str:
    """A message in the given language, or else the operator's."""
    code = code or language()
    if code == "ru" and isinstance(message, Message) and message.russian:
        return message.russian
    template = _translations(code).gettext(message.template) if message.template else ""
    return _Formatter(code).vformat(template, (), message.params)


def _(template: str, /, **params: object) -> str:
    return say(Message(template, **params))


def say_value(value: Decimal | Message | str, code: str | None = None) -> str:
    if isinstance(value, Decimal):
        return localise_number(f"{value:f}", code).replace("-", "−")
    return say(value, code) if isinstance(value, Message) else value


def say_finding(finding: Finding, code: str | None = None) -> str:
    if not finding.clause:
        return say(finding.message, code)
    return say(Message("{message} (clause {clause})", message=finding.message, clause=finding.clause), code)


def explain(error: InputError | InstrumentError) -> str:
    """A refusal or a fault for the operator: a line for each problem, with its file and field."""
    if isinstance(error, InstrumentError):
        return say(error)
    return "\n".join(
        ": ".join(filter(None, (error.source, problem.field, say(problem.cause))))
        for problem in error.problems
    )
