"""A Termex thermostat. Switched off, it answers only for its serial number and its switch."""

import re

from instruments.virtual.devices.base import Device

_SERIAL = "VIRTUAL2"
_LOWEST_C, _HIGHEST_C = -20.0, 60.0


class TermexBath(Device):
    def answer(self, command: str) -> str:
        address, *words = command.split(" ")
        return f"{address} {self._reply(words)}\r" if address in (":00000000", f":{_SERIAL}") else ""

    def _reply(self, words: list[str]) -> str:
        set_point_c, running = self.world.bath_control()
        match words:
            case ["SER", "RD"]:
                return f"0x00 {_SERIAL}"
            case ["RUN", "RD"]:
                return f"0x00 {running:d}"
            case ["RUN", "WR", "0" | "1" as mode]:
                self.world.control_bath(set_point_c, mode == "1")
                return "0x00"
            case _ if not running:
                return "0x06"
            case ["DAT.T.1", "RD"]:
                return f"0x00 {self.world.bath_c():.2f}"
            case ["ALM.STATUS", "RD"]:
                return "0x00 000000"
            case ["SET.VAL", "RD"]:
                return f"0x00 {set_point_c:.2f}"
            case ["SET.VAL", "WR", value]:
                if not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", value):
                    return "0x02"
                if not _LOWEST_C <= float(value) <= _HIGHEST_C:
                    return "0x05"
                self.world.control_bath(float(value), running)
                return "0x00"
        return "0x03"
