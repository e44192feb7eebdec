"""A file that is attached to a record, or to anything else that the lab keeps."""

from typing import Annotated

from pydantic import Field

from methods.inputs import Model, Name

#: Our own limit: every backup holds every attached file.
MAX_ATTACHMENT_BYTES = 20_000_000


class Attachment(Model):
    """What is sealed of the file. Its bytes are kept apart, under their digest."""

    #: As the user had it. It is text, and never a path.
    name: Name
    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
    size_bytes: Annotated[int, Field(ge=1, le=MAX_ATTACHMENT_BYTES)]
