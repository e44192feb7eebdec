"""The table of screens. Adding one is a module with a `Screen` and a line here."""

from collections.abc import Mapping
from dataclasses import dataclass

from methods.messages import Message


@dataclass(frozen=True)
class ScreenSpec:
    title: Message
    #: `module:Class`. It is imported off the window's thread, so it may import heavy libraries at its top.
    target: str
    #: With no icon the screen is not in the rail, and `under` stays selected there.
    icon: str = ""
    under: str = ""


SCREENS: Mapping[str, ScreenSpec] = {
    "today": ScreenSpec(Message("Today"), "ui.today.screen:TodayScreen", "today"),
    "intake": ScreenSpec(Message("Intake"), "ui.intake.screen:IntakeScreen", "box"),
    "run": ScreenSpec(Message("Verification"), "ui.run.screen:RunScreen", "hydrometer"),
    "liquids": ScreenSpec(Message("Liquids"), "ui.liquids.screen:LiquidsScreen", "flask"),
    "petroleum": ScreenSpec(Message("Petroleum"), "ui.petroleum:PetroleumScreen", "tank"),
    "tanks": ScreenSpec(Message("Tanks"), "ui.tanks.screen:TanksScreen", "ruler"),
    "journal": ScreenSpec(Message("Journal"), "ui.records.journal:JournalScreen", "book"),
    "result": ScreenSpec(Message("Result"), "ui.records.result:ResultScreen", under="journal"),
    "instruments": ScreenSpec(
        Message("Work done on paper"), "ui.worksheets.instruments:InstrumentsScreen", under="journal"
    ),
    "fgis": ScreenSpec(Message("FGIS"), "ui.fgis.screen:FgisScreen", "send"),
    "bench": ScreenSpec(Message("Bench"), "ui.bench.screen:BenchScreen", "balance"),
    "registers": ScreenSpec(Message("Registers"), "ui.registers.screen:RegistersScreen", "list"),
    "integrity": ScreenSpec(Message("Integrity"), "ui.safety:SafetyScreen", "shield"),
    "settings": ScreenSpec(Message("Settings"), "ui.settings:SettingsScreen", "sliders"),
}
