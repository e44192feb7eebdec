"""The command line. Exit status: 0 done, 1 a failed check, 2 refused input, 3 an instrument's fault."""

import codecs
import io
import sys
from collections.abc import Sequence

from instruments.errors import InstrumentError, SettingError
from methods.messages import InputError
from station import i18n


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    codecs.register_error("keep-sign", _keep_sign)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="keep-sign")
    i18n.set_language(_language(arguments))
    from station.cli.app import app  # Only now, because its help is put into words on import.

    try:
        app(arguments, prog_name="areolab")
    except SystemExit as stop:
        return int(stop.code or 0)
    except (InputError, InstrumentError) as error:
        print(i18n.explain(error), file=sys.stderr)
        return 2 if isinstance(error, InputError | SettingError) else 3
    return 0


def _keep_sign(error: UnicodeError) -> tuple[str, int]:
    """A character that the console lacks becomes "?", but a minus must stay one."""
    assert isinstance(error, UnicodeEncodeError)
    return "-" if error.object[error.start] == "−" else "?", error.start + 1


def _language(arguments: Sequence[str]) -> str | None:
    words = [word for argument in arguments for word in argument.split("=", 1)]
    chosen = words[words.index("--lang") + 1].lower() if "--lang" in words[:-1] else None
    return chosen if chosen in i18n.LANGUAGES else None
