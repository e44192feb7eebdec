"""The virtual thermostats, each in its maker's protocol."""

import re

from instruments.virtual.devices.base import Device

_LOWEST_C, _HIGHEST_C = -20.0, 60.0


class JulaboBath(Device):
    #: Told once, by the next `STATUS`.
    _rejection = ""

    def answer(self, command: str) -> str:
        set_point_c, running = self.world.bath_control()
        match command.upper().split():
            case ["VERSION"]:
                return "JULABO VIRTUAL BATH VERSION 1.0\r\n"
            case ["STATUS"]:
                rejection, self._rejection = self._rejection, ""
                return (rejection or ("03 REMOTE START" if running else "02 REMOTE STOP")) + "\r\n"
            case ["IN_PV_00"]:
                return f"{self.world.bath_c():.2f}\r\n"
            case ["IN_SP_00"]:
                return f"{set_point_c:.2f}\r\n"
            case ["IN_MODE_05"]:
                return f"{running:d}\r\n"
            case ["OUT_MODE_05", "0" | "1" as mode]:
                self.world.control_bath(set_point_c, mode == "1")
            case ["OUT_SP_00", value] if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", value):
                self._set(float(value), running)
            case ["OUT_MODE_01", "0"]:
                pass
            case _:
                self._rejection = "-08 INVALID COMMAND"
        return ""

    def _set(self, set_point_c: float, running: bool) -> None:
        if set_point_c < _LOWEST_C:
            self._rejection = "-10 VALUE TOO SMALL"
        elif set_point_c > _HIGHEST_C:
            self._rejection = "-11 VALUE TOO LARGE"
        else:
            self.world.control_bath(set_point_c, running)


class HuberBath(Device):
    """A Huber thermostat. It clamps a set point to its limits, and is silent on a bad command."""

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


class LaudaBath(Device):
    def answer(self, command: str) -> str:
        return self._reply(command.replace(" ", "_")) + "\r\n"

    def _reply(self, command: str) -> str:
        set_point_c, running = self.world.bath_control()
        if command in ("START", "STOP"):
            self.world.control_bath(set_point_c, command == "START")
            return "OK"
        if (value := command.removeprefix("OUT_SP_00_")) != command:
            if not re.fullmatch(r"-?[0-9]{1,3}(\.[0-9]{1,2})?", value):
                return "ERR_5"
            if not _LOWEST_C <= float(value) <= _HIGHEST_C:
                return "ERR_6"
            self.world.control_bath(float(value), running)
            return "OK"
        return {
            "TYPE": "VIRTUAL",
            "IN_PV_00": f"{self.world.bath_c():06.2f}",
            "IN_SP_00": f"{set_point_c:06.2f}",
            "IN_MODE_02": "0" if running else "1",
            "STATUS": "0",
            "STAT": "0000000",
        }.get(command, "ERR_3")


_SERIAL = "VIRTUAL2"


class TermexBath(Device):
    """A Termex thermostat. Switched off, it answers only for its serial number and its switch."""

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
