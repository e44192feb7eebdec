"""Russian phrases that several documents share."""

from methods.hydrometers import comparison, hydrostatic
from reports.paperwork import VerificationKind

INSTRUMENT = "Ареометр стеклянный для нефти"
PROCEDURE_TITLE = "«ГСИ. Ареометры стеклянные для нефти. Методика поверки»"
METHODS = {
    hydrostatic.NAME: "гидростатическое взвешивание (п. 9.1)",
    comparison.NAME: "непосредственное сличение (п. 9.2)",
}
KINDS = {VerificationKind.PRIMARY: "первичная", VerificationKind.PERIODIC: "периодическая"}
SIMULATED = "ДЕМО. Показания смоделированы программой; реальная поверка не проводилась."
