"""Ohaus balances that know `IP`. The text of their serial-number reply is not known, so it is not asked."""

import re

from instruments.drivers import balance
from instruments.framing import matched, text_of
from instruments.roles import Reading

#: The value's width tells a whole line from the tail of one. Then unit, "?" in motion, and a legend.
_LINE = re.compile(r"([- 0-9.]{9,11}[0-9]) +([A-Za-z%]{1,5})(?: *(\?))?(?: +([A-Za-z0-9:/]+))? *")
#: A net weight has no legend, or says so, or carries the time of an interval print.
_NET = re.compile(r"N|NET|[0-9]{2}:[0-9]{2}:[0-9]{2}")


class Ohaus(balance.BalanceDriver):
    def read(self) -> Reading:
        return self._link.ask(b"IP\r\n", _weight)

    def tare(self) -> bytes:
        return self._tare_unacknowledged(b"T\r\n")


def _weight(frame: bytes) -> Reading | None:
    text = text_of(frame)
    if text.strip(" ") == "OK!":  # The acknowledgement of a tare, where the menu has them on.
        return None
    if text.strip(" ") == "ES":
        raise balance.refusal(balance.REFUSED, frame)
    number, unit, moving, legend = matched(_LINE, frame).groups()
    if legend and not _NET.fullmatch(legend):
        raise balance.refusal(balance.NOT_NET, frame)
    return balance.weight(number.lstrip(" "), unit, frame, stable=not moving)
