"""A customer's spirit hydrometer with a thermometer in it, from the bench to its record."""

from types import SimpleNamespace

import pytest

from station.i18n import _
from station.models.runs import Setup
from station.runs.events import Picture, Scene
from tests.station.test_types import procedure, spirit, take
from tests.ui.hands import texts_of
from tests.ui.runs import FAST, work_through
from ui.records.correction import Correction
from ui.run.hydrometers import tension_note

OPERATION = {"liquid_temperature_c": (19.9, 20.1), "hold_min": 1, "standard_hold_min": 1}


@pytest.mark.parametrize("how", ["Verify by weighing", "Verify by comparison"])
def test_the_gauge_follows_a_thermometers_point_and_a_correction_offers_only_what_applies(hands, how):
    lab = hands.desk.lab
    own = procedure(marks_pct=[50], thermometer_points_c=[30], weighing=OPERATION, comparison=OPERATION)
    lab.registers.save([spirit({"thermometer_limit_c": 0.5}), own])
    take(lab)
    hands.desk.run.speed = FAST
    hands.go("today").queue.selectAll()
    hands.click(_(how))
    assert work_through(hands, lambda step, prompt: step.endswith(".built_in.at.30"))
    hands.screen._draw_gauges()
    shown = " ".join(texts_of(hands.screen.conditions))
    assert _("in range") in shown and _("too high") not in shown
    work_through(hands)
    record = lab.records.get(1)
    assert "45.5 to 45.5" not in " ".join(str(one.message) for one in record.as_sealed().result.warnings)
    dialog = Correction(hands.screen, lab, record, record.as_sealed(), lambda revision: None)
    offered = {key.split(".")[-1] for pages in dialog._pages for key in pages.forms[0].places}
    assert {"scale", "limit", "serial"} <= offered
    assert not offered & {"scale_unit", "scale_table", "type_version", "version"}


def test_the_note_of_an_api_hydrometer_gives_the_labs_own_tension_at_the_marks_density(lab):
    rows = [{"model": "API", "range": (20, 40), "division": 0.2, "limit": 0.2}]
    lab.registers.save([spirit({"scale": "api", "ranges": rows}), procedure(marks_pct=[50])])
    [job] = take(lab, model="API", scale_range="20-40")
    keys = lab.settings.model_dump()
    keys["surface_tension"] |= {"service_mn_m": [(800, 20), (900, 30)], "service_origin": "Our table"}
    setup = Setup(settings=type(lab.settings).model_validate(keys), standards=(), types=())
    run = SimpleNamespace(method="hydrostatic-weighing", setup=setup)
    # 30 °API is 141.5 / 161.5 × 999.016 = 875.3 kg/m³.
    note = tension_note(run, Scene(Picture.AT_MARK, lab.registers.types().described(job), 30))
    assert note.endswith("petroleum product 27.5 mN/m")
