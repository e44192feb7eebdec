"""Russian phrases that several documents share."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Protocol

from methods import conditions
from methods.paperwork import AnyWork, Paperwork, Subject, VerificationKind
from methods.results import Finding
from methods.rounding import deciding
from reports import numbers

KINDS = {VerificationKind.PRIMARY: "первичная", VerificationKind.PERIODIC: "периодическая"}
SIMULATED = "ДЕМО. Показания смоделированы программой; реальные измерения не проводились."
UNAPPROVED = "ПРОЕКТ. Запись не утверждена; документ недействителен."
VOID = "Требования методики не выполнены; результат недействителен."
NOT_COMPUTED = "Результат программой не рассчитывался: он внесён по заключению поверителя."
INVENTED = "Тип вымышленный."
NOT_RECORDED = "не зафиксировано"
INSPECTION_ONLY = "Внешний осмотр; метрологические характеристики не определялись"
SOFTWARE = "Программное обеспечение: {}"


class _Masses(Protocol):
    @property
    def gross_t(self) -> float: ...
    @property
    def gross_error_pct(self) -> float: ...
    @property
    def allowed_gross_error_pct(self) -> float: ...
    @property
    def net_t(self) -> float | None: ...
    @property
    def net_error_pct(self) -> float | None: ...
    @property
    def allowed_net_error_pct(self) -> float | None: ...


def or_blank(text: str, length: int = 16) -> str:
    """The text, or a line to fill in by hand."""
    return text or "_" * length


def own_number(paper: Paperwork, number: str) -> str:
    """A number of the lab's series, with the record's revision."""
    return number and number + "".join(paper.number.partition("/")[1:])


def protocol_number(paper: Paperwork) -> str:
    """From the lab's series, or else the journal's."""
    return own_number(paper, paper.style.protocol_number) or paper.number


def dated(title: str, paper: Paperwork) -> str:
    return f"{title} № {or_blank(protocol_number(paper))} от {or_blank(numbers.day(paper.date))}"


def named(name: str, model: str) -> str:
    """«Ареометр АОН-1», and never «Ареометр Ареометр для молока»."""
    return model if model.startswith(name) else f"{name} {model}".strip()


def is_invented(paper: Paperwork) -> bool:
    return bool(paper.registered_type and paper.registered_type.invented)


def marked_if_invented(words: str, paper: Paperwork) -> str:
    return f"{words} (тип вымышленный)" if is_invented(paper) else words


def span_with_unit(span: str) -> str:
    """`Subject.span` names its unit unless that is kg/m³."""
    return f"{span} кг/м³" if re.fullmatch(r"(от [\d,]+ до )?[\d,–]+", span) else span


def replacing(paper: Paperwork) -> str:
    """What a re-issued document says of the one before it."""
    if not paper.replaces:
        return ""
    earlier = f"№ {paper.replaces}" if paper.replaces[0].isdigit() else paper.replaces
    return f"Взамен {earlier}. Причина: {paper.correction}"


def sources(paper: Paperwork) -> str:
    return f"Источники показаний. {'; '.join(paper.sources)}." if paper.sources else ""


def findings(work: AnyWork) -> list[str]:
    """Why the work is void, or the thing unfit."""
    return [f"— {finding}" for finding in work.paperwork.findings]


def warnings(work: AnyWork) -> list[str]:
    return [_sentence(work, one) for one in work.result.warnings]


def unstated(work: AnyWork) -> list[str]:
    """What nobody stated. Every document of the work says it under its title."""
    return [_sentence(work, one.finding) for one in work.result.unstated]


def _sentence(work: AnyWork, one: Finding) -> str:
    return work.say(one.message).removesuffix(".") + (f" (п. {one.clause})." if one.clause else ".")


def masses(result: _Masses, places: int) -> list[str]:
    """Each mass with its error limits, which have `places` decimals or as many as decide."""
    return [
        f"Масса {name}: {numbers.fixed(mass, 3)} т; пределы относительной погрешности "
        f"±{numbers.decimal(deciding(error, 0, allowed, places))} % "
        f"при допускаемых ±{numbers.fixed(allowed, 2)} %."
        for name, mass, error, allowed in (
            ("брутто", result.gross_t, result.gross_error_pct, result.allowed_gross_error_pct),
            ("нетто", result.net_t, result.net_error_pct, result.allowed_net_error_pct),
        )
        if mass is not None and error is not None and allowed is not None
    ]


def conditions_in_words(observed: Mapping[str, conditions.Span]) -> dict[str, str]:
    """By the fields of `Subject`."""

    def seen(key: str, template: str) -> str:
        places = conditions.QUANTITIES[key][2]
        return template.format(numbers.span(*observed[key], places)) if key in observed else ""

    return {
        "temperature": seen(conditions.AIR_TEMPERATURE, "{} °C"),
        "pressure": seen(conditions.PRESSURE, "{} гПа"),
        "humidity": seen(conditions.HUMIDITY, "{} %"),
        "other_conditions": seen(conditions.LIQUID_TEMPERATURE, "температура поверочной жидкости {} °C"),
    }


def ambient(subject: Subject) -> str:
    named = (
        f"температура воздуха {or_blank(subject.temperature)}",
        f"атмосферное давление {or_blank(subject.pressure)}",
        f"относительная влажность {or_blank(subject.humidity)}",
        subject.other_conditions,
    )
    return "; ".join(filter(None, named))


_PUBLIC_PAGE = "https://fgis.gost.ru/fundmetrology/cm/results/"


def certificate_number(fit: bool, cipher: str, verified: date | None, arshin_id: str) -> str:
    """С-ДЕМ/18-12-2026/123456789, with И for a notice of unfitness. What is unknown is a blank."""
    day = f"{verified:%d-%m-%Y}" if verified else "_" * 10
    return f"{'С' if fit else 'И'}-{cipher or '___'}/{day}/{arshin_id.rpartition('-')[2] or '_' * 9}"


def public_address(paper: Paperwork) -> str:
    """Empty for a draft, and for a simulated record, whose id would lead to a stranger's verification."""
    if paper.draft or paper.simulated or not paper.arshin_id:
        return ""
    return _PUBLIC_PAGE + (paper.arshin_id if "-" in paper.arshin_id else f"1-{paper.arshin_id}")


def number_sign(is_inventory: bool) -> str:
    """What goes before an instrument's number."""
    return "инв. №" if is_inventory else "№"
