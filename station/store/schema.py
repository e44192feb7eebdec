"""The tables as they stand after the newest migration. Times are seconds since the Unix epoch."""

from collections.abc import Mapping

import sqlalchemy as sa
from sqlalchemy.schema import SchemaItem

#: The newest migration. Comparing with it spares every start the import of Alembic.
REVISION = "0002"

#: PostgreSQL cannot even be asked about a larger id. Only readings may outgrow it.
MAX_ID = 2**31 - 1

metadata = sa.MetaData()


def _ledger(name: str, *columns: SchemaItem) -> sa.Table:
    """An append-only table with sealed rows. JSON is kept as text, so that its very bytes are sealed."""
    return sa.Table(
        name,
        metadata,
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("at", sa.Double, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        *columns,
    )


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in names]


#: Every version of every register entry. The newest row of a key is in force, and NULL data retires it.
register_entries = _ledger(
    "register_entries",
    *_texts("register", "key"),
    sa.Column("data", sa.Text),
    sa.Index("ix_register_entries_register", "register"),
)

jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("received_at", sa.Double, nullable=False),
    sa.Column("state", sa.Text, nullable=False, index=True),
    sa.Column("item", sa.JSON, nullable=False),
)

runs = sa.Table(
    "runs",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("method", sa.Text, nullable=False),
    sa.Column("started_at", sa.Double, nullable=False),
    sa.Column("ended_at", sa.Double),
    sa.Column("setup", sa.JSON, nullable=False),
    sa.Column("bench", sa.Text, nullable=False),
)

run_jobs = sa.Table(
    "run_jobs",
    metadata,
    sa.Column("run_id", sa.ForeignKey("runs.id"), primary_key=True),
    sa.Column("job_id", sa.ForeignKey("jobs.id"), primary_key=True),
    sa.Column("open", sa.Boolean, nullable=False),
)

#: Every value that an instrument or the keyboard gave during a run. Append-only.
readings = sa.Table(
    "readings",
    metadata,
    sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("run_id", sa.ForeignKey("runs.id"), nullable=False),
    sa.Column("at", sa.Double, nullable=False),
    sa.Column("role", sa.Text, nullable=False),
    sa.Column("source", sa.Text, nullable=False),
    sa.Column("quantities", sa.JSON, nullable=False),
    sa.Column("stable", sa.Boolean),
    sa.Column("raw", sa.LargeBinary, nullable=False),
    sa.Index("ix_readings_run_role_at", "run_id", "role", "at"),
)

