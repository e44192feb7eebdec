"""An Anton Paar DMA M. A measurement ends when the cell has settled at its set point."""

import re

from instruments.virtual.devices.base import Device

_WATER_20_KG_M3 = 998.207
_HEADS = {
    "getdatahead": "Density;Specific Gravity;Density Temperature;Density Condition",
    "getdataunit": "g/cm³;-;°C;-".encode("cp850").decode("latin-1"),
}


class DmaMeter(Device):
    _measuring = False
    _finished = False
    _unread = ""

    def answer(self, command: str) -> str:
        reply = self._reply(command.replace(" ", ""))
        return reply and reply + "\r"

    def _reply(self, command: str) -> str:
        density_kg_m3, temperature_c, set_point_c, settled = self.world.sense_cell()
        density = f"{density_kg_m3 / 1000:.6f}"
        if self._measuring and settled:
            self._measuring, self._finished = False, True
            self._unread = f"{density};{density_kg_m3 / _WATER_20_KG_M3:.6f};{temperature_c:.3f};valid"
        match command:
            case "getid":
                return "serial number: 00000005\rDMA 5000M VIRTUAL\rprotocol version: 2.00"
            case "getrawdata":
                return f"{density};{temperature_c:.3f};{set_point_c:.3f};NaN"
            case "start" if self._measuring:
                return "measurement already started"
            case "start":
                self._measuring, self._finished, self._unread = True, False, ""
                return "measurement started"
            case "finished" if self._measuring:
                return "Measurement not finished"
            case "finished":
                return "Measurement finished" if self._finished else "Measurement not started"
            case "getdatahead" | "getdataunit":
                return _HEADS[command] if self._finished else "no data available"
            case "getdata":
                data, self._unread = self._unread, ""
                return data or "no new data available"
            case "abort":
                was_measuring, self._measuring = self._measuring, False
                return "measurement aborted" if was_measuring else "measurement not started"
        if wanted := re.fullmatch(r"settemperature(-?[0-9]+(?:\.[0-9]+)?)", command):
            if self._measuring:
                return "measurement already started"
            if not 0 <= float(wanted[1]) <= 100:
                return "wrong parameter value"
            self.world.control_cell(float(wanted[1]))
            return "accepted"
        return ""
