"""Russian phrases that several documents share."""

from methods.hydrometers import comparison, hydrostatic
from reports.paperwork import Paperwork, VerificationKind

INSTRUMENT = "Ареометр стеклянный для нефти"
PROCEDURE_TITLE = "«ГСИ. Ареометры стеклянные для нефти. Методика поверки»"
METHODS = {
    hydrostatic.NAME: "гидростатическое взвешивание (п. 9.1)",
    comparison.NAME: "непосредственное сличение (п. 9.2)",
}
KINDS = {VerificationKind.PRIMARY: "первичная", VerificationKind.PERIODIC: "периодическая"}
SIMULATED = "ДЕМО. Показания смоделированы программой; реальная поверка не проводилась."
UNAPPROVED = "ПРОЕКТ. Запись не утверждена; документ не действителен."


def replacing(paper: Paperwork) -> str:
    """What a re-issued document says of the one before it."""
    if not paper.replaces:
        return ""
    earlier = f"№ {paper.replaces}" if paper.replaces[0].isdigit() else paper.replaces
    return f"Взамен {earlier}. Причина: {paper.correction}"


def standing(paper: Paperwork) -> list[str]:
    """The lines that go under a spreadsheet's title: draft, revision, approver and software."""
    lines = (
        UNAPPROVED if paper.draft else "",
        replacing(paper),
        paper.approver and f"Утвердил: {paper.approver}",
        paper.software and f"Программное обеспечение: {paper.software}",
    )
    return [line for line in lines if line]
