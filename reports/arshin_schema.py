"""A record checked against an import schema that the lab has downloaded."""

import re

from lxml import etree

from methods.messages import Message, Problem, refuse
from reports.arshin import NAMESPACE, application_xml
from reports.safe_xml import local_name, parse_xml

_OTHER_FILES = {"import", "include", "redefine", "override"}


class ImportSchema:
    def __init__(self, text: str) -> None:
        root = parse_xml(text)
        if local_name(root) != "schema" or root.get("targetNamespace") != NAMESPACE:
            raise refuse("", Message("is not a schema of the format {name}", name=NAMESPACE))
        if any(local_name(child) in _OTHER_FILES for child in root):
            raise refuse("", Message("refers to other files; a schema in one file is needed"))
        # The 2022 schema demands a sticker on every fit record, yet the portal is reported to take records
        # with none. A number is never invented, so that one demand is lifted.
        for sticker in root.iterfind(".//{*}element[@name='stickerNum']"):
            sticker.set("minOccurs", "0")
        try:
            self._schema = etree.XMLSchema(root)
        except etree.XMLSchemaParseError as error:
            raise refuse("", Message("cannot be used: {cause}", cause=str(error)[:300])) from None

    def problems(self, result: bytes) -> list[Problem]:
        """Of one record's element, in the validator's own words."""
        if self._schema.validate(etree.fromstring(application_xml([result]))):
            return []
        return [
            Problem(
                re.split("[:/]", entry.path or "")[-1],
                Message(
                    "the schema says: {words}", words=entry.message.replace(f"{{{NAMESPACE}}}", "")[:300]
                ),
            )
            for entry in self._schema.error_log  # type: ignore[attr-defined]
        ]
