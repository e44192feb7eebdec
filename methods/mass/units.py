"""The units of the mass methods."""

from methods.messages import Message

TONNE = Message("t")
CUBIC_METRE = Message("m³")
KILOPASCAL = Message("kPa")
NO_UNIT = Message("{value}", value="")
