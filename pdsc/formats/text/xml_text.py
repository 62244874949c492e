"""XML, read as a stream, within the limit on nesting and without entities."""

import re
from collections.abc import Iterator
from typing import IO, Any

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from pdsc.basics import limits
from pdsc.errors import InputError

_LONG_NAMESPACE = re.compile(rb"""xmlns[^=<>]{0,200}=\s*(?:"[^"]{500}|'[^']{500})""")


def may_be_xml(data: bytes) -> bool:
    return data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in b"<"


def check_xml(data: bytes) -> None:
    """Refuse what would swell as it is read. Defaults and namespaces are copied into elements."""
    data = data.replace(b"\0", b"")  # of UTF-16
    if b"<!ATTLIST" in data:
        raise InputError("the XML declares default attributes, which are not read")
    if _LONG_NAMESPACE.search(data):
        raise InputError("the XML has a namespace past the limit of 500 letters")
    if data.count(b"<") - data.count(b"</") > limits.MAX_XML_ELEMENTS:
        raise InputError(f"the XML is past the limit of {limits.MAX_XML_ELEMENTS:,} elements")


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
