"""Sample documents in a style that need not be saved yet. They are drawn from an example, not a record."""

import dataclasses
import time
from pathlib import Path

from methods.paperwork import Paperwork
from methods.style import RecordStyle
from station.lab.folder import Lab
from station.models.journal import record_number
from station.models.style import Style, for_drawing
from station.models.work import described, protocol_pdf, work_of
from station.toml_files import read_toml
from station.words import local_time

_EXAMPLE = Path(__file__).parents[1] / "examples" / "hydrostatic-weighing.toml"
_NOBODY = "Фамилия И. О."


def sample_pdf(lab: Lab, style: Style, *, certificate: bool, logo: bytes | None = None) -> bytes:
    """A protocol or a certificate with «ОБРАЗЕЦ» across it. `logo` has the bytes of an unsaved one."""
    from reports.certificate import Certificate, certificate_pdf

    today = local_time(time.time()).date()
    numbers = lab.style.upcoming(style, today.year)
    paper = Paperwork(
        number=record_number(today.year, 0),
        date=today,
        lab=lab.settings.lab,
        owner="Наименование владельца",
        verifier=lab.settings.verifier,
        approver=_NOBODY,
        style=RecordStyle(
            signatories=style.signatories,
            protocol_number=numbers["protocols"],
            certificate_number=numbers["certificates"],
            sample=True,
        ),
    )
    picture = (logo or lab.attachments.content(style.logo)) if style.logo else None
    keys = {key: value for key, value in read_toml(_EXAMPLE).items() if key != "protocol"}
    work = described(work_of(keys, paper))
    work = dataclasses.replace(work, paperwork=for_drawing(work.paperwork, picture))
    return certificate_pdf(Certificate(work.paperwork, fit=True)) if certificate else protocol_pdf(work)
