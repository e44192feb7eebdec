"""A ЛТ-300 with its sensor in the bath."""

from instruments.virtual.devices.base import Device


class Lt300Thermometer(Device):
    def answer(self, command: str) -> str:
        if command != "d":
            return ""
        t = self.world.probe_c()
        # Drivers ignore the first number. It is taken to be the resistance, here of a Pt1000 (IEC 60751).
        ohms = 1000 * (1 + 3.9083e-3 * t - 5.775e-7 * t**2)
        return f"{ohms:7.2f} {t:6.2f}\r"
