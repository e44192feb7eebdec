"""An open database, by subject."""

from pathlib import Path

from station.store.database import Database
from station.store.jobs import Jobs
from station.store.records import Records
from station.store.registers import Registers
from station.store.runs import Runs


class Store:
    def __init__(self, path: Path) -> None:
        self.database = Database(path)
        self.registers = Registers(self.database)
        self.jobs = Jobs(self.database)
        self.runs = Runs(self.database)
        self.records = Records(self.database)
