"""A finished piece of work as its documents receive it: who did it, for whom, when and with what."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import Annotated, Any, Generic, Protocol, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from methods.fields import Label
from methods.inputs import Keyword, Model, Name, Text, brief
from methods.messages import Message, refuse
from methods.results import Result, Sheet
from methods.style import RecordStyle
from methods.usual import UsualDay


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


def _of_our_time(day: date) -> date:
    if day.year < EARLIEST_YEAR:
        raise refuse("", Message("{value} is too long ago; check the year", value=day.isoformat()))
    return day


#: Our own guard: no work, certificate or table that a lab relies on is older.
EARLIEST_YEAR = 1970
Day = Annotated[date, BeforeValidator(to_date), AfterValidator(_of_our_time)]
#: Of work that is being entered. With the wrong year it is eleven months old or more.
RecentDay = Annotated[Day, UsualDay(before=300, after=0)]
PastDay = Annotated[Day, UsualDay(before=20 * 365, after=0)]
ExpiryDay = Annotated[Day, UsualDay(before=5 * 365, after=20 * 365)]
YearMade = Annotated[int, Field(ge=1900, le=2200), UsualDay(before=70 * 365, after=0)]


class Laboratory(Model):
    name: Annotated[Text, Label("Name of the lab")] = ""
    address: Annotated[Text, Label("Address")] = ""
    place: Annotated[Text, Label("Place of work", hint=Message("Where the bench stands, for protocols"))] = ""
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
    #: A reference material, by its type's number and its year of manufacture. The serial is its lot.
    SES = "ses"


_CITED_AS = {
    MeansKind.MI: Message("An instrument, by its type and serial number"),
    MeansKind.MIETA: Message("An instrument verified as a standard"),
    MeansKind.UVE: Message("An attested standard"),
    MeansKind.NPE: Message("A state primary standard"),
    MeansKind.SES: Message("A reference material"),
}


SerialIsInventory = Annotated[bool, Label("Inventory number in place of a serial")]


class Citation(Model):
    """What names a standard or an auxiliary instrument."""

    title: Annotated[Name, Label("Title")]
    kind: Annotated[MeansKind, Keyword, Label("Cited in Arshin as", choices=_CITED_AS)] = MeansKind.MI
    registry_number: Annotated[Text, Label("Registry number")] = ""
    serial: Annotated[Text, Label("Serial number")] = ""
    serial_is_inventory: Annotated[
        bool, Label("Inventory number in place of a serial", when=("kind", MeansKind.MI))
    ] = False
    manufacture_year: Annotated[
        YearMade | None, Label("Year of manufacture", when=("kind", MeansKind.SES))
    ] = None
    certificate: Annotated[Text, Label("Certificate")] = ""
    valid_until: Annotated[ExpiryDay | None, Label("Valid until")] = None


class Measure(Model):
    """What a certificate says of one quantity. Every number but `k` is in `unit`."""

    #: Such as `temperature_c`.
    quantity: str
    #: In Russian, ready to print.
    unit: str
    range: tuple[float, float] | None = None
    error: float | None = None
    errors_up_to: tuple[tuple[float, float], ...] = ()
    #: Expanded, with its coverage factor.
    uncertainty: float | None = None
    k: float | None = None
    #: Rows of a reading and what is added to it.
    corrections: tuple[tuple[float, float], ...] = ()


class Means(Citation):
    """A standard or an auxiliary instrument, as it was on the day of the work."""

    #: In Russian, such as «рабочий эталон».
    rank: Annotated[Text, Label("Rank in the scheme")] = ""
    measures: tuple[Measure, ...] = ()


class Corrected(Model):
    """A reading to which a certificate's correction was added. The words are in Russian."""

    step: str
    quantity: str
    shown: float
    value: float


class VerificationKind(StrEnum):
    PRIMARY = "primary"
    PERIODIC = "periodic"


_KINDS = {VerificationKind.PERIODIC: Message("periodic"), VerificationKind.PRIMARY: Message("primary")}
KindOfVerification = Annotated[VerificationKind, Keyword, Label("Kind of verification", choices=_KINDS)]


class Repeat(Model):
    """A reading that was taken again. All three fields are in Russian, ready to print."""

    step: str
    earlier: str
    reason: str


class Query(Model):
    """What the program doubted during a run, and what the verifier answered. In Russian, ready to print."""

    text: str
    answer: str


class Subject(Model):
    """What the work was done on, by what and in what conditions. In Russian, ready to print."""

    #: Such as «Ареометр стеклянный для нефти».
    name: Text = ""
    model: Text = ""
    serial: Text = ""
    #: For the journal's column: «от 830 до 890» in kg/m³, and with its unit in any other, «от 19 до 31 °API».
    span: Text = ""
    #: The range in words, such as «Диапазон измерений 830–890 кг/м³».
    scope: Text = ""
    #: The procedure's designation and title.
    procedure: Text = ""
    #: Each with its unit.
    temperature: Text = ""
    pressure: Text = ""
    humidity: Text = ""
    other_conditions: Text = ""
    #: The work was done another way, and its verdict is as a person stated it. Every document says so.
    not_computed: bool = False


