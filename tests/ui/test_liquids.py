from station.demo.lab import receive
from station.registers.batches import Batch
from tests.station.verifier import COMPARISON, Operator, start

BATCH = """[[batches]]
number = "7"
kind = "ethanol-water"
density_kg_m3 = 890
volume_ml = 3000
made_on = "01.12.2026"
made_at = "9.30"
"""


def test_a_recipe_becomes_a_batch_that_rests_and_is_written_off(hands, lab):
    hands.go("liquids")
    hands.choose("Worksheet", "Fill in an example")
    hands.click("Calculate")
    assert "rest in the dark for at least 24 hours" in hands.text
    hands.fill("Page", "Log of batches")
    hands.click("Add")
    hands.click("Save")
    (batch,) = lab.registers.all(Batch)
    assert (batch.number, batch.density_kg_m3, batch.volume_ml) == ("1", 920, 3000)
    assert "rests until" in hands.text
    hands.click("Edit")
    hands.fill("Made on", "2020-01-01")
    hands.click("Save")
    hands.click("It is right")  # The date is years ago.
    assert "ready for use" in hands.text
    hands.click("Write off")
    hands.click("Write off")
    assert "written off" in hands.text and not lab.registers.all(Batch)


def test_the_plan_takes_the_queue_in_the_window_and_on_the_command_line(hands, lab, areolab, tmp_path):
    editor = hands.go("liquids", page="mixture-plan").page
    hands.choose("Take from the lab", "Hydrometers in the queue")
    assert "No hydrometer is waiting" in hands.text
    receive(lab, "АН", (860, 890), ["01", "02"])
    hands.choose("Take from the lab", "Hydrometers in the queue")
    hands.fill("Volume in the cylinder", "2000")
    hands.click("Calculate")
    assert [sitting.serials for sitting in editor.work.result.order] == ["01, 02"]
    (sheet := tmp_path / "plan.toml").write_text(
        'method = "mixture-plan"\nvolume_ml = 2000', encoding="utf-8"
    )
    plan = areolab("--lab", lab.folder, "calc", sheet, "--from-lab", "--json").json
    assert plan["spirit_ml"] == editor.work.result.spirit_ml


def test_an_imported_batch_leads_to_its_records_after_it_is_renumbered(hands, lab, areolab, tmp_path):
    (file := tmp_path / "batches.toml").write_text(BATCH, encoding="utf-8")
    assert areolab("--lab", lab.folder, "register", "import", file).status == 0
    assert "2026-12-02 09:30" in areolab("--lab", lab.folder, "register", "list", "batches").out
    run = start(lab, COMPARISON, model="АН", span=(860, 890))
    Operator(lab, run).work()
    (old,) = lab.registers.all(Batch)
    lab.registers.edit(old, old.model_copy(update={"number": "7а"}))
    number = lab.records.get(1).number
    uses = areolab("--lab", lab.folder, "register", "batch-uses", "7а", "--json").json["uses"]
    assert (uses[0]["run_id"], uses[0]["mark_kg_m3"], uses[0]["rested"], uses[0]["record"]) == (
        run,
        890,
        True,
        number,
    )
    hands.go("liquids", page="batches")
    assert number in hands.text
