"""XML, read as a stream, within the limit on nesting and without entities."""

from collections.abc import Iterator
from typing import IO, Any

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from pdsc.basics import limits
from pdsc.errors import InputError


def elements(source: IO[Any], tags: set[str]) -> Iterator[tuple[str, Any]]:
    """Each element with one of these tags, whatever its namespace. It is emptied afterwards."""
    depth = 0
    try:
        for event, element in iterparse(source, ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > limits.MAX_NESTING:
                raise InputError(f"the XML is nested past the limit of {limits.MAX_NESTING} levels")
            if event == "end" and local_name(element) in tags:
                yield local_name(element), element
                element.clear()
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("the XML declares entities, which are not read") from None


def local_name(element: Any) -> str:
    return element.tag.rpartition("}")[2]