#: A run's log: steps done, and steps withdrawn with a reason. Append-only.
log_entries = sa.Table(
    "log_entries",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("run_id", sa.ForeignKey("runs.id"), nullable=False, index=True),
    sa.Column("at", sa.Double, nullable=False),
    sa.Column("step", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("data", sa.JSON, nullable=False),
)

#: The journal's lines, kept slim for searching. Columns from `stage` on repeat the record's events.
records = _ledger(
    "records",
    sa.Column("year", sa.Integer, nullable=False),
    sa.Column("sequence", sa.Integer, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("run_id", sa.ForeignKey("runs.id"), index=True),
    sa.Column("job_id", sa.ForeignKey("jobs.id"), index=True),
    sa.Column("date", sa.Date, nullable=False, index=True),
    sa.Column("valid_until", sa.Date),
    *_texts("method", "verdict", "model", "span", "serial", "owner", "search_text", "inherited_arshin_id"),
    sa.Column("simulated", sa.Boolean, nullable=False),
    sa.Column("for_fgis", sa.Boolean, nullable=False),
    sa.Column("as_standard", sa.Boolean, nullable=False),
    *_texts("stage", "approver", "arshin_id"),
    sa.Column("batch_id", sa.ForeignKey("batches.id"), index=True),
    sa.UniqueConstraint("year", "sequence", "revision", name="uq_records_number"),
    sa.Index("ix_records_serial", "serial"),
    *(
        sa.Index(f"ix_records_{name}", name, "id")
        for name in ("stage", "verdict", "method", "model", "owner")
    ),
    # Holds all that a search asks about, so that one need not read the lines themselves.
    sa.Index("ix_records_search", "id", "search_text", "date", "stage", "verdict", "for_fgis", "method"),
    sa.Index("ix_records_arshin_id", "arshin_id"),
)

# Alembic does not find an index on an expression by itself, so its migration is written by hand.
sa.Index("ix_records_span", sa.func.length(records.c.span), records.c.span, records.c.id)

record_bodies = sa.Table(
    "record_bodies",
    metadata,
    sa.Column("id", sa.ForeignKey("records.id"), primary_key=True, autoincrement=False),
    *_texts("worksheet", "result", "paperwork"),
    sa.Column("evidence", sa.Text),
)

#: An index of the standards that each record's paperwork cites.
record_means = sa.Table(
    "record_means",
    metadata,
    sa.Column("mark", sa.Text, primary_key=True),
    sa.Column("record_id", sa.ForeignKey("records.id"), primary_key=True),
)

record_events = _ledger(
    "record_events",
    sa.Column("record_id", sa.ForeignKey("records.id"), nullable=False, index=True),
    sa.Column("batch_id", sa.ForeignKey("batches.id"), index=True),
    *_texts("stage", "arshin_id", "note"),
)

#: PDFs as issued.
documents = _ledger(
    "documents",
    sa.Column("record_id", sa.ForeignKey("records.id"), nullable=False),
    *_texts("kind"),
    sa.Column("content", sa.LargeBinary, nullable=False),
    sa.UniqueConstraint("record_id", "kind", name="uq_documents_kind"),
)

#: Files for and from the portals, as written or received. A file's records are its events, in their order.
batches = _ledger("batches", *_texts("kind", "name"), sa.Column("content", sa.LargeBinary, nullable=False))

#: Attached files. What a file is attached to holds its name and its digest.
attachments = _ledger(
    "attachments",
    *_texts("sha256"),
    sa.Column("content", sa.LargeBinary, nullable=False),
    sa.UniqueConstraint("sha256", name="uq_attachments_sha256"),
)

#: An index of the orders. All in it follows from their events.
order_lines = sa.Table(
    "order_lines",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
    *_texts("number", "search_text"),
    sa.Column("year", sa.Integer, nullable=False),
    sa.Column("sequence", sa.Integer, nullable=False),
    sa.Column("open", sa.Boolean, nullable=False),
    sa.Column("promised", sa.Text),  # As it is sealed: 2026-03-31.
    sa.UniqueConstraint("number", name="uq_order_lines_number"),
    sa.UniqueConstraint("year", "sequence", name="uq_order_lines_sequence"),
)

#: An index of the jobs that each order's events received.
order_items = sa.Table(
    "order_items",
    metadata,
    sa.Column("job_id", sa.ForeignKey("jobs.id"), primary_key=True, autoincrement=False),
    sa.Column("order_id", sa.ForeignKey("order_lines.id"), nullable=False, index=True),
)

order_events = _ledger(
    "order_events",
    sa.Column("order_id", sa.ForeignKey("order_lines.id"), nullable=False, index=True),
    *_texts("number", "kind", "data"),
)

#: What happened to the lab as a whole: settings changed, a backup restored.
lab_events = _ledger("lab_events", *_texts("kind", "data"))

#: The keyed chain: one link for each row of the tables in `SEALED`.
seals = sa.Table(
    "seals",
    metadata,
    sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("table_name", sa.Text, nullable=False),
    sa.Column("row_id", sa.Integer, nullable=False),
    *_texts("label", "digest", "mac"),
    sa.UniqueConstraint("table_name", "row_id", name="uq_seals_row"),
)


def rows_at_a_time(table: sa.Table, usually: int) -> int:
    """How many are held in memory while a table is walked. A file may take megabytes."""
    return {batches.name: 4, attachments.name: 1}.get(table.name, usually)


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
        "attachments": "id at author sha256 content",
        "order_events": "id at author order_id number kind data",
        "lab_events": "id at author kind data",
    }.items()
}
