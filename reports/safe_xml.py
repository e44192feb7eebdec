"""XML from outside, read with no entities and no network; and text that is safe to put into XML."""

import re

from lxml import etree

from methods.messages import Message, refuse

MAX_TAGS = 300_000
MAX_TAG_LENGTH = 5000
_LONG_TAG = re.compile(rf"<[^!<>][^<>]{{{MAX_TAG_LENGTH}}}")
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")
_NOT_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def parse_xml(text: str) -> etree._Element:
    """The text is decoded already, so the encoding that it declares is ignored."""
    if "<!DOCTYPE" in text.upper():
        raise refuse("", Message("is a web page or has a DOCTYPE; a plain XML file is needed"))
    if max(text.count("<"), text.count('="')) > MAX_TAGS or _LONG_TAG.search(text):
        cause = Message(
            "has more than {tags} tags, or a tag longer than {length} characters",
            tags=MAX_TAGS,
            length=MAX_TAG_LENGTH,
        )
        raise refuse("", cause)
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        return etree.fromstring(_DECLARATION.sub("", text).encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError as error:
        cause = Message("is not XML, or is cut short: see line {number}", number=error.lineno or 1)
        if "Excessive depth" in str(error):
            cause = Message("is nested deeper than {limit} levels", limit=256)
        raise refuse("", cause) from None


def local_name(element: etree._Element) -> str:
    return element.tag.rpartition("}")[2]


def add_element(parent: etree._Element, tag: str, text: str | None = None) -> etree._Element:
    element = etree.SubElement(parent, tag)
    if text:
        element.text = _NOT_XML.sub(" ", text)
    return element
