"""An ИВТМ-7 that answers its ASCII protocol at the service address."""

import struct

from instruments.virtual.devices.base import Device


def _summed(text: str) -> str:
    return f"{text}{sum(map(ord, text)) % 256:02X}"


class Ivtm7Hygrometer(Device):
    def answer(self, command: str) -> str:
        if not command.startswith("$FFFF") or command != _summed(command[:-2]):
            return ""
        air = self.world.air()
        data = {
            "RR000008": struct.pack("<2f", air.temperature_c, air.humidity_pct).hex().upper(),
            "IR": "00000004IVTM-7 VIRTUAL",
        }.get(command[5:-2], "")
        return _summed(("!" if data else "?") + command[1:7] + data) + "\r"
