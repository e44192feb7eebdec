"""How a lab's documents look and are numbered. The database keeps it, so all benches have the same."""

from io import BytesIO
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field

from methods.attachments import Attachment
from methods.fields import Label
from methods.inputs import Model
from methods.messages import Message, refuse
from methods.paperwork import Paperwork
from methods.style import Signatory
from station.files import blaming
from station.models.attachments import digest_of, read_attachment
from station.models.series import Series
from station.registers.staff import name_key

SERIES = ("orders", "protocols", "certificates")
#: Our own limits: what is opened at all, and what is kept, which prints at 300 dots an inch or more.
MAX_LOGO_PIXELS = 25_000_000
_KEPT_PIXELS = (420, 210)


class Style(Model):
    logo: Attachment | None = None
    signatories: Annotated[
        tuple[Signatory, ...],
        Field(max_length=30),
        Label("Signatories", hint=Message("Only the one who approved a record is shown as its approver")),
    ] = ()
    orders: Annotated[Series, Label("Numbers of orders")] = Series()
    protocols: Annotated[Series, Label("Numbers of protocols")] = Series()
    certificates: Annotated[Series, Label("Numbers of certificates and notices")] = Series()

    def amended(self, given: "Style") -> Self:
        """With what `given` states. What it omits stays, within a series too."""
        changes = {key: getattr(given, key) for key in given.model_fields_set}
        for name in changes.keys() & SERIES:
            changes[name] = getattr(self, name).model_copy(
                update=changes[name].model_dump(exclude_unset=True)
            )
        return self.model_copy(update=changes)


def read_logo(path: Path) -> tuple[Attachment, bytes]:
    """A PNG or a JPEG as a small JPEG on white, which a PDF takes as it is."""
    from PIL import Image, ImageOps

    given, content = read_attachment(path)
    too_large = Message("has more than {most} million pixels", most=MAX_LOGO_PIXELS // 10**6)
    with blaming(path):
        try:
            with Image.open(BytesIO(content), formats=("PNG", "JPEG")) as opened:
                if fits := opened.width * opened.height <= MAX_LOGO_PIXELS:
                    opened.draft(None, (2 * max(_KEPT_PIXELS),) * 2)
                    picture = ImageOps.exif_transpose(opened) or opened
                    if picture.mode.startswith("I"):  # Grey in 16 bits, which a conversion would clip.
                        picture = picture.convert("I").point(lambda value: value * (1 / 256))
                    picture = picture.convert("RGBA")
        except (Image.DecompressionBombError, Image.DecompressionBombWarning):
            fits = False
        except (OSError, ValueError, SyntaxError):
            raise refuse("", Message("is not a readable PNG or JPEG picture")) from None
        if not fits:
            raise refuse("", too_large)
    picture.thumbnail(_KEPT_PIXELS, Image.Resampling.LANCZOS)
    sheet, output = Image.new("RGB", picture.size, "white"), BytesIO()
    sheet.paste(picture, mask=picture)
    sheet.save(output, "JPEG", quality=90, subsampling=0)
    kept = output.getvalue()
    name = Path(given.name).stem[:100] + ".jpg"
    return Attachment(name=name, sha256=digest_of(kept), size_bytes=len(kept)), kept


def for_drawing(paper: Paperwork, picture: bytes | None) -> Paperwork:
    """With the logo's bytes, and with its verifier and approver known among the signatories."""
    signatories = []
    for one in paper.style.signatories:
        names = [name for name in (paper.verifier, paper.approver) if _same_person(name, one.name)]
        signatories += [one.model_copy(update={"name": name}) for name in names] or [one]
    style = paper.style.model_copy(update={"picture": picture, "signatories": tuple(signatories)})
    return paper.model_copy(update={"style": style})


def _same_person(one: str, other: str) -> bool:
    """«Иванова А. П.» and «А.П. Иванова» are «Иванова Анна Петровна»."""

    def words(name: str) -> list[str]:
        parts = name_key(name.replace(".", " ")).split()
        return sorted(parts, key=lambda part: len(part) == 1)

    first, second = words(one), words(other)
    if not first or len(first) != len(second) or first[0] != second[0]:
        return False
    return all(a in (b, b[0]) or b == a[0] for a, b in zip(first, second, strict=True))
