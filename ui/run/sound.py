"""The call to the bench: three rising notes that no other program makes."""

import io
import math
import struct
import sys
import wave

from PyQt6.QtWidgets import QApplication

from ui.kit.background import background

_RATE_HZ = 22050
_NOTES_HZ = (784, 988, 1319)
_NOTE_S = 0.22


def tune() -> bytes:
    """A WAV file. Each note swells and fades, so that it does not click."""
    count = round(_RATE_HZ * _NOTE_S)
    samples = [
        round(26000 * math.sin(math.pi * n / count) ** 0.5 * math.sin(math.tau * pitch * n / _RATE_HZ))
        for pitch in _NOTES_HZ
        for n in range(count)
    ]
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        sound.writeframes(struct.pack(f"<{len(samples)}h", *samples))
    return file.getvalue()


def _play() -> bool:
    """Blocks while it plays. Unlike the system's beep, it is heard with the "No sounds" scheme too."""
    played = False
    if sys.platform == "win32":
        import winsound

        try:
            winsound.PlaySound(tune(), winsound.SND_MEMORY | winsound.SND_NODEFAULT)
            played = True
        except RuntimeError:  # No sound device.
            played = False
    return played


def chime() -> None:
    def fall_back(played: bool) -> None:
        if not played:
            QApplication.beep()

    application: object = QApplication.instance()
    if isinstance(application, QApplication):
        background(application, _play, fall_back)
