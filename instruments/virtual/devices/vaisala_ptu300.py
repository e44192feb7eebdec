"""A Vaisala PTU300 with its factory echo, prompt and output format."""

from instruments.virtual.devices.base import Device

_LISTING = ("PTU300 / 1.00", "Serial number  : VIRTUAL-4", "Module 1       : EMPTY", "Module 2       : EMPTY")


class Ptu300Transmitter(Device):
    def answer(self, command: str) -> str:
        lines = [command]
        if command.upper() == "SEND":
            air = self.world.air()
            lines.append(
                f"P={air.pressure_hpa:7.1f} hPa T={air.temperature_c:5.1f} 'C RH={air.humidity_pct:5.1f} %RH"
            )
        elif command == "?":
            lines += _LISTING
        return "\r\n".join([*lines, ">"])
