"""What would spoil a record is refused while it can still be mended."""

from datetime import date, datetime

import pytest

from methods.messages import InputError
from methods.rounding import half_up
from station.files import decode
from station.registers import InstrumentType, Standard
from tests.station.verifier import Operator, start


def change_the_density_standard(lab, **changes):
    lab.registers.save([lab.registers.all(Standard)[0].model_copy(update=changes)])


def change_settings(lab, /, **changes):
    lab.change_settings(lab.settings.model_copy(update=changes))


def test_a_run_whose_records_arshin_would_refuse_does_not_start(lab):
    change_settings(lab, lab=lab.settings.lab.model_copy(update={"sign_cipher": ""}))
    change_the_density_standard(lab, registry_number="")
    lab.registers.save([InstrumentType(number="00000-00")])
    with pytest.raises(InputError) as refusal:
        start(lab)
    for words in ("lab.sign_cipher", "ДЕМО-1: Registry number", "has no interval"):
        assert words in str(refusal.value)
    assert len(lab.jobs.queued()) == 1


def test_a_real_run_cannot_go_on_at_the_virtual_bench(lab):
    change_settings(lab, demo=False)
    run_id = start(lab)
    change_settings(lab, demo=True)
    with pytest.raises(InputError, match="cannot mix"):
        Operator(lab, run_id).work()


def test_a_standard_that_runs_out_at_midnight_stops_the_run(lab):
    change_the_density_standard(lab, valid_until=date(2026, 12, 18))
    operator = Operator(lab, start(lab), datetime(2026, 12, 18, 23, 40).astimezone().timestamp())
    with pytest.raises(InputError, match="was valid until"):
        operator.work()
    assert "liquid.hold" in operator.steps
    assert lab.records.of_run(operator.run_id) == []


def test_one_row_of_a_register_file_cannot_replace_another(lab, tmp_path):
    row = '[[standards]]\npurpose = "other"\ntitle = "{}"\nserial = "б/н"\n'
    (tmp_path / "r.toml").write_text(row.format("Цилиндр") + row.format("Мензурка"), "utf-8")
    with pytest.raises(InputError, match=r"standards\[2\].*row 1"):
        lab.import_registers(tmp_path / "r.toml")


def test_a_stray_byte_does_not_garble_a_russian_file():
    with pytest.raises(InputError, match="line 2"):
        decode('name = "Лаборатория"\n'.encode() + b"# 20 \xb0C")
    assert decode("СЕРВИС «РС»".encode("cp1251")) == "СЕРВИС «РС»"


def test_a_huge_number_is_rounded_like_any_other():
    assert half_up(2.0**200, 1) == 2**200


@pytest.mark.parametrize(
    "command", [("log",), ("cancel",), ("verify", "--resume"), ("abandon", "--reason=x")]
)
def test_a_scanned_barcode_is_no_run_or_job(areolab, lab, command):
    assert areolab("--lab", lab.folder, *command, "9" * 20).status == 2
