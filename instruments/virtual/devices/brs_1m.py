"""A БРС-1М, which streams and takes no commands."""

from instruments.virtual.devices.base import Device


class Brs1mInHpa(Device):
    stream_period_s = 0.01
    _units_per_hpa = 1.0

    def answer(self, command: str) -> str:
        return ""

    def streamed(self) -> bytes:
        hundredths = round(self.world.air().pressure_hpa * self._units_per_hpa * 100)
        return bytes([0xAA, *map(int, f"{hundredths:06}")])


class Brs1mInMmHg(Brs1mInHpa):
    _units_per_hpa = 760 / 1013.25
