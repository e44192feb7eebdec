"""A Huber thermostat. It clamps a set point to its limits, and is silent on a bad command."""

import re

from instruments.virtual.devices.base import Device

_LOWEST_C, _HIGHEST_C = -20.0, 60.0


class HuberBath(Device):
    _status_was_read = False

    def answer(self, command: str) -> str:
        match = re.fullmatch(r"\{M([0-9A-F]{2})([0-9A-F]{4}|\*{4})", command)
        if not match:
            return ""
        address, word = match.groups()
        if word != "****":
            self._write(address, int.from_bytes(bytes.fromhex(word), signed=True))
        return f"{{S{address}{self._read(address) & 0xFFFF:04X}\r\n"

    def _write(self, address: str, value: int) -> None:
        set_point_c, running = self.world.bath_control()
        if address == "00":
            self.world.control_bath(min(max(value / 100, _LOWEST_C), _HIGHEST_C), running)
        elif address == "14":
            self.world.control_bath(set_point_c, value == 1)

    def _read(self, address: str) -> int:
        set_point_c, running = self.world.bath_control()
        if address == "0A":
            was_read, self._status_was_read = self._status_was_read, True
            return running * 0b10001 | was_read << 14
        words = {"00": round(set_point_c * 100), "01": round(self.world.bath_c() * 100), "14": int(running)}
        return (words | {"05": 0, "06": 0, "1B": 2, "1C": 0}).get(address, 0x7FFF)
