"""A verification done another way: on any instrument, by a procedure that the station does not hold.

Nothing is computed. The verdict is the verifier's, and the readings are in the protocol that is attached.
"""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from methods.attachments import Attachment
from methods.fields import Label
from methods.inputs import Keyword, Model, Name, Text, to_text
from methods.messages import Message, refuse
from methods.quantities import HUMIDITY, OUTDOORS, PRESSURE
from methods.results import Finding, Result, Sheet, Unstated, Verdict

#: Our own limit. In base64, with its record, a larger protocol may not fit into one of Arshin's files.
MAX_FOR_ARSHIN_BYTES = 3_500_000
NOT_COMPUTED = Message("The program did not compute this result: it is entered as the verifier stated it")
_VERDICTS = {"fit": Message("fit"), "unfit": Message("unfit")}


class Instrument(Model):
    title: Annotated[Text, Label("Title", hint=Message("That of its type, if left empty"))] = ""
    model: Annotated[Name, Label("Model")]
    serial: Annotated[Name, Label("Serial number")]


class StatedAir(Model):
    temperature_c: Annotated[Annotated[float, OUTDOORS] | None, Label("Temperature")] = None
    pressure_hpa: Annotated[Annotated[float, PRESSURE] | None, Label("Pressure")] = None
    humidity_pct: Annotated[Annotated[float, HUMIDITY] | None, Label("Humidity")] = None


def _in_one_line(reasons: object) -> object:
    return "; ".join(filter(None, map(to_text, reasons))) if isinstance(reasons, list | tuple) else reasons


class OtherWaySheet(Sheet):
    procedure: Annotated[Name, Label("Procedure of verification", hint=Message("Its designation and title"))]
    verdict: Annotated[Literal["fit", "unfit"], Keyword, Label("Verdict", choices=_VERDICTS)]
    reasons: Annotated[
        Text, BeforeValidator(_in_one_line), Label("Reasons of unfitness", when=("verdict", "unfit"))
    ] = ""
    attachment: Annotated[
        Attachment | None,
        Label("Attached protocol", hint=Message("A scan or a file with the readings, of up to 20 MB")),
    ] = None
    scope: Annotated[
        Text, Label("Scope of the verification", hint=Message("In full, or the ranges that were verified"))
    ] = ""
    other_conditions: Annotated[Text, Label("Conditions besides the air")] = ""
    instrument: Annotated[Instrument, Label("Instrument verified")]
    air: Annotated[StatedAir, Label("Air")] = StatedAir()

    @model_validator(mode="after")
    def _reasons_go_with_the_verdict(self) -> Self:
        if self.verdict == "unfit" and not self.reasons:
            raise refuse("reasons", Message("an unfit instrument needs its reasons"))
        if self.verdict == "fit" and self.reasons:
            raise refuse("reasons", Message("a fit instrument has none; clear them, or change the verdict"))
        return self


def _unstated(sheet: OtherWaySheet) -> Iterator[Unstated]:
    for key, value, what in (
        ("air.temperature_c", sheet.air.temperature_c, Message("the air's temperature")),
        ("air.pressure_hpa", sheet.air.pressure_hpa, Message("the atmospheric pressure")),
        ("air.humidity_pct", sheet.air.humidity_pct, Message("the air's humidity")),
        ("attachment", sheet.attachment, Message("the attached protocol")),
    ):
        if value is None:
            yield Unstated(key, "", what)


def calculate(sheet: OtherWaySheet) -> Result:
    """What the worksheet states, as a result."""
    warnings = [NOT_COMPUTED]
    if sheet.attachment and sheet.attachment.size_bytes > MAX_FOR_ARSHIN_BYTES:
        limit = MAX_FOR_ARSHIN_BYTES / 1e6
        warnings.append(
            Message("The attached protocol is over {limit:g} MB, so it does not go to Arshin", limit=limit)
        )
    return Result(
        method=sheet.method,
        standard=sheet.procedure,
        verdict=Verdict(sheet.verdict),
        reasons=(Finding("", Message("{value}", value=sheet.reasons)),) if sheet.reasons else (),
        warnings=tuple(Finding("", one) for one in warnings),
        unstated=tuple(_unstated(sheet)),
    )
