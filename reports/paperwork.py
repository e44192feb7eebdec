"""What a document says besides the measurement: who did the work, for whom, when and with what."""

import re
from datetime import date, datetime
from enum import StrEnum
from typing import Annotated

from pydantic import BeforeValidator

from methods.fields import Label
from methods.inputs import Keyword, Model, Name, Text, brief
from methods.messages import Message, refuse


def to_date(value: object) -> date:
    """A date, from a date or from text: 2026-12-20 or 20.12.2026. Ambiguous spellings are refused."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    text = str(value).strip()
    try:
        if dotted := re.fullmatch(r"(\d{1,2})\.(\d{1,2})\.(\d{4})", text):
            return date(*map(int, reversed(dotted.groups())))
        return date.fromisoformat(text)
    except ValueError:
        raise refuse(
            "", Message("“{value}” is not a date; write it as 31.12.2026", value=brief(text))
        ) from None


Day = Annotated[date, BeforeValidator(to_date)]


class Laboratory(Model):
    name: Annotated[Text, Label("Name of the lab")] = ""
    address: Annotated[Text, Label("Address")] = ""
    accreditation: Annotated[
        Text, Label("Accreditation number", hint=Message("In the register of accredited bodies"))
    ] = ""
    sign_cipher: Annotated[
        Text, Label("Cipher of the verification mark", hint=Message("One to three Cyrillic capitals"))
    ] = ""


class MeansKind(StrEnum):
    """How ФГИС «Аршин» cites a means of verification."""

    #: A state primary standard.
    NPE = "npe"
    #: An attested standard, by its number in the register of standards.
    UVE = "uve"
    #: An instrument verified as a standard, by its number in that list.
    MIETA = "mieta"
    #: Any other instrument, by its type's registry number and its serial number.
    MI = "mi"


_CITED_AS = {
    MeansKind.MI: Message("An instrument, by its type and serial number"),
    MeansKind.MIETA: Message("An instrument verified as a standard"),
    MeansKind.UVE: Message("An attested standard"),
    MeansKind.NPE: Message("A state primary standard"),
}


class Means(Model):
    """A standard or an auxiliary instrument."""

    title: Annotated[Name, Label("Title")]
    kind: Annotated[MeansKind, Keyword, Label("Cited in Arshin as", choices=_CITED_AS)] = MeansKind.MI
    registry_number: Annotated[Text, Label("Registry number")] = ""
    serial: Annotated[Text, Label("Serial number")] = ""
    certificate: Annotated[Text, Label("Certificate")] = ""
    valid_until: Annotated[Day | None, Label("Valid until")] = None


class VerificationKind(StrEnum):
    PRIMARY = "primary"
    PERIODIC = "periodic"


class Repeat(Model):
    """A reading that was taken again. All three fields are in Russian, ready to print."""

    step: str
    earlier: str
    reason: str


class Paperwork(Model):
    """Whatever is empty is printed as a line to fill in by hand, and refused by the Arshin export."""

    number: Text = ""
    date: Day | None = None
    #: The verification date's offset from UTC, in minutes.
    utc_offset_min: int | None = None
    valid_until: Day | None = None
    kind: Annotated[VerificationKind, Keyword] = VerificationKind.PERIODIC
    lab: Laboratory = Laboratory()
    verifier: Text = ""
    owner: Text = ""
    #: The instrument type's number in the state register.
    type_number: Text = ""
    manufacture_year: int | None = None
    sticker_number: Text = ""
    means: tuple[Means, ...] = ()
    #: Readings came from the virtual bench. Every page then carries «ДЕМО».
    simulated: bool = False
    #: The result's reasons or violations, in Russian, each with its clause.
    findings: tuple[str, ...] = ()
    #: How each reading reached the record, such as «Весы: ввод с клавиатуры», in Russian.
    sources: tuple[str, ...] = ()
    #: When each reading was taken, by its worksheet table: `liquid`, `in_air`, `marks[1]`...
    times: tuple[tuple[str, datetime], ...] = ()
    repeats: tuple[Repeat, ...] = ()
    #: The program's name and version.
    software: Text = ""
