"""What a certificate says of one quantity that an instrument measures."""

from typing import Annotated, Self

from pydantic import model_validator

from methods.fields import Label
from methods.inputs import Model, Number, Plausible
from methods.messages import Message, refuse
from methods.readings import correction

_Rows = tuple[tuple[Number, Number], ...]
_Bound = Annotated[float, Plausible(1e-9, 1000)]


class Scale(Model):
    """Every number but `k` is in the quantity's unit."""

    range: Annotated[
        tuple[Number, Number] | None,
        Label("Measuring range", columns=(Message("lowest"), Message("highest"))),
    ] = None
    error: Annotated[_Bound | None, Label("Permitted error, ±")] = None
    uncertainty: Annotated[_Bound | None, Label("Expanded uncertainty")] = None
    k: Annotated[Annotated[float, Plausible(1, 4)] | None, Label("Coverage factor k")] = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.range and self.range[0] >= self.range[1]:
            raise refuse("range", Message("must go from the lowest value to the highest"))
        if self.uncertainty is not None and self.k is None:
            raise refuse("k", Message("is needed with an expanded uncertainty"))
        return self

    def error_at(self, value: float) -> float | None:
        return self.error


class SteppedScale(Scale):
    errors_up_to: Annotated[
        _Rows,
        Label(
            "Smaller errors on a part of the range",
            columns=(Message("Up to, inclusive"), Message("Permitted error, ±")),
        ),
    ] = ()

    @model_validator(mode="after")
    def _has_true_errors(self) -> Self:
        if any(error <= 0 for _, error in self.errors_up_to):
            raise refuse("errors_up_to", Message("an error is written without its sign, and is not zero"))
        return self

    def error_at(self, value: float) -> float | None:
        return next((error for top, error in sorted(self.errors_up_to) if value <= top), self.error)


class CorrectedScale(Scale):
    corrections: Annotated[
        _Rows,
        Label(
            "Corrections from the certificate",
            hint=Message("Added to every reading. Leave empty if the instrument applies them itself"),
            columns=(Message("At the reading"), Message("Correction to add")),
        ),
    ] = ()

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if len(dict(self.corrections)) < len(self.corrections):
            raise refuse("corrections", Message("has two rows for one reading"))
        return self

    def correction_at(self, reading: float) -> float:
        return correction(self.corrections, reading)
