"""An open database, by subject. A subject loads when first needed, so the queue waits for no other."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from station.store.access import Access
from station.store.database import Database
from station.store.jobs import Jobs
from station.store.ledger import Ledger
from station.store.registers import Registers
from station.store.seal import Seal

if TYPE_CHECKING:
    from station.store.attachments import Attachments
    from station.store.orders import Orders
    from station.store.record_writer import RecordWriter
    from station.store.records import Records
    from station.store.runs import Runs
    from station.store.stages import Issued
    from station.store.style import Styles


class Store:
    def __init__(
        self,
        database: Database,
        seal: Seal,
        anonymous: Callable[[], str],
        is_demo: Callable[[], bool] = lambda: False,
    ) -> None:
        self._is_demo = is_demo
        self.database = database
        self.access = Access(database, anonymous)
        self.ledger = Ledger(database, seal, self.access)
        self.registers = Registers(self.ledger)
        self.jobs = Jobs(self.ledger)

    @cached_property
    def runs(self) -> "Runs":
        from station.store.runs import Runs

        return Runs(self.ledger)

    @cached_property
    def orders(self) -> "Orders":
        from station.store.orders import Orders

        return Orders(self.ledger, self._is_demo)

    @cached_property
    def records(self) -> "Records":
        from station.store.records import Records

        return Records(self.database)

    @cached_property
    def record_writer(self) -> "RecordWriter":
        from station.store.record_writer import RecordWriter

        return RecordWriter(self.ledger, self.records, self._is_demo)

    @cached_property
    def issued(self) -> "Issued":
        from station.store.stages import Issued

        return Issued(self.ledger)

    @cached_property
    def style(self) -> "Styles":
        from station.store.style import Styles

        return Styles(self.ledger)

    @cached_property
    def attachments(self) -> "Attachments":
        from station.store.attachments import Attachments

        return Attachments(self.database)
