"""Attached files, each kept once under the digest of its bytes, in a sealed row.

Whatever a file is attached to seals its `Attachment`, which has the name and the digest, and calls `keep`
in the same transaction.
"""

from sqlalchemy import Connection, select

from methods.attachments import Attachment
from methods.inputs import brief
from methods.messages import Message, refuse
from station.models.attachments import digest_of
from station.store.database import Database
from station.store.ledger import Writer
from station.store.schema import attachments


class Attachments:
    def __init__(self, database: Database) -> None:
        self._database = database

    def content(self, attachment: Attachment) -> bytes:
        """The very bytes that were attached, or a refusal."""
        with self._database.reading() as connection:
            return _checked(attachment, _find(connection, attachment))


def keep(writer: Writer, holder: str, attachment: Attachment, content: bytes | None = None) -> None:
    """With no `content` the lab must have the file already. `holder` names it in an audit: a number."""
    kept = _find(writer.connection, attachment)
    _checked(attachment, content if kept is None else kept)
    if kept is None:
        writer.add(attachments, f"{holder} {attachment.name}", sha256=attachment.sha256, content=content)


def _find(connection: Connection, attachment: Attachment) -> bytes | None:
    query = select(attachments.c.content).where(attachments.c.sha256 == attachment.sha256)
    content: bytes | None = connection.scalar(query)
    return content


def _checked(attachment: Attachment, content: object) -> bytes:
    sealed = attachment.size_bytes, attachment.sha256
    if not isinstance(content, bytes) or (len(content), digest_of(content)) != sealed:
        cause = Message(
            "The lab does not hold the file “{name}” as it was attached. Run `areolab audit`",
            name=brief(attachment.name, 80),
        )
        raise refuse("", cause)
    return content
