"""What every method's worksheet is."""

from collections.abc import Mapping
from typing import Annotated

from methods.inputs import Keyword, Model
from methods.results import Result


class Sheet(Model):
    method: Annotated[str, Keyword]

    @classmethod
    def ended_early(cls, keys: Mapping[str, object]) -> "tuple[Sheet, Result] | None":
        """The outcome of work that rightly stopped before its readings, as after a failed inspection."""
        return None