class AsStandard(Model):
    """An instrument verified as a standard: one already listed, or one that this verification lists."""

    registry_number: Annotated[
        Text, Label("Number in the list of standards", hint=Message("Empty for one that is not listed yet"))
    ] = ""
    scheme: Annotated[Text, Label("Verification scheme")] = ""
    local_scheme: Annotated[bool, Label("The scheme is a local one")] = False
    primary_standard: Annotated[Text, Label("Primary standard of the scheme")] = ""
    rank: Annotated[Text, Label("Rank in the scheme")] = ""
    is_own: Annotated[bool, Label("It belongs to this lab")] = False


class Unlisted(StrEnum):
    """The two grounds on which Arshin's schema takes a type by its title, with no registry number."""

    ATTESTED = "attested"
    BEFORE_1993 = "before-1993"


class RegisteredType(Model):
    """The entry of the lab's register of types that the work was done by."""

    key: Text
    version: int
    title: Text = ""
    #: Of one instrument, such as «Ареометр для спирта».
    name: Text = ""
    unlisted: Unlisted | None = None
    #: No real instrument has this type.
    invented: bool = False


class Paperwork(Model):
    """Whatever is empty is printed as a line to fill in by hand, and refused by the Arshin export."""

    number: Text = ""
    #: The number of the revision that this one replaces, and why.
    replaces: Text = ""
    correction: Text = ""
    approver: Text = ""
    #: The document may not be issued yet. Every page then carries «ПРОЕКТ».
    draft: bool = False
    #: The day on which the document being drawn is issued. It belongs to no record.
    issued: Day | None = None
    #: The record's id in ФГИС «Аршин», once the portal has given one.
    arshin_id: Text = ""
    subject: Subject = Subject()
    as_standard: Annotated[AsStandard | None, Label("Verified as a standard")] = None
    date: Annotated[RecentDay | None, Label("Date")] = None
    #: The verification date's offset from UTC, in minutes.
    utc_offset_min: int | None = None
    valid_until: Annotated[ExpiryDay | None, Label("Valid until")] = None
    kind: KindOfVerification = VerificationKind.PERIODIC
    lab: Annotated[Laboratory, Label("Laboratory")] = Laboratory()
    verifier: Annotated[Text, Label("Verifier")] = ""
    #: Who else took readings, where a run changed hands.
    co_verifiers: tuple[str, ...] = ()
    owner: Annotated[Text, Label("Owner")] = ""
    owner_address: Annotated[Text, Label("Owner's address")] = ""
    owner_contact: Annotated[Text, Label("Owner's contact")] = ""
    order_number: Annotated[Text, Label("Order number")] = ""
    date_received: Annotated[PastDay | None, Label("Date received")] = None
    item_condition: Annotated[Text, Label("Condition on arrival")] = ""
    work_place: Annotated[Text, Label("Place of work")] = ""
    #: The instrument type's number in the state register.
    type_number: Annotated[Text, Label("Type number")] = ""
    registered_type: RegisteredType | None = None
    #: The instrument bears no serial number, and `subject.serial` is its owner's inventory number.
    serial_is_inventory: SerialIsInventory = False
    manufacture_year: Annotated[YearMade | None, Label("Year of manufacture")] = None
    sticker_number: Annotated[Text, Label("Sticker number")] = ""
    means: Annotated[tuple[Means, ...], Label("Means of verification")] = ()
    #: Readings came from the virtual bench. Every page then carries «ДЕМО».
    simulated: bool = False
    #: The result's reasons or violations, in Russian, each with its clause.
    findings: tuple[str, ...] = ()
    #: How each reading reached the record, such as «Весы: ввод с клавиатуры», in Russian.
    sources: tuple[str, ...] = ()
    #: When each reading was taken, by its worksheet table: `liquid`, `in_air`, `marks[1]`...
    times: tuple[tuple[str, datetime], ...] = ()
    repeats: tuple[Repeat, ...] = ()
    queries: tuple[Query, ...] = ()
    corrected: tuple[Corrected, ...] = ()
    #: The program that computed the result: its version, and the checksum of its calculating code.
    software: Text = ""
    style: RecordStyle = RecordStyle()


S_co = TypeVar("S_co", bound=Sheet, covariant=True)
R_co = TypeVar("R_co", bound=Result, covariant=True)


@dataclass(frozen=True)
class Work(Generic[S_co, R_co]):
    paperwork: Paperwork
    sheet: S_co
    result: R_co
    #: Puts a message or a label into Russian. The station, which has the catalogues, supplies it.
    say: Callable[[Message], str] = field(default=str, compare=False, repr=False)
    #: The bytes of the files that are newly attached, by their digests, on the way to the journal.
    files: Mapping[str, bytes] = field(default_factory=dict, compare=False, repr=False)


AnyWork = Work[Sheet, Result]


class Report(Protocol):
    """What a method's module of documents has.

    It may also have `journal_xlsx(work)` and `short_pdf(work)`, which the front ends then offer.
    """

    def subject(self, work: Work[Any, Any], /) -> Subject:
        """What the journal, the certificate and Arshin say that the work was done on."""

    def protocol_pdf(self, work: Work[Any, Any], /) -> bytes:
        """The method's main document. The same work gives the same bytes."""
