"""A Julabo circulator in remote mode."""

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
