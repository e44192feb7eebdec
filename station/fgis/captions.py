"""The fields that the checks name, as people know them."""

import re

from methods.fields import describe
from methods.messages import Message
from methods.paperwork import Paperwork
from station.i18n import _, say

#: Those that are no field of the paperwork.
_OTHERS = {
    "air": Message("Conditions"),
    "duplicate": Message("Duplicate"),
    "model": Message("Model"),
    "serial": Message("Serial number"),
    "verdict": Message("Verdict"),
}


def caption(field: str) -> str:
    """For a key such as `means[2].serial`. One with no caption, like a schema's element, stays as it is."""
    if field in _OTHERS:
        return say(_OTHERS[field])
    place = re.fullmatch(r"(\w+)(?:\[(\d+)\])?(?:\.(\w+))?", field)
    specs, text = describe(Paperwork), field
    for key in filter(None, place.group(1, 3)) if place else ():
        if not (spec := next((one for one in specs if one.key == key), None)):
            return field
        specs, text = spec.fields, say(spec.label.text)
    return (
        _("Means of verification {row}, {field}", row=place[2], field=text.lower())
        if place and place[2]
        else text
    )
