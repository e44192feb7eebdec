"""A Vaisala PTB330 with echo and prompt, whose output format labels the pressure."""

from instruments.virtual.devices.base import Device

_LISTING = (
    "PTB330 / 1.00",
    "Serial number  : VIRTUAL-6",
    *(f"Module {n}       : EMPTY" for n in (1, 2, 3, 4)),
)


class Ptb330Barometer(Device):
    def answer(self, command: str) -> str:
        replies = {"SEND": [f"P={self.world.air().pressure_hpa:8.2f} hPa"], "?": _LISTING}
        return "\r\n".join([command, *replies.get(command.upper(), ()), ">"])
