"""Arshin's reply to an import file. It has no published schema, and only its success branch is known."""

from dataclasses import dataclass

from lxml import etree

from methods.inputs import brief
from methods.messages import InputError, Message, refuse
from reports.arshin_ids import Reference, legible_part, reference
from reports.safe_xml import local_name, parse_xml

MAX_REPLY_BYTES = 10_000_000
MAX_ANSWERS = 20_000
_MAX_WORDS = 2000


@dataclass(frozen=True)
class Answer:
    """What Arshin said of one record. It names no instrument."""

    #: None for a record that was not taken.
    given: Reference | None
    #: Whatever else the record's element holds, as `name: text (attributes)`.
    words: str
    #: The certificate's number is there, but cannot be read whole.
    garbled: bool = False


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
    if certificate.id != given.id:
        raise refuse(f"{place}.certNum", Message("does not end in the record's id, {id}", id=given.id))
    return Answer(certificate, _words(element), garbled)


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
