"""Arshin's ids, and its reply to an import file. The reply has no published schema; only success is known."""

import contextlib
import re
from dataclasses import dataclass, replace
from datetime import date

from lxml import etree

from methods.inputs import brief, cyrillic_code, to_text
from methods.messages import InputError, Message, refuse
from methods.results import Verdict
from reports.safe_xml import local_name, parse_xml

MAX_REPLY_BYTES = 10_000_000
MAX_ANSWERS = 20_000
_MAX_WORDS = 2000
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


@dataclass(frozen=True)
class Answer:
    """What Arshin said of one record. It names no instrument."""

    #: None for a record that was not taken.
    given: Reference | None
    #: Whatever else the record's element holds, as `name: text (attributes)`.
    words: str
    #: The certificate's number is there, but cannot be read whole.
    garbled: bool = False
    #: The certificate's number ends in something other than the record's id, as public ones do not.
    other_ending: bool = False


def read_reply(text: str) -> list[Answer]:
    """The answers in the file's order. Elements are known by their names, whatever their namespace."""
    root = parse_xml(text)
    if local_name(root) != "protocol":
        cause = Message(
            "is not Arshin's reply: it begins with “{name}”, not “protocol”", name=brief(local_name(root))
        )
        raise refuse("", cause)
    elements = root.findall("{*}appProcessed/{*}record")
    if not elements:
        cause = Message(
            "answers no record. If the cabinet refused the whole file, mark its records as rejected. "
            "The reply says: {words}",
            words=_words(root) or "—",
        )
        raise refuse("", cause)
    if len(elements) > MAX_ANSWERS:
        raise refuse("", Message("may have at most {count} entries", count=MAX_ANSWERS))
    answers, first = [], dict[str, int]()
    for row, element in enumerate(elements, 1):
        answers.append(answer := _answer(element, f"record[{row}]"))
        if answer.given and (earlier := first.setdefault(answer.given.id, row)) != row:
            raise refuse(f"record[{row}]", Message("has the same id as record {row}", row=earlier))
    return answers


def _answer(element: etree._Element, place: str) -> Answer:
    success = element.find("{*}success")
    if success is None:
        return Answer(None, _words(element))
    try:
        given = reference(success.findtext("{*}globalID") or "")
    except InputError as error:
        raise refuse(f"{place}.globalID", error.problems[0].cause) from None
    number, garbled = (success.findtext("{*}certNum") or "").strip(), False
    try:
        certificate = reference(number) if number else given
    except InputError:
        certificate, garbled = legible_part(number) or given, True
    return Answer(replace(certificate, id=given.id), _words(element), garbled, certificate.id != given.id)


def _words(parent: etree._Element) -> str:
    said = [(parent.text or "").strip()]
    for element in parent.iterdescendants():
        name = local_name(element)
        notes = ", ".join(f"{str(key).rpartition('}')[2]}={value!s}" for key, value in element.attrib.items())
        text = f"{(element.text or '').strip()} {notes and f'({notes})'}".strip()
        if name != "globalID" and (text or not len(element)):
            said.append(text if text and name == "error" else ": ".join(filter(None, (name, text))))
        said.append((element.tail or "").strip())
    words = " ".join("; ".join(filter(None, said)).split())
    return words if len(words) <= _MAX_WORDS else words[: _MAX_WORDS - 1] + "…"
