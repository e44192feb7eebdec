"""Records hold their whole result, and a shared table once. Files can be attached, and jobs have orders.

No row changes: records of format 0001 are converted as they are read.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "attachments",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("at", sa.Double(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("sha256", name="uq_attachments_sha256"),
    )
    op.create_table(
        "order_lines",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("search_text", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("sequence", sa.Integer(), nullable=False),
        sa.Column("open", sa.Boolean(), nullable=False),
        sa.Column("promised", sa.Text()),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("number", name="uq_order_lines_number"),
        sa.UniqueConstraint("year", "sequence", name="uq_order_lines_sequence"),
    )
    op.create_table(
        "order_items",
        sa.Column("job_id", sa.Integer(), sa.ForeignKey("jobs.id"), autoincrement=False, nullable=False),
        sa.Column("order_id", sa.Integer(), sa.ForeignKey("order_lines.id"), nullable=False),
        sa.PrimaryKeyConstraint("job_id"),
    )
    op.create_table(
        "order_events",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("at", sa.Double(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("order_id", sa.Integer(), sa.ForeignKey("order_lines.id"), nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("data", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_order_items_order_id", "order_items", ["order_id"])
    op.create_index("ix_order_events_order_id", "order_events", ["order_id"])
    op.create_index("ix_records_job_id", "records", ["job_id"])
