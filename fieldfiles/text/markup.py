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
        return [child for child in self.children if child.name == name]


def parse_markup(text: str) -> Element:
    """A nameless element that holds the document."""
    path = [Element("", 1)]
    place = 0
    line = 1
    while (start := text.find("<", place)) >= 0:
        if path[-1].name == "cov-mat":
            path[-1].text += text[place:start]
        line += text.count("\n", place, start)
        broken = InputError(f"Line {line}: the XML is broken here. Mend the tag, or export the file again.")
        if marks := next((pair for pair in _SKIPPED if text.startswith(pair[0], start)), None):
            if (place := text.find(marks[1], start)) < 0:
                raise broken
        else:
            if not (name := _NAME.match(text, start)):
                raise broken
            element = Element(name[2].rpartition(":")[2], line)
            place = name.end()
            while attribute := _ATTRIBUTE.match(text, place):
                element.attributes[attribute[1]] = html.unescape(attribute[2] or attribute[3] or "").strip()
                place = attribute.end()
            if not (end := _END.match(text, place)) or (
                name[1] and (len(path) < 2 or path.pop().name != element.name)
            ):
                raise broken
            if not name[1]:
                path[-1].children.append(element)
                path += [] if end[1] else [element]
            place = end.end()
        line += text.count("\n", start, place)
    if len(path) > 1:
        raise InputError(f"Line {path[-1].line}: <{path[-1].name}> is never closed. The file is cut short.")
    return path[0]
