"""The columns of any table that lists records."""

from collections.abc import Callable
from typing import Any

from station.catalog import METHODS
from station.i18n import _
from station.models.journal import STAGES, Summary
from ui.kit.table import Column
from ui.kit.widgets import VERDICT_TONES
from ui.records.wording import STAGE_TONES, span_of, verdict_of


def record_columns(*names: str, of: Callable[[Any], Summary] = lambda item: item) -> list[Column[Any]]:
    """`names` are those of `Search.sort`. `of` gives the record of a table's item."""
    known: dict[str, Column[Any]] = {
        "number": Column(_("Number"), lambda item: of(item).number),
        "date": Column(_("Date"), lambda item: of(item).date),
        "serial": Column(_("Serial number"), lambda item: of(item).serial),
        "model": Column(_("Model"), lambda item: of(item).model),
        "span": Column(_("Range"), lambda item: span_of(of(item))),
        "verdict": Column(
            _("Verdict"), lambda item: verdict_of(of(item)), lambda item: VERDICT_TONES[of(item).verdict]
        ),
        "stage": Column(
            _("Stage"), lambda item: STAGES[of(item).stage], lambda item: STAGE_TONES[of(item).stage]
        ),
        "owner": Column(_("Owner"), lambda item: of(item).owner, stretch=True),
        "method": Column(_("Method"), lambda item: METHODS[of(item).method].title, stretch=True),
    }
    return [known[name] for name in names]
