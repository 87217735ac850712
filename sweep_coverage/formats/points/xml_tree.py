"""Parse XML within limits, with no entities, keeping line numbers and dropping namespaces."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from sweep_coverage.formats.limits import MAX_NESTING, MAX_XML_ELEMENTS
from sweep_coverage.formats.names import shown
from sweep_coverage.formats.points.source import Source

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


@dataclass(slots=True)
class Element:
    """An element, whose ``tag`` is in lower case."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list[Element] = field(default_factory=list)

    def find_all(self, *tags: str) -> Iterator[Element]:
        """Yield the outermost elements with any of the tags, at any depth, in the file's order."""
        for child in self.children:
            if child.tag in tags:
                yield child
            elif child.children:
                yield from child.find_all(*tags)

    def child_text(self, tag: str) -> str:
        """Return the text of the first child with a tag, or nothing."""
        return next((child.text for child in self.children if child.tag == tag), "")


def parse_xml(content: bytes, source: Source) -> Element:
    """Return an element whose one child is the file's root."""
    declared = _DECLARED_ENCODING.match(content[:200])
    encoding = declared[1].decode() if declared else "utf"
    # An editor that saves in another encoding leaves the declaration of UTF-8 or UTF-16 as it was.
    whole = source.text(content, None if encoding.lower().startswith("utf") else encoding)
    text = whole.lstrip()
    if not text:
        raise source.error(None, "the file is empty")
    if text.count("<") - text.count("</") > MAX_XML_ELEMENTS:
        raise source.error(None, f"it has more than the limit of {MAX_XML_ELEMENTS:,} elements")
    skipped = whole.count("\n", 0, len(whole) - len(text))
    parser = expat.ParserCreate()
    open_elements = [Element("", {}, 1)]
    texts: list[list[str]] = [[]]

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        if len(open_elements) > MAX_NESTING:
            raise source.error(line, f"nested deeper than the limit of {MAX_NESTING} levels")
        element = Element(tag.rpartition(":")[2].lower(), attributes, line)
        open_elements[-1].children.append(element)
        open_elements.append(element)
        texts.append([])

    def end(_: str) -> None:
        open_elements.pop().text = "".join(texts.pop()).strip()

    def refuse_declaration(name: str, *_: object) -> None:
        problem = f"the DOCTYPE declares {shown(name)}, but entities and defaults are not expanded"
        raise source.error(parser.CurrentLineNumber + skipped, problem)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda part: texts[-1].append(part)
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse_declaration
    try:
        parser.Parse(text.encode("utf-8", "replace").decode(), True)
    except expat.ExpatError as error:
        row = "".join(text.split("\n", error.lineno)[error.lineno - 1 : error.lineno])
        near = row[max(0, error.offset - 20) : error.offset + 30].strip()
        problem = f"not valid XML at {shown(near)}: {expat.ErrorString(error.code)}"
        raise source.error(error.lineno + skipped, problem) from None
    return open_elements[0]
