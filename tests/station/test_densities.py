"""A lab density's instrument, and its way into other worksheets."""

from datetime import datetime, timedelta
from io import BytesIO
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from methods.fields import describe
from methods.hydrometers.verdict import DEFECTS
from methods.messages import InputError
from methods.paperwork import Paperwork
from reports import density
from station.catalog import METHODS
from station.demo.lab import TYPE_NUMBER
from station.records import own_instruments, sources
from station.records.correcting import corrected
from station.worksheets.files import example_path, read_worksheet
from station.worksheets.recording import in_lab, record_typed

CASES = Path(__file__).parents[2] / "station" / "cases"
TODAY = datetime.now().astimezone().date()


def case(name):
    return read_worksheet(CASES / f"{name}.toml")[0]


def record(lab, keys, **paper):
    return record_typed(lab, in_lab(lab, keys, Paperwork(**paper)))


def verify(lab, name="hydrostatic-fit", days_ago=30, approve=True, **more):
    day = TODAY - timedelta(days_ago)
    made = record(lab, case(name) | more, date=day, type_number=TYPE_NUMBER, owner="Мы")
    if approve:
        lab.record_writer.approve([made.id])
    return made


def sample(verification, /, **more):
    low, _high = verification.worksheet["hydrometer"]["range_kg_m3"]
    portion = {"reading_kg_m3": low + 10, "temperature_before_c": 20, "temperature_after_c": 20}
    named = {"liquid": "product", "determinations": [portion] * 2, "verification": verification.number}
    return case("lab-density") | named | more


def test_the_hydrometer_is_cited_from_its_verification_by_record_or_by_serial(lab):
    made = verify(lab)
    assert [one.verification.id for one in own_instruments.usable(lab, TODAY)] == [made.id]
    for more in ({}, {"verification": "", "instrument_serial": made.serial}):
        work = in_lab(lab, sample(made, **more), Paperwork())
        (means,) = work.paperwork.means
        assert (means.serial, means.certificate, means.valid_until) == (
            made.serial,
            made.number,
            made.valid_until,
        )
        assert not work.result.warnings


def test_an_expired_hydrometer_serves_its_last_day_and_is_then_refused(lab):
    made = verify(lab, days_ago=400)
    assert in_lab(lab, sample(made), Paperwork(date=made.valid_until)).result.verdict == "computed"
    assert own_instruments.usable(lab, TODAY) == []
    with pytest.raises(InputError, match=r"verification: .* was valid until"):
        in_lab(lab, sample(made), Paperwork(date=made.valid_until + timedelta(1)))


def test_a_hydrometer_that_has_since_failed_or_is_not_approved_is_refused(lab):
    made = verify(lab, approve=False)
    with pytest.raises(InputError, match="not in force"):
        record(lab, sample(made))
    lab.record_writer.approve([made.id])

    later = verify(lab, days_ago=2, inspection={"defects": [next(iter(DEFECTS))]})
    with pytest.raises(InputError, match=f"{later.number} does not find it fit"):
        record(lab, sample(made))
    assert own_instruments.usable(lab, TODAY) == []


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"instrument": "hydrometer-20"}, "another instrument"),
        ({"instrument_serial": "1"}, "another instrument"),
        ({"verification": "", "instrument_serial": "нет"}, "neither in the journal"),
        ({"determinations": case("lab-density")["determinations"]}, r"determinations\[1\].* off the"),
    ],
)
def test_the_worksheet_must_agree_with_the_verification(lab, more, cause):
    with pytest.raises(InputError, match=cause):
        record(lab, sample(verify(lab), **more))


def test_a_recorded_density_flows_into_a_mass_and_marks_it_simulated(lab):
    source = record(lab, case("lab-density"))
    lab.settings = lab.settings.model_copy(update={"demo": False})
    train = case("rail-mass-train")
    cited = in_lab(lab, train | {"density": {"Record": source.number}}, Paperwork())
    typed = {"density_15_kg_m3": 967.690778, "temperature_c": 41.7}
    by_hand = in_lab(lab, train | {"density": typed}, Paperwork())
    assert cited.result.gross_t == pytest.approx(by_hand.result.gross_t, abs=1e-4)
    assert cited.paperwork.simulated and not by_hand.paperwork.simulated
    assert cited.sheet.density.record == source.number


def test_a_density_that_does_not_stand_is_refused(lab):
    good, void, gone = (
        record(lab, case(name)) for name in ("lab-density", "lab-density-void", "lab-density")
    )
    lab.record_writer.annul(gone.id, "не та проба")

    def convert(liquid="mazut", **table):
        return record(lab, {"method": "density-conversion", "liquid": liquid, "density": table})

    made = convert(record=good.number, density_15_kg_m3="967,7")
    for table, cause in (
        ({"record": void.number}, "is void"),
        ({"record": gone.number}, "annulled"),
        ({"record": made.number}, "not a lab density"),
        ({"record": "1999-00001"}, "no record"),
        ({"record": good.number, "liquid": "crude"}, "another liquid"),
        ({"record": good.number, "density_15_kg_m3": 960}, "gives 967.7"),
        ({"record": good.number, "reading_kg_m3": 960}, "gives 967.7"),
    ):
        with pytest.raises(InputError, match=rf"density\.record: .*{cause}"):
            convert(**table)
    with pytest.raises(InputError, match=r"gives 967\.7"):
        corrected(lab, made, {"density.density_15_kg_m3": "950"})


def test_the_documents_give_the_density(lab):
    work = record(lab, case("lab-density") | {"sample": "=1+<b>"}).as_sealed()
    text = " ".join(page.extract_text() for page in PdfReader(BytesIO(density.protocol_pdf(work))).pages)
    assert "Плотность при 15 °C: 967,7" in text and "=1+<b>" in text and "ДЕМО" in text
    rows = list(load_workbook(BytesIO(density.journal_xlsx(work)))["Результаты"].values)
    assert ("Плотность при 20 °C, кг/м³", 964.3) in rows


def test_every_worksheet_that_takes_a_density_takes_a_record(lab):
    heavy, tried = case("lab-density"), []
    for name, method in METHODS.items():
        keys = read_worksheet(example_path(name))[0]
        for place, _titles in sources.places(describe(method.worksheet), keys):
            source = record(lab, heavy | {"liquid": keys.get("liquid", "mazut")})
            cited = sources.with_table(keys, place, sources.citing(source))
            table, paper = sources.take_densities(lab, cited, Paperwork())
            for step in place:
                table = table[step]
            assert table["density_15_kg_m3"] == source.result["density_15_kg_m3"] and paper.simulated, name
            tried.append(name)
    assert {"density-conversion", "rail-tank-mass", "rail-weighing", "tank-mass"} <= set(tried)
