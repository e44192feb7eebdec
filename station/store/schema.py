"""The tables as they stand after the newest migration. Times are seconds since the Unix epoch."""

from collections.abc import Mapping

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    func,
)
from sqlalchemy.schema import SchemaItem

#: The newest migration. Comparing with it spares every start the import of Alembic.
REVISION = "0002"

#: PostgreSQL cannot even be asked about a larger id. Only readings may outgrow it.
MAX_ID = 2**31 - 1

metadata = MetaData()


def _ledger(name: str, *columns: SchemaItem) -> Table:
    """An append-only table with sealed rows. JSON is kept as text, so that its very bytes are sealed."""
    return Table(
        name,
        metadata,
        Column("id", Integer, primary_key=True, autoincrement=False),
        Column("at", Double, nullable=False),
        Column("author", Text, nullable=False),
        *columns,
    )


def _texts(*names: str) -> list[Column[str]]:
    return [Column(name, Text, nullable=False) for name in names]


#: Every version of every register entry. The newest row of a key is in force, and NULL data retires it.
register_entries = _ledger(
    "register_entries",
    *_texts("register", "key"),
    Column("data", Text),
    Index("ix_register_entries_register", "register"),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("received_at", Double, nullable=False),
    Column("state", Text, nullable=False, index=True),
    Column("item", JSON, nullable=False),
)

runs = Table(
    "runs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("method", Text, nullable=False),
    Column("started_at", Double, nullable=False),
    Column("ended_at", Double),
    Column("setup", JSON, nullable=False),
    Column("bench", Text, nullable=False),
)

run_jobs = Table(
    "run_jobs",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    Column("job_id", ForeignKey("jobs.id"), primary_key=True),
    Column("open", Boolean, nullable=False),
)

#: Every value that an instrument or the keyboard gave during a run. Append-only.
readings = Table(
    "readings",
    metadata,
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("run_id", ForeignKey("runs.id"), nullable=False),
    Column("at", Double, nullable=False),
    Column("role", Text, nullable=False),
    Column("source", Text, nullable=False),
    Column("quantities", JSON, nullable=False),
    Column("stable", Boolean),
    Column("raw", LargeBinary, nullable=False),
    Index("ix_readings_run_role_at", "run_id", "role", "at"),
)

#: A run's log: steps done, and steps withdrawn with a reason. Append-only.
log_entries = Table(
    "log_entries",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("run_id", ForeignKey("runs.id"), nullable=False, index=True),
    Column("at", Double, nullable=False),
    Column("step", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("data", JSON, nullable=False),
)

#: The journal's lines, kept slim for searching. Columns from `stage` on repeat the record's events.
records = _ledger(
    "records",
    Column("year", Integer, nullable=False),
    Column("sequence", Integer, nullable=False),
    Column("revision", Integer, nullable=False),
    Column("run_id", ForeignKey("runs.id"), index=True),
    Column("job_id", ForeignKey("jobs.id")),
    Column("date", Date, nullable=False, index=True),
    Column("valid_until", Date),
    *_texts("method", "verdict", "model", "span", "serial", "owner", "search_text", "inherited_arshin_id"),
    Column("simulated", Boolean, nullable=False),
    Column("for_fgis", Boolean, nullable=False),
    Column("as_standard", Boolean, nullable=False),
    *_texts("stage", "approver", "arshin_id"),
    Column("batch_id", ForeignKey("batches.id"), index=True),
    UniqueConstraint("year", "sequence", "revision", name="uq_records_number"),
    Index("ix_records_serial", "serial"),
    *(Index(f"ix_records_{name}", name, "id") for name in ("stage", "verdict", "method", "model", "owner")),
    # Holds all that a search asks about, so that one need not read the lines themselves.
    Index("ix_records_search", "id", "search_text", "date", "stage", "verdict", "for_fgis", "method"),
    Index("ix_records_arshin_id", "arshin_id"),
)

# Alembic does not find an index on an expression by itself, so its migration is written by hand.
Index("ix_records_span", func.length(records.c.span), records.c.span, records.c.id)

record_bodies = Table(
    "record_bodies",
    metadata,
    Column("id", ForeignKey("records.id"), primary_key=True, autoincrement=False),
    *_texts("worksheet", "result", "paperwork"),
    Column("evidence", Text),
)

#: An index of the standards that each record's paperwork cites.
record_means = Table(
    "record_means",
    metadata,
    Column("mark", Text, primary_key=True),
    Column("record_id", ForeignKey("records.id"), primary_key=True),
)

record_events = _ledger(
    "record_events",
    Column("record_id", ForeignKey("records.id"), nullable=False, index=True),
    Column("batch_id", ForeignKey("batches.id"), index=True),
    *_texts("stage", "arshin_id", "note"),
)

#: PDFs as issued.
documents = _ledger(
    "documents",
    Column("record_id", ForeignKey("records.id"), nullable=False),
    *_texts("kind"),
    Column("content", LargeBinary, nullable=False),
    UniqueConstraint("record_id", "kind", name="uq_documents_kind"),
)

#: Files for and from the portals, as written or received. A file's records are its events, in their order.
batches = _ledger("batches", *_texts("kind", "name"), Column("content", LargeBinary, nullable=False))

#: What happened to the lab as a whole: settings changed, a backup restored.
lab_events = _ledger("lab_events", *_texts("kind", "data"))

#: The keyed chain: one link for each row of the tables in `SEALED`.
seals = Table(
    "seals",
    metadata,
    Column("position", Integer, primary_key=True, autoincrement=False),
    Column("table_name", Text, nullable=False),
    Column("row_id", Integer, nullable=False),
    *_texts("label", "digest", "mac"),
    UniqueConstraint("table_name", "row_id", name="uq_seals_row"),
)

#: The columns that a seal covers, in order. Stored seals depend on these lists, so they never change.
SEALED: Mapping[str, tuple[str, ...]] = {
    name: tuple(columns.split())
    for name, columns in {
        "register_entries": "id at author register key data",
        "records": "id at author year sequence revision run_id job_id date valid_until method verdict model "
        "span serial owner search_text inherited_arshin_id simulated for_fgis as_standard",
        "record_bodies": "id worksheet result paperwork evidence",
        "record_events": "id at author record_id batch_id stage arshin_id note",
        "documents": "id at author record_id kind content",
        "batches": "id at author kind name content",
        "lab_events": "id at author kind data",
    }.items()
}
