"""Two devices as one air sensor: pressure from a barometer, temperature and humidity from the other."""

from instruments.roles import Identity, Instrument, Reading

#: Stands between the two frames of a reading; the barometer's comes second.
BETWEEN_FRAMES = b" || "


class Pair:
    def __init__(self, main: Instrument, barometer: Instrument) -> None:
        self._main, self._barometer = main, barometer

    def read(self) -> Reading:
        """Both or nothing: a fault of either device is a fault of the pair."""
        air, pressure = self._main.read(), self._barometer.read()
        values = {**air.values, "pressure_hpa": pressure.values["pressure_hpa"]}
        return Reading(values, air.raw + BETWEEN_FRAMES + pressure.raw)

    def identify(self) -> Identity:
        both = self._main.identify(), self._barometer.identify()

        def joined(words: list[str | None]) -> str | None:
            return " + ".join(word or "—" for word in words) if any(words) else None

        return Identity(joined([each.model for each in both]), joined([each.serial for each in both]))

    def close(self) -> None:
        self._main.close()
        self._barometer.close()
