"""The Liquids screen."""

from functools import partial
from typing import Any

from methods.messages import Message
from mixtures import recipes
from station.i18n import _
from station.worksheets.liquids import queued_hydrometers
from ui.desk import Desk
from ui.kit.background import background
from ui.liquids.batches import BatchLog
from ui.worksheets.editor import WorksheetEditor
from ui.worksheets.screen import PagedScreen, worksheet_pages


class LiquidsScreen(PagedScreen):
    def __init__(self, desk: Desk) -> None:
        log = (Message("Log of batches"), partial(BatchLog, self, self._last_recipe))
        super().__init__(desk, _("Liquids"), worksheet_pages(desk, "liquids") | {"batches": log})

    def _last_recipe(self) -> dict[str, Any]:
        """What a new batch takes from the recipe that stands calculated, if one does."""
        if (page := self.built.get(recipes.NAME)) is None or (work := page.work) is None:
            return {}
        density = round(work.result.density_kg_m3, 2)
        return {"kind": work.sheet.kind, "density_kg_m3": density, "volume_ml": work.sheet.volume_ml}


def take_queue(editor: WorksheetEditor) -> None:
    read = partial(queued_hydrometers, editor.desk.lab)
    background(editor, read, lambda rows: editor.merge({"hydrometers": rows}), editor.notice.refuse)
