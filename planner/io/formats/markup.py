"""XML without its dangers: no entity is expanded, and nothing that it names is opened."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from planner.errors import InputError


def root_tag(text: str) -> str:
    """`kml`, `graphml` or the like, without parsing it all."""
    found = re.search(r"<(?:\w+:)?(\w+)[\s>/]", re.sub(r"(?s)<!--.*?-->", "", text[:20_000]))
    return found[1].lower() if found else ""


def declared_encoding(data: bytes) -> str | None:
    found = re.match(rb"<\?xml[^>]*encoding=.((?:iso-8859-|windows-125)\d\d?).", data, re.I)
    return found[1].decode() if found else None


def parse(name: str, text: str) -> Element:
    """The tree, with tags stripped of their namespaces."""
    try:
        root = fromstring(text.lstrip())
    except ParseError as error:
        line, column = error.position
        raise InputError(
            f"{name} is not valid XML at line {line}, column {column + 1}. Export it again."
        ) from error
    except DefusedXmlException as error:
        raise InputError(
            f"{name} defines XML entities, which could refer to other files. Export it again."
        ) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
