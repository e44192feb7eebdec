"""The plan of doses, to take to the tank."""

from methods.tank_calibration.plan import DosePlan, DosePlanSheet
from reports.paperwork import Subject
from reports.pdf.declared import document
from reports.work import Work

_TITLE = "План налива доз"


def subject(work: Work[DosePlanSheet, DosePlan]) -> Subject:
    return Subject(name=_TITLE, model=f"Цистерна, тип {work.sheet.type}", procedure=work.result.standard)


def protocol_pdf(work: Work[DosePlanSheet, DosePlan]) -> bytes:
    return document(
        work, _TITLE, conclusion=[work.say(line) for line in work.result.instructions], heading="Указания"
    )
