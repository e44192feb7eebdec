"""An open database, by subject."""

from collections.abc import Callable

from station.store.access import Access
from station.store.database import Database
from station.store.issued import Issued
from station.store.jobs import Jobs
from station.store.ledger import Ledger
from station.store.record_writer import RecordWriter
from station.store.records import Records
from station.store.registers import Registers
from station.store.runs import Runs
from station.store.seal import Seal


class Store:
    def __init__(self, database: Database, seal: Seal, anonymous: Callable[[], str]) -> None:
        self.database = database
        self.access = Access(database, anonymous)
        self.ledger = Ledger(database, seal, self.access)
        self.registers = Registers(self.ledger)
        self.jobs = Jobs(self.ledger)
        self.runs = Runs(self.ledger)
        self.records = Records(database)
        self.record_writer = RecordWriter(self.ledger, self.records)
        self.issued = Issued(self.ledger)
