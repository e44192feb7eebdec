"""The plan of doses, to take to the tank."""

from methods.paperwork import Subject, Work
from methods.tank_calibration.plan import DosePlan, DosePlanSheet
from reports import listing
from reports.pdf import record
from reports.pdf.working import calculation

_TITLE = "План налива доз"


def subject(work: Work[DosePlanSheet, DosePlan]) -> Subject:
    return Subject(name=_TITLE, model=f"Цистерна, тип {work.sheet.type}", procedure=work.result.standard)


def protocol_pdf(work: Work[DosePlanSheet, DosePlan]) -> bytes:
    lines = [*map(work.say, work.result.instructions), *record.remarks(work)]
    return record.document(work, _TITLE, calculation(work, listing.inputs(work)), lines, heading="Внимание")
