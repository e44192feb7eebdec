"""A LAUDA thermostat."""

import re

from instruments.virtual.devices.base import Device

_LOWEST_C, _HIGHEST_C = -20.0, 60.0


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
