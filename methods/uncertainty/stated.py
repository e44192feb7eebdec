"""Standard uncertainties as a worksheet states them."""

from collections.abc import Mapping
from typing import Annotated, Any

from methods.fields import label_of
from methods.inputs import Model, Plausible
from methods.messages import Message
from methods.uncertainty.budget import Input

#: A standard uncertainty. Left out, it is estimated, and the budget says so.
Stated = Annotated[float, Plausible(0, 100)] | None
#: The same as a fraction of a balance's reading.
StatedFraction = Annotated[float, Plausible(0, 0.001)] | None


class Uncertainties(Model):
    def input(
        self, key: str, estimates: Mapping[str, float], label: Message | None = None, **more: Any
    ) -> Input:
        """An error of zero mean, unless `more` gives a value. It goes by its field's name and unit."""
        stated, field = getattr(self, key), label_of(type(self), key)
        u = estimates[key] if stated is None else stated
        return Input(
            label or field.text, more.pop("value", 0.0), u, field.unit, estimated=stated is None, **more
        )
