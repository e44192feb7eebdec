"""A record's parts in words and as columns of a table."""

import re
from collections.abc import Callable
from typing import Any

from methods import figures
from methods.hydrometers.verdict import HydrometerResult
from methods.inputs import brief
from methods.messages import Message
from methods.results import Derivation, Result
from methods.rounding import deciding
from station.catalog import METHODS
from station.i18n import _, say
from station.models.journal import STAGES, Stage, Summary
from station.words import VERDICTS, local_time
from ui.kit.inputs import shown
from ui.kit.table import Column
from ui.kit.theme import Tone
from ui.kit.widgets import VERDICT_TONES

STAGE_TONES = dict.fromkeys(Stage, Tone.PLAIN) | {
    Stage.RECORDED: Tone.WARNING,
    Stage.APPROVED: Tone.INFO,
    Stage.EXPORTED: Tone.INFO,
    Stage.ACCEPTED: Tone.GOOD,
    Stage.REPORTED: Tone.GOOD,
    Stage.REJECTED: Tone.BAD,
}

_SUBJECTS = {
    "liquid_air_density_kg_m3": Message("Air density, weighing the standard"),
    "liquid_density_kg_m3": Message("Density of the verification liquid"),
    "meniscus_g": Message("Meniscus of the verification liquid"),
    "in_air_air_density_kg_m3": Message("Air density, weighing in air"),
    "air_density_kg_m3": Message("Air density"),
    "service_meniscus_g": Message("Meniscus of the service liquid"),
    "actual_20_kg_m3": Message("Actual density"),
    "error_20_kg_m3": Message("Error at 20 °C"),
    "error_15_kg_m3": Message("Error at 15 °C"),
}


def moment(at: float) -> str:
    local = local_time(at)
    return f"{shown(local.date())} {local:%H:%M:%S}"


def verdict_of(record: Summary) -> str:
    verdict = say(VERDICTS[record.verdict])
    return _("{verdict} (demo)", verdict=verdict) if record.simulated else verdict


def portal_words(text: str) -> str:
    """Arshin's answer is stored with the names of its XML; these are the ones that every answer has."""
    text = re.sub(r"\bcertNum: (?=\S)", lambda _found: _("number in Arshin") + ": ", text)
    return re.sub(r"\(code=([^,()]+)\)", lambda found: _("(code {code})", code=found[1]), text)


def span_of(record: Summary) -> str:
    """It is stored as the documents word it, in Russian."""
    return record.span.removeprefix("от ").replace(" до ", "–")


def name_of(record: Summary) -> str:
    model = brief(record.model, 60)
    named = _("{model} No. {serial}", model=model, serial=brief(record.serial)) if record.serial else model
    return _("{name}, {span} kg/m³", name=named, span=span_of(record)) if record.span else named


def error_against(error: float, limit: float) -> str:
    """With the digit that decides: +0.504, and never +0.50 beside a limit of 0.5."""
    rounded = deciding(error, -limit, limit, 2)
    return ("+" if rounded > 0 else "−" if rounded < 0 else "") + shown(abs(rounded))


def mark_key(row: int, name: str) -> str:
    """The `Derivation.key` of a mark's value, for a row counted from 0."""
    return f"marks[{row + 1}].{name}"


def subject_of(result: Result, step: Derivation) -> str:
    name = step.key.rpartition(".")[2]
    if name not in _SUBJECTS or not isinstance(result, HydrometerResult):
        return say(figures.subject_of(result, step.key))
    for row, mark in enumerate(result.marks):
        if step.key == mark_key(row, name):
            return _("Mark {mark:g}: {subject}", mark=mark.nominal_kg_m3, subject=_SUBJECTS[name])
    return say(_SUBJECTS[name])


def record_columns(*names: str, of: Callable[[Any], Summary] = lambda item: item) -> list[Column[Any]]:
    """`names` are those of `Search.sort`. `of` gives the record of a table's item."""
    known: dict[str, Column[Any]] = {
        "number": Column(_("Number"), lambda item: of(item).number),
        "date": Column(_("Date"), lambda item: of(item).date),
        "serial": Column(_("Serial number"), lambda item: of(item).serial),
        "model": Column(_("Model"), lambda item: of(item).model),
        "span": Column(_("Range"), lambda item: span_of(of(item))),
        "verdict": Column(
            _("Verdict"), lambda item: verdict_of(of(item)), lambda item: VERDICT_TONES[of(item).verdict]
        ),
        "stage": Column(
            _("Stage"), lambda item: STAGES[of(item).stage], lambda item: STAGE_TONES[of(item).stage]
        ),
        "owner": Column(_("Owner"), lambda item: of(item).owner, stretch=True),
        "method": Column(_("Method"), lambda item: METHODS[of(item).method].title, stretch=True),
    }
    return [known[name] for name in names]
