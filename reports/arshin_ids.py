"""Arshin's id of a record, and what the number of a certificate tells beside it."""

import contextlib
import re
from dataclasses import dataclass
from datetime import date

from methods.inputs import brief, cyrillic_code, to_text
from methods.messages import Message, refuse
from methods.results import Verdict

_ID = "[1-9][0-9]{0,17}"
_BARE = re.compile(rf"(?:https?://\S+/results/)?(?:1-)?({_ID})")
_NUMBER = re.compile(rf"([СИ])-([А-Я]{{1,3}})/([0-9]{{2}})-([0-9]{{2}})-([0-9]{{4}})/({_ID})")


@dataclass(frozen=True)
class Reference:
    """A bare id, or all that `С-<cipher>/<DD-MM-YYYY>/<id>` holds. `И-` marks an unfit instrument."""

    id: str
    verdict: Verdict | None = None
    cipher: str = ""
    day: date | None = None

    def contradiction(self, verdict: Verdict, cipher: str, day: date) -> Message | None:
        """Why this cannot be the number of such a verification."""
        if self.verdict and self.verdict is not verdict:
            return Message("Arshin's number is for the opposite verdict")
        if self.day and self.day != day:
            return Message("Arshin's number is for a verification of {date}", date=self.day)
        if self.cipher and self.cipher != cipher:
            return Message("Arshin's number has another cipher, {cipher}", cipher=self.cipher)
        return None


def legible_part(number: str) -> Reference | None:
    """The date and id of a certificate's number whose letters a wrong encoding has spoilt."""
    if parts := re.search(rf"/([0-9]{{2}})-([0-9]{{2}})-([0-9]{{4}})/({_ID})$", number):
        with contextlib.suppress(ValueError):
            return Reference(parts[4], day=date(int(parts[3]), int(parts[2]), int(parts[1])))
    return None


def reference(text: str) -> Reference:
    """From `519107352`, `1-519107352`, the public page's address, or the certificate's number."""
    typed = re.sub("[‐-―−]", "-", to_text(text)).replace(" ", "").removeprefix("№")
    if bare := _BARE.fullmatch(typed):
        return Reference(bare[1])
    if parts := _NUMBER.fullmatch(cyrillic_code(typed)):
        try:
            day = date(int(parts[5]), int(parts[4]), int(parts[3]))
        except ValueError:
            pass
        else:
            return Reference(parts[6], Verdict.FIT if parts[1] == "С" else Verdict.UNFIT, parts[2], day)
    raise refuse(
        "", Message("“{value}” is neither Arshin's id nor a certificate's number", value=brief(text))
    )
