"""The Petroleum screen: the density and the mass of oil and its products."""

from station.i18n import _
from ui.desk import Desk
from ui.worksheets.screen import PagedScreen, worksheet_pages


class PetroleumScreen(PagedScreen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Petroleum"), worksheet_pages(desk, "petroleum"))
