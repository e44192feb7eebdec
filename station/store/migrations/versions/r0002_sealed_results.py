"""Records hold their whole result, and a shared table once.

No table changes, and no row: records of format 0001 are converted as they are read. The number alone keeps
an older program from misreading the new records.
"""

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    pass
