"""The audit of a lab's folder, where a database that cannot be opened is one more fault."""

import contextlib
from pathlib import Path

from methods.messages import InputError
from station.lab import DATABASE_FILE, SETTINGS_FILE, Lab, seal_folder
from station.settings import load_settings
from station.store.access import Access
from station.store.audit import Audit, audit, faults_of
from station.store.database import Database
from station.store.ledger import Ledger
from station.store.seal import Head, Seal


def ledger_of(database: Database, seal: Seal) -> Ledger:
    return Ledger(database, seal, Access(database, lambda: ""))


def is_newer_format(error: InputError) -> bool:
    return any(problem.cause.params.keys() == {"found", "known"} for problem in error.problems)


def audit_folder(folder: Path, noted: str = "") -> Audit:
    try:
        lab = Lab(folder)
    except InputError as error:
        if is_newer_format(error) or not (Lab.exists(folder) or (folder / DATABASE_FILE).exists()):
            raise
        head = Head()
        with contextlib.suppress(InputError):
            head = Seal(seal_folder(folder, load_settings(folder / SETTINGS_FILE))).head()
        return Audit(0, 0, head, tuple(faults_of(error)))
    with lab:
        return audit(lab.ledger, noted, pages=True)
