"""The hydrometer or density meter that a lab density is measured with, and whether it may be used."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from methods.inputs import brief, fold_keys, parse
from methods.messages import Message, refuse
from methods.petroleum.density import MEASURED_WITH, Instrument, blamed_on
from methods.petroleum.lab_density import LabDensitySheet, Sample
from methods.results import Verdict
from methods.rounding import between
from reports.paperwork import Means, Paperwork
from station.journal import IN_FORCE, STAGES, WITHDRAWN, Record, Search
from station.lab import Lab
from station.registers import Purpose, Standard
from station.staff import name_key

_OFFERED = 500


def verified(lab: Lab, day: date) -> list[Record]:
    """The instruments that this lab has verified and may use on that day; those that it owns come first."""
    name = lab.settings.lab.name
    lines = {
        line.id: line
        for text in (name, "")
        for line in lab.records.search(Search(text, Verdict.FIT, stages=IN_FORCE, for_fgis=True), _OFFERED)
        if line.date <= day <= (line.valid_until or day)
    }
    return [one for one in lab.records.each(list(lines)) if instrument_of(one) and not _fault(lab, one, day)]


def instrument_of(record: Record) -> Instrument | None:
    """What a verification was of, if a sample's density can be measured with it."""
    if "meter" in record.worksheet:
        return Instrument.DENSITY_METER
    if hydrometer := record.worksheet.get("hydrometer"):
        graduated = {15: Instrument.HYDROMETER_15, 20: Instrument.HYDROMETER_20}
        return graduated.get(hydrometer.get("graduated_at_c", 15))
    return None


def chosen(record: Record) -> dict[str, Any]:
    """The keys by which a worksheet names the instrument of this verification."""
    return {
        "instrument": str(instrument_of(record)),
        "instrument_serial": record.serial,
        "verification": record.number,
    }


def complete(lab: Lab, keys: Mapping[str, Any], paper: Paperwork) -> tuple[dict[str, Any], Paperwork]:
    """The completion of a lab density: it cites its instrument, or is refused with why it may not."""
    sheet = parse(LabDensitySheet, keys)
    readings = [one.reading_kg_m3 for one in sheet.determinations]
    named, paper = cite(lab, sheet, paper, readings)
    return fold_keys(keys) | named, paper


def cite(
    lab: Lab, sample: Sample, paper: Paperwork, readings: Sequence[float] = ()
) -> tuple[dict[str, Any], Paperwork]:
    """The keys that name the sample's instrument, and the paperwork with it among the means."""
    if not (sample.verification or sample.instrument_serial):
        return {}, paper
    day, named, simulated = paper.date or date.max, {}, paper.simulated
    with blamed_on("verification" if sample.verification else "instrument_serial"):
        found = (
            lab.records.by_number(sample.verification)
            if sample.verification
            else _by_serial(lab, sample, day)
        )
        if isinstance(found, Standard):
            means = found.as_means()
            if found.valid_until is None:
                raise refuse("", Message("{name} has no date of expiry", name=found.name))
            if found.valid_until < day:
                raise refuse("", _expired(found.title, found.serial, found.valid_until))
        else:
            _check(lab, found, sample, day)
            check_scale(found, readings)
            means, named, simulated = _as_means(found), chosen(found), simulated or found.simulated
    update = {"means": tuple(dict.fromkeys((means, *paper.means))), "simulated": simulated}
    return named, paper.model_copy(update=update)


def scale_of(record: Record) -> tuple[float, float] | None:
    span = record.worksheet.get("hydrometer", {}).get("range_kg_m3")
    return (span[0], span[1]) if span else None


def check_scale(record: Record, readings: Sequence[float]) -> None:
    scale = scale_of(record)
    for row, reading in enumerate(readings, 1):
        if scale and not between(reading, *scale):
            raise refuse(f"determinations[{row}].reading_kg_m3", off_scale(reading, scale))


def off_scale(reading: float, scale: tuple[float, float]) -> Message:
    return Message(
        "{value:g} is off the hydrometer's scale of {low:g} to {high:g} kg/m³",
        value=reading,
        low=scale[0],
        high=scale[1],
    )


def _by_serial(lab: Lab, sample: Sample, day: date) -> Record | Standard:
    """An entry of the register of standards, or else the last verification in the journal."""
    serial = name_key(sample.instrument_serial)
    listed = [
        one
        for one in lab.registers.all(Standard)
        if name_key(one.serial) == serial and one.purpose in (Purpose.OTHER, Purpose.REFERENCE_HYDROMETER)
    ]
    if len(listed) == 1:
        return listed[0]
    lines = lab.records.search(Search(sample.instrument_serial, for_fgis=True, until=day, sort="date"))
    lines = [one for one in lines if name_key(one.serial) == serial and one.stage not in WITHDRAWN]
    quoted = brief(sample.instrument_serial)
    if not lines:
        raise refuse(
            "",
            Message("No. {serial} is neither in the journal nor in the register of standards", serial=quoted),
        )
    if len({(one.model, one.span, name_key(one.owner)) for one in lines}) > 1:
        raise refuse(
            "",
            Message(
                "Several instruments have no. {serial}; give the record of its verification", serial=quoted
            ),
        )
    return lab.records.get(lines[0].id)


def _check(lab: Lab, record: Record, sample: Sample, day: date) -> None:
    kind = instrument_of(record)
    if kind is None or not record.for_fgis:
        cause = Message(
            "Record {number} is no verification of a hydrometer or a density meter", number=record.number
        )
        raise refuse("", cause)
    if fault := _fault(lab, record, day):
        raise refuse("", fault)
    other_serial = sample.instrument_serial and name_key(sample.instrument_serial) != name_key(record.serial)
    if other_serial or kind is not sample.instrument:
        cause = Message(
            "Record {number} is of another instrument: {kind}, no. {serial}",
            number=record.number,
            kind=MEASURED_WITH.choices[kind],
            serial=record.serial,
        )
        raise refuse("", cause)


def _fault(lab: Lab, record: Record, day: date) -> Message | None:
    """Why the verification does not let its instrument be used on that day."""
    if record.stage not in IN_FORCE:
        return Message(
            "Record {number} is not in force: {stage}", number=record.number, stage=STAGES[record.stage]
        )
    if record.date > day:
        return Message("It was verified on {date}, after this work", date=record.date)
    since = [one for one in lab.records.history(record) if (one.date, one.id) >= (record.date, record.id)]
    judged = [one for one in since if one.date <= day and one.verdict is not Verdict.VOID]
    if (last := judged[-1] if judged else record).verdict is not Verdict.FIT:
        return Message("Record {number} does not find it fit", number=last.number)
    if record.valid_until and record.valid_until < day:
        return _expired(record.model, record.serial, record.valid_until)
    return None


def _expired(title: str, serial: str, until: date) -> Message:
    return Message("{title} no. {serial} was valid until {date}", title=title, serial=serial, date=until)


def _as_means(record: Record) -> Means:
    paper = record.paper
    return Means(
        title=" ".join(filter(None, (paper.subject.name, record.model, record.span))),
        registry_number=paper.type_number,
        serial=record.serial,
        certificate=record.number,
        valid_until=record.valid_until,
    )
