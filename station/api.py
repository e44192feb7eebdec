"""The Python API: a lab's records as pandas tables, and any worksheet calculated. See docs/python-api.md.

These names and their columns are kept from release to release. Columns and keys may be added.
"""

import dataclasses
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Self

import pandas as pd

from methods.fields import NONE
from methods.inputs import to_number, to_text
from methods.messages import InputError, Message, blamed_on, refuse
from methods.paperwork import AnyWork, to_date
from methods.results import Verdict
from methods.stored import keys_of
from station import __version__
from station.catalog import METHODS, find_method
from station.lab.backups import back_up_if_due
from station.lab.folder import Lab
from station.models.journal import WITHDRAWN, Record, Search, Stage, Summary
from station.models.orders import Order
from station.models.work import as_draft, protocol_pdf, result_json, work_of
from station.orders.rows import ITEM_COLUMNS, ORDER_COLUMNS, item_row, order_row
from station.records import attached, documents, review, statements
from station.records.impact import impacts
from station.records.values import flat
from station.registers import Standard
from station.software import checksum
from station.store.audit import Audit, audit
from station.validation.selftest import passed, run_cases
from station.words import local_date
from station.worksheets import recording
from station.worksheets.files import calculate_file, example_path, read_worksheet, split_heading
from station.worksheets.queued import Choice

__all__ = [
    "Audit",
    "Calculation",
    "InputError",
    "OpenLab",
    "SealedRecord",
    "Stage",
    "Verdict",
    "__version__",
    "calculate",
    "checksum",
    "example",
    "methods",
    "open_lab",
    "selftest",
]

#: A TOML file, or its keys. In either, the table `protocol` fills in the head of the document.
Worksheet = str | os.PathLike[str] | Mapping[str, Any]
_JOURNAL = ("number", *(field.name for field in dataclasses.fields(Summary)))
_OF_RECORD = ("number", "date", "method", "model", "serial", "owner", "verdict", "stage", "simulated")
_IN_OWN_UNIT = ("nominal", "error", "limit", "expanded")
_OF_MARK = (
    "nominal_kg_m3",
    "error_15_kg_m3",
    "limit_kg_m3",
    "within_limit",
    "correction_kg_m3",
    "expanded_kg_m3",
    *_IN_OWN_UNIT,
    "unit",
)
_OF_READING = ("run_id", "id", "at", "role", "source", "stable", "raw")
_OF_STANDARD = ("title", "purpose", "serial", "registry_number", "certificate", "valid_until", "in_use")
_OF_IMPACT = ("number", "verdict", "verdict_now", "key", "recorded", "computed", "difference")
#: Types that hold whatever the rows, so that an empty table has them too.
_TYPES = {
    **dict.fromkeys(("date", "valid_until", "received", "promised"), "datetime64[s]"),
    **dict.fromkeys(("id", "run_id", "job_id", "batch_id", "year", "sequence", "revision"), "Int64"),
    **dict.fromkeys(("item_count", "finished_count", "part"), "Int64"),
    **dict.fromkeys(("within_limit", "stable"), "boolean"),
    **dict.fromkeys(("simulated", "for_fgis", "as_standard", "in_use", "late", "closed"), "bool"),
    **dict.fromkeys(
        (
            "at",
            "handed_at",
            "difference",
            *_IN_OWN_UNIT,
            *(name for name in _OF_MARK if name.endswith("_kg_m3")),
        ),
        "float64",
    ),
}


class Calculation:
    """A worksheet's result, which is in no journal."""

    def __init__(self, work: AnyWork) -> None:
        self._work = work
        self.verdict: Verdict = work.result.verdict
        #: What `areolab --lang en calc --json` prints, with unrounded numbers.
        self.result: dict[str, Any] = result_json(work.result, "en")
        self.worksheet: dict[str, Any] = keys_of(work.sheet)

    def protocol(self) -> bytes:
        """The PDF, marked as a draft: only a record can be approved."""
        return protocol_pdf(as_draft(self._work))


