from PyQt6.QtGui import QGuiApplication

from station.registers import InstrumentType, LabProcedure


def test_a_box_waits_in_the_queue_until_its_type_is_pasted_and_its_procedure_copied(hands, lab):
    hands.go("intake")
    for name, text in (("Owner", "Завод"), ("Model", "АСП-П"), ("Range", "10–20"), ("Serial numbers", "1")):
        hands.fill(name, text)
    hands.click("Add to the queue")
    hands.settle()
    assert "No type in the register has АСП-П 10–20" in hands.text
    hands.click("To the types")

    hands.tab("Procedures")
    hands.screen.pages[LabProcedure].table.selectRow(0)
    assert not hands.find("Edit").isEnabled()
    hands.click("Copy")
    hands.fill("Designation", "МП 1")
    hands.click("Save")
    [copy] = lab.registers.all(LabProcedure)
    assert (copy.version, copy.weighing.hold_min, len(copy.weighing.needs)) == (1, 5, 6)

    hands.tab("Instrument types")
    hands.click("Add")
    hands.fill("Type number", "00001-01")
    hands.fill("Scale", "Alcohol by volume")
    hands.fill("Verification procedure", "МП 1")
    QGuiApplication.clipboard().setText("АСП-П\tот 0 до 10\t0,1\t±0,1\n\t10-20\t0,1\t±0,2\n")
    hands.find("Table of ranges").setFocus()
    hands.qtbot.keySequence(hands.find("Table of ranges"), "Ctrl+V")
    hands.click("Save")
    assert [row.limit for row in lab.registers.all(InstrumentType)[-1].series.ranges] == [0.1, 0.2]

    hands.go("today")
    assert "10–20 % vol" in hands.text and "waits for its type" not in hands.text
    hands.go("intake")
    hands.fill("Range", "0–10 % vol")
    hands.fill("Serial numbers", "2")
    hands.click("Add to the queue")
    assert [job.type_number for job in lab.jobs.queued()] == ["00001-01"] * 2


def test_table_g1_is_seen_and_copied(hands, lab):
    hands.go("registers", register="types").pages[InstrumentType].table.select(lambda one: not one.version)
    hands.click("View")
    assert "[650; 710]" in hands.text
    hands.click("Close")
    hands.click("Copy")
    hands.fill("Type number", "00002-02")
    hands.click("Save")
    assert len(lab.registers.all(InstrumentType)[-1].hydrometers.ranges) == 26
