"""Faults of instruments and links.

A fault keeps its English template apart from its parameters, so that the station can say it in the
operator's language. Templates use `str.format` fields and are marked with `N_` for the catalogue.
"""


def N_(template: str) -> str:
    """Mark a template for translation without translating it."""
    return template


class InstrumentError(Exception):
    """The device refused, or reported a fault of its own (overload, an alarm)."""

    def __init__(self, template: str, /, **params: object) -> None:
        super().__init__(template.format(**params))
        self.template = template
        self.params = params


class LinkError(InstrumentError):
    """The port is missing, busy or lost. Opening it again may help."""


class NoReplyError(InstrumentError):
    """No whole frame came in time."""


class FrameError(InstrumentError):
    """Something came, but not a well-formed answer to this request."""


class RestartedError(InstrumentError):
    """The device announced a power-on: its tare or set point may be gone."""


class StoppedError(InstrumentError):
    """The exchange was broken off, because the work is being stopped."""


class SettingError(InstrumentError, ValueError):
    """A driver name, port settings or a timeout that cannot be right: refused input, not a device's fault."""


class SwitchedOffError(InstrumentError):
    """The device answers and takes commands, but measures nothing until it is started."""