class SealedRecord(Calculation):
    """A record as it was sealed. Nothing in it is computed again."""

    def __init__(self, lab: "OpenLab", record: Record) -> None:
        super().__init__(record.as_sealed())
        self._opened, self._id = lab, record.id
        self.number: str = record.number
        self.stage: Stage = record.stage
        self.simulated: bool = record.simulated
        #: The job that it is the work of, if any.
        self.job: int | None = record.job_id

    def protocol(self, *, short: bool = False) -> bytes:
        """The PDF that was issued, or a draft; with `short`, on one page. The lab must still be open."""
        return self._document(documents.Form.SHORT if short else documents.Form.PROTOCOL)

    def certificate(self) -> bytes:
        """The certificate or the notice of unfitness: a draft until Arshin has accepted the record."""
        return self._document(documents.Form.CERTIFICATE)

    def attachment(self) -> bytes:
        """The attached protocol of work done another way, byte for byte."""
        lab = self._opened._lab
        return attached.attached_protocol(lab, lab.records.get(self._id))[1]

    def _document(self, form: documents.Form) -> bytes:
        lab = self._opened._lab
        found = documents.find(lab, lab.records.get(self._id), form)
        return documents.content(lab, self._id, found)


class OpenLab:
    """What `open_lab` gives. A date is a `datetime.date`, or text such as 2026-12-31 or 31.12.2026."""

    def __init__(self, lab: Lab) -> None:
        self._open: Lab | None = lab

    @property
    def _lab(self) -> Lab:
        if self._open is None:
            raise refuse("", Message("This lab is closed. Open it again"))
        return self._open

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        lab, self._open = self._open, None
        if lab:
            with lab:
                back_up_if_due(lab)

    def journal(self, text: str = "", *, since: date | str = "", until: date | str = "") -> pd.DataFrame:
        """The rows and columns of `areolab journal --json`: every revision, the newest first."""
        lines = self._lab.records.search(_search(text, since, until))
        return _table((_columns(line, _JOURNAL) for line in lines), _JOURNAL)

    def marks(self, text: str = "", *, since: date | str = "", until: date | str = "") -> pd.DataFrame:
        """A row for each mark of each hydrometer, oldest first, but for replaced and annulled records."""
        lines = reversed(self._lab.records.search(_search(text, since, until)))
        records = self._lab.records.each([line.id for line in lines if line.stage not in WITHDRAWN])
        return _table((row for record in records for row in _marks(record)), (*_OF_RECORD, *_OF_MARK))

    def readings(self, run_id: int | None = None) -> pd.DataFrame:
        """What the instruments showed in one run or in all, before any correction: a column a quantity."""
        if run_id is not None:
            with blamed_on("run_id"):
                number = int(to_number(run_id))
            run_id = self._lab.runs.get(number).id
        rows = (
            {"run_id": run, **_columns(one, _OF_READING[1:]), **one.values}
            for run, one in self._lab.runs.all_readings(run_id)
        )
        return _table(rows, _OF_READING)

    def standards(self) -> pd.DataFrame:
        """The register of standards. A certificate's values are in columns such as `time_s.error`."""
        return _table(
            (dict(flat("", keys_of(one))) for one in self._lab.registers.all(Standard)), _OF_STANDARD
        )

    def orders(self, text: str = "") -> pd.DataFrame:
        """The rows and columns of `areolab order list --json`, the newest first."""
        today = local_date()
        return _table((order_row(order, today) for order in self._orders(text)), ORDER_COLUMNS)

    def order_items(self, text: str = "") -> pd.DataFrame:
        """Every item of the orders that `text` finds, as `areolab order show --json` gives them."""
        rows = (item_row(order, item) for order in self._orders(text) for item in order.items)
        return _table(rows, ITEM_COLUMNS)

    def _orders(self, text: str) -> list[Order]:
        with blamed_on("text"):
            text = to_text(text)
        return self._lab.orders.search(text, limit=sys.maxsize)

    def record(self, number: str) -> SealedRecord:
        """`2026-00017` is the newest revision of that record, and `2026-00017/1` its first."""
        return SealedRecord(self, self._by_number(number))

    def audit(self) -> Audit:
        """Every record checked against its seal. A sound lab has no `faults`."""
        return audit(self._lab.ledger, pages=True)

    def recompute(self) -> pd.DataFrame:
        """A row for each value that this release computes differently, or record that it would refuse."""
        rows = []
        for one in impacts(self._lab):
            head = {"number": one.record.number, "verdict": str(one.record.verdict)}
            head_now = head | {"verdict_now": one.verdict and str(one.verdict)}
            rows += [head_now | vars(each) | {"difference": each.change} for each in one.differences]
            rows += [head | {"computed": str(one.refusal)}] if one.refusal else []
        return _table(rows, _OF_IMPACT)

    def add(
        self,
        worksheet: Worksheet,
        standards: Sequence[str] = (),
        *,
        again: bool = False,
        job: int | None = None,
        order: str = "",
        no_job: bool = False,
    ) -> SealedRecord:
        """`areolab calc --record`. `standards` are serial numbers; `again` allows the same readings twice.

        `job`, `order` or `no_job` settles which queued item the worksheet is of, where several fit.
        """
        lab, choice = self._lab, Choice(job, order, no_job)
        if isinstance(worksheet, Mapping):
            work = recording.in_lab(lab, *split_heading(worksheet), choice)
        else:
            work = recording.file_in_lab(lab, _path("worksheet", worksheet), choice)
        if not again:
            recording.require_new(lab, work)
        names = [standards] if isinstance(standards, str) else standards
        cited = [recording.find_standard(lab, str(name)) for name in names]
        return SealedRecord(self, recording.record_typed(lab, work, cited, again=again, choice=choice))

    def approve(self, *numbers: str) -> None:
        """All of them or none. Each one's protocol is issued."""
        review.approve(self._lab, [self._by_number(number).id for number in numbers])

    def state(self, number: str, answers: Mapping[str, str | float | list[str]]) -> SealedRecord:
        """A revision that states what `result["unstated"]` lists: `{"inspection.defects": "none"}`."""
        texts = {
            key: ";".join(one) or NONE if isinstance(one, list) else str(one) for key, one in answers.items()
        }
        return SealedRecord(self, statements.state(self._lab, self._by_number(number), texts))

    def _by_number(self, number: str) -> Record:
        return self._lab.records.by_number(str(number))


