"""Fluke readouts with their probes in the bath."""

from instruments.virtual.devices.base import Device


class Fluke1502AReadout(Device):
    """In full duplex, so it echoes."""

    def answer(self, command: str) -> str:
        replies = {"T": f"t: {self.world.probe_c():8.3f} C\r\n", "*IDN?": "FLUKE,1502A,VIRTUAL-3,1.00\r\n"}
        return f"{command}\r\n{replies.get(command.upper(), '')}"


class Fluke1524Readout(Device):
    def answer(self, command: str) -> str:
        if command.upper() in ("READ? 1", "READ? 2"):
            return f"{self.world.probe_c():.3f}\r\n"
        return "FLUKE,1524,VIRTUAL-3,1.00\r\n" if command.upper() == "*IDN?" else ""
