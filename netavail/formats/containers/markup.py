"""XML and JSON within limits. Entities are never expanded."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any, Literal
from xml.etree.ElementTree import Element, ParseError, iterparse

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse as defused_iterparse

from netavail import limits
from netavail.model.problem import InputError, input_error, limit_error


def entities_refused(file: str) -> InputError:
    return input_error("It declares XML entities, which are not read.", "Save it without.", file)


def _events(
    data: bytes, file: str, events: tuple[Literal["start", "end"], ...]
) -> Iterator[tuple[str, Element]]:
    data = data.lstrip()
    try:
        # Entities are declared before the first element. Past it, the quicker parser is safe.
        next(defused_iterparse(io.BytesIO(data), ("start",)))
        yield from iterparse(io.BytesIO(data), events)
    except DefusedXmlException:
        raise entities_refused(file) from None
    except (ParseError, LookupError, ValueError) as error:
        raise input_error(f"Its XML is damaged ({error}).", "Export it again.", file) from None


def read_xml(data: bytes, file: str) -> Element:
    """The root, with namespaces taken off all tags and attributes."""
    if data.count(b"<") > 2 * limits.MARKUP_ITEMS:
        raise limit_error(file, "XML elements", limits.MARKUP_ITEMS)
    depth, element = 0, Element("")
    for event, element in _events(data, file, ("start", "end")):
        depth += 1 if event == "start" else -1
        if depth > limits.NESTING:
            raise limit_error(file, "levels of nesting", limits.NESTING)
        if event == "end":
            element.tag = element.tag.rpartition("}")[2]
            for key in [key for key in element.attrib if "}" in key]:
                element.attrib[key.rpartition("}")[2]] = element.attrib.pop(key)
    return element


def stream_xml(data: bytes, file: str, tags: set[str]) -> Iterator[tuple[str, Element]]:
    """The elements with these tags, each forgotten once it is handed on. Namespaces stay."""
    for _, element in _events(data, file, ("end",)):
        tag = element.tag.rpartition("}")[2]
        if tag in tags:
            yield tag, element
            element.clear()


def read_json(text: str, file: str) -> Any:
    """One value, or a list of them if the file has one on each line."""
    if text.count(",") > limits.MARKUP_ITEMS:
        raise limit_error(file, "values", limits.MARKUP_ITEMS)
    depth = 0
    for token in re.finditer(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > limits.NESTING:
            raise limit_error(file, "levels of nesting", limits.NESTING)
    try:
        if re.match(r"\s*\{.*\}\s*\n\{", text):
            return [json.loads(line) for line in text.splitlines() if line.strip()]
        return json.loads(text)
    except ValueError as error:
        raise input_error(f"Its JSON is damaged ({error}).", "Export it again.", file) from None
