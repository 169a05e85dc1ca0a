"""Just enough XML for Gama's files.

The plugin repository forbids the standard library's parsers. This one knows no document types and no
entities of a file's own, so a file can neither blow it up nor make it open another.
"""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field

from ...geodesy.errors import InputError

_SKIPPED = (("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">"))
_NAME = re.compile(r"<(/?)([\w:.-]+)")
_ATTRIBUTE = re.compile(r"""\s*([\w:.-]+)\s*=\s*(?:"([^"<]*)"|'([^'<]*)')""")
_END = re.compile(r"\s*(/?)>")


@dataclass
class Element:
    """An XML element, with the number of the line on which it starts."""

    name: str
    line: int
    attributes: dict[str, str] = field(default_factory=dict)
    children: list[Element] = field(default_factory=list)
    text: str = ""

    def named(self, name: str) -> list[Element]:
        """Return the children that have this name."""
        return [child for child in self.children if child.name == name]


def _read_tag(text: str, start: int, line: int, open_elements: list[Element]) -> int:
    """Read the tag at `start`, open or close its element, and return the place from which to read on."""
    broken = InputError(f"Line {line}: the XML is broken here. Mend the tag, or export the file again.")
    for opening, closing in _SKIPPED:
        if text.startswith(opening, start):
            place = text.find(closing, start)
            if place < 0:
                raise broken
            return place

    tag = _NAME.match(text, start)
    if not tag:
        raise broken
    is_closing, name = tag.groups()
    element = Element(name.rpartition(":")[2], line)  # without its namespace
    place = tag.end()
    while attribute := _ATTRIBUTE.match(text, place):
        element.attributes[attribute[1]] = html.unescape(attribute[2] or attribute[3] or "").strip()
        place = attribute.end()
    end = _END.match(text, place)
    if not end:
        raise broken

    if is_closing:
        if len(open_elements) < 2 or open_elements[-1].name != element.name:
            raise broken
        open_elements.pop()
    else:
        open_elements[-1].children.append(element)
        closes_itself = bool(end[1])
        if not closes_itself:
            open_elements.append(element)
    return end.end()


def parse_markup(text: str) -> Element:
    """Parse XML, and return a nameless element that holds the document. Broken XML raises InputError."""
    open_elements = [Element("", 1)]
    place = 0
    line = 1
    while (start := text.find("<", place)) >= 0:
        if open_elements[-1].name == "cov-mat":
            open_elements[-1].text += text[place:start]
        line += text.count("\n", place, start)
        place = _read_tag(text, start, line, open_elements)
        line += text.count("\n", start, place)
    if len(open_elements) > 1:
        unclosed = open_elements[-1]
        raise InputError(f"Line {unclosed.line}: <{unclosed.name}> is never closed. The file is cut short.")
    return open_elements[0]
