"""The fields that the checks name, as people know them."""

import re

from methods.fields import describe
from methods.messages import Message
from reports.paperwork import AsStandard, Laboratory, Means
from station.i18n import _, say

_TABLES = {"lab": Laboratory, "as_standard": AsStandard, "means": Means}
_PLAIN = {
    "air": Message("Conditions"),
    "date": Message("Date"),
    "duplicate": Message("Duplicate"),
    "manufacture_year": Message("Year of manufacture"),
    "means": Message("Means of verification"),
    "model": Message("Model"),
    "owner": Message("Owner"),
    "serial": Message("Serial number"),
    "type_number": Message("Type number"),
    "valid_until": Message("Valid until"),
    "verdict": Message("Verdict"),
    "verifier": Message("Verifier"),
}


def caption(field: str) -> str:
    """For a key such as `means[2].serial`. One with no caption, like a schema's element, stays as it is."""
    if field in _PLAIN:
        return say(_PLAIN[field])
    place = re.fullmatch(r"(\w+)(?:\[(\d+)\])?\.(\w+)", field)
    if not place or place[1] not in _TABLES:
        return field
    text = next((say(spec.label.text) for spec in describe(_TABLES[place[1]]) if spec.key == place[3]), field)
    return _("Means of verification {row}, {field}", row=place[2], field=text.lower()) if place[2] else text