def open_lab(
    folder: str | os.PathLike[str], *, write: bool = False, user: str = "", password: str = ""
) -> OpenLab:
    """The lab in this folder. Without `write` nothing in it can change, and the folder may be read-only."""
    lab = Lab(_path("folder", folder), read_only=not write)
    try:
        if user:
            lab.access.sign_in(user, password)
    except BaseException:
        lab.close()
        raise
    return OpenLab(lab)


def calculate(worksheet: Worksheet) -> Calculation:
    """`areolab calc`. It needs no lab. Bad input raises an `InputError` with the field and the cause."""
    if isinstance(worksheet, Mapping):
        return Calculation(work_of(*split_heading(worksheet)))
    return Calculation(calculate_file(_path("worksheet", worksheet)))


def methods() -> dict[str, str]:
    """Each method's title, by the name that a worksheet gives as its `method`."""
    return {name: str(method.title) for name, method in METHODS.items()}


def example(method: str) -> dict[str, Any]:
    """The keys of a worksheet that computes as it stands."""
    find_method(method)
    return read_worksheet(example_path(method.strip().lower()))[0]


def selftest() -> bool:
    """Whether every reference case gives its expected values."""
    return passed(run_cases())


def _path(name: str, given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise refuse(name, Message("must be a path, and not {kind}", kind=type(given).__name__))
    return Path(given)


def _search(text: str, since: date | str, until: date | str) -> Search:
    days: dict[str, Any] = {}
    for name, given in (("since", since), ("until", until)):
        with blamed_on(name):
            days[name] = None if pd.isna(given) or not given else to_date(given)
    with blamed_on("text"):
        text = to_text(text)
    return Search(text, **days)


def _columns(one: object, names: Iterable[str]) -> dict[str, Any]:
    values = {name: getattr(one, name) for name in names}
    return {name: str(value) if isinstance(value, str) else value for name, value in values.items()}


def _marks(record: Record) -> Iterator[dict[str, Any]]:
    stored = record.result
    rows = stored.get("marks") or stored.get("corrections") or ()
    if not any("nominal_kg_m3" in row for row in rows):
        return
    work: Any = record.as_sealed()
    result = work.result
    head = _columns(record, _OF_RECORD) | {"unit": str(result.unit)}
    head |= {name: getattr(result, name, None) for name in ("limit", "limit_kg_m3")}
    # A calibration's rows are in order of their marks, and its budgets in the order of the work.
    budgets = {
        read.nominal: one.expanded for read, one in zip(work.sheet.marks, result.budgets, strict=False)
    }
    for mark in getattr(result, "marks", None) or result.corrections:
        expanded = budgets.get(mark.nominal)
        own = {name: getattr(mark, name) for name in _OF_MARK if hasattr(mark, name)}
        in_density = {"expanded_kg_m3": expanded} if result.scale == "density" else {}
        yield head | in_density | own | {"expanded": expanded}


def _table(rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    """`columns` come first, whether or not a row has them."""
    table = pd.DataFrame([*rows])
    table = table.reindex(columns=[*dict.fromkeys((*columns, *table.columns))])
    return table.astype({name: kind for name, kind in _TYPES.items() if name in table})
