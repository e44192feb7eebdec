"""Who did what to an order, and when."""

from station.i18n import _
from station.models.orders import STEPS, Order, OrderEvent
from ui.kit.dialogs import Dialog
from ui.kit.table import Column, Table
from ui.records.wording import moment
from ui.screen import Screen


def show_trail(screen: Screen, order: Order) -> None:
    def show(events: list[OrderEvent]) -> None:
        table = Table[OrderEvent](
            [
                Column(_("Time"), lambda event: moment(event.at)),
                Column(_("Who"), lambda event: event.author),
                Column(_("What happened"), lambda event: STEPS[event.kind]),
                Column(_("Serial numbers"), lambda event: ", ".join(event.serials), stretch=True),
                Column(_("To whom, or why"), lambda event: event.note, stretch=True),
            ],
            _("Trail of the order"),
        )
        table.show_items(events)
        Dialog(screen, _("Order {number}", number=order.number), (table, 1)).fit(1100, 480).open()

    screen.load(lambda: screen.desk.lab.orders.events(order.number), show, "trail")
