"""The tables as they stand after the newest migration. Times are seconds since the Unix epoch."""

from sqlalchemy import (
    JSON,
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
)

#: The newest migration. Comparing with it spares every start the import of Alembic.
REVISION = "0001"

#: SQLite cannot even be asked about a larger id.
MAX_ID = 2**63 - 1

metadata = MetaData()

#: Every version of every register entry. The newest row of a key is in force.
register_entries = Table(
    "register_entries",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("register", Text, nullable=False),
    Column("key", Text, nullable=False),
    Column("at", Double, nullable=False),
    Column("data", JSON(none_as_null=True)),  # NULL retires the key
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
    Column("id", Integer, primary_key=True),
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

#: Finished verifications. The plain columns repeat parts of the three documents, for searching.
records = Table(
    "records",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("year", Integer, nullable=False),
    Column("sequence", Integer, nullable=False),
    Column("run_id", ForeignKey("runs.id"), nullable=False),
    Column("job_id", ForeignKey("jobs.id"), nullable=False),
    Column("date", Date, nullable=False, index=True),
    Column("method", Text, nullable=False),
    Column("verdict", Text, nullable=False),
    Column("model", Text, nullable=False),
    Column("low_kg_m3", Double, nullable=False),
    Column("high_kg_m3", Double, nullable=False),
    Column("serial", Text, nullable=False, index=True),
    Column("owner", Text, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("search_text", Text, nullable=False),
    Column("worksheet", JSON, nullable=False),
    Column("result", JSON, nullable=False),
    Column("paperwork", JSON, nullable=False),
    UniqueConstraint("year", "sequence", name="uq_records_number"),
    UniqueConstraint("run_id", "job_id", name="uq_records_run_job"),
)
