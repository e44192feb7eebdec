"""The `[fgis]` table of a lab's settings."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from methods.fields import Label
from methods.inputs import Model, Text
from methods.messages import Message, refuse
from reports.paperwork import Day

_Days = Annotated[int, Field(ge=1, le=250)]


class Term(Model):
    """The working days within which verifications of a period must reach Arshin."""

    since: Annotated[Day, Label("For verifications from")]
    until: Annotated[Day | None, Label("Up to and including")] = None
    standards_days: Annotated[_Days, Label("Working days for standards")]
    others_days: Annotated[_Days, Label("Working days for other instruments")]
    basis: Annotated[Text, Label("Laid down by")] = ""

    @model_validator(mode="after")
    def _ends_after_it_begins(self) -> Self:
        if self.until and self.until < self.since:
            raise refuse("until", Message("is before the period's first day"))
        return self


class FgisSettings(Model):
    schema_file: Annotated[
        str,
        Label(
            "Arshin's schema file",
            hint=Message(
                "The path of an XSD downloaded from the portal; empty for the built-in checks alone"
            ),
        ),
    ] = ""
    fsa_employee: Annotated[
        Literal["ApprovedEmployees", "ApprovedEmployee"],
        Label("The verifier's element for ФСА", hint=Message("Try the other one if ФСА refuses the file")),
    ] = "ApprovedEmployees"
    fsa_as_draft: Annotated[bool, Label("ФСА saves the file as a draft")] = True
    terms: Annotated[tuple[Term, ...], Field(min_length=1), Label("Deadlines for Arshin")] = Field(
        default_factory=lambda: (
            Term(
                since=date(2021, 1, 1),
                until=date(2026, 12, 31),
                standards_days=20,
                others_days=40,
                basis="Приказ Минпромторга России № 2510, п. 21",
            ),
        )
    )

    @model_validator(mode="after")
    def _periods_begin_apart(self) -> Self:
        if len({term.since for term in self.terms}) < len(self.terms):
            raise refuse("terms", Message("two periods begin on the same day"))
        return self
