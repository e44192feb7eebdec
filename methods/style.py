"""What a lab's own style adds to a record's documents: a logo, signatories and numbers."""

from enum import StrEnum
from typing import Annotated

from pydantic import Field

from methods.attachments import Attachment
from methods.fields import Label
from methods.inputs import Keyword, Model, Name, Text
from methods.messages import Message


class Signs(StrEnum):
    """Where a person has a line to sign, besides the work that they did or approved."""

    ALL = "all"
    PROTOCOLS = "protocols"
    CERTIFICATES = "certificates"
    OWN = "own"


_SIGNS = {
    Signs.ALL: Message("all documents"),
    Signs.PROTOCOLS: Message("protocols"),
    Signs.CERTIFICATES: Message("certificates"),
    Signs.OWN: Message("own work only"),
}


class Signatory(Model):
    post: Annotated[Name, Label("Post")]
    name: Annotated[Name, Label("Surname and initials")]
    signs: Annotated[Signs, Keyword, Label("Signs", choices=_SIGNS)] = Signs.ALL


class RecordStyle(Model):
    """As it was when the record was sealed. The journal alone fills it in."""

    logo: Attachment | None = None
    signatories: tuple[Signatory, ...] = ()
    #: From the lab's series, with no revision.
    protocol_number: Text = ""
    certificate_number: Text = ""
    #: The logo's bytes, on the way to a document. They are sealed apart, as an attached file.
    picture: bytes | None = Field(default=None, exclude=True, repr=False)
    #: The document only shows the style. Every page then carries «ОБРАЗЕЦ».
    sample: bool = Field(default=False, exclude=True)

    def post_of(self, name: str) -> str:
        return next((one.post for one in self.signatories if one.name == name), "")
