"""Read YAML without its traps, within limits, and with line numbers.

PyYAML's own loaders follow YAML 1.1, where ``no`` is false, ``010`` is eight and ``1e3`` is text.
They let a repeated key win in silence, and put no limit on depth or aliases. So values are built
here from the parser's events.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from sweep_coverage.formats import limits
from sweep_coverage.formats.document import Document
from sweep_coverage.formats.files import read_bytes
from sweep_coverage.formats.names import shown
from sweep_coverage.formats.text import decode
from sweep_coverage.model.errors import InputError

_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
_DECIMAL = re.compile(r"[+-]?([0-9]+(_[0-9]{3})*\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_PLAIN_TAGS = re.compile("tag:yaml.org,2002:(str|int|float|bool|null|seq|map)")
_MERGE_KEY = "<<"


def read_yaml(path: Path, text_keys: Collection[str] = ()) -> Document:
    """Read a file's one document. Keys, and the values of ``text_keys``, stay as they are typed."""
    return parse_yaml(decode(read_bytes(path, limits.MAX_YAML_BYTES), path), path, text_keys)


def parse_yaml(
    text: str, path: Path, text_keys: Collection[str] = (), *, several: bool = False
) -> Document:
    """Parse a file's text. With ``several``, more than one document make a list."""
    text = text.replace("\xa0", " ")  # Text pasted from a web page is indented with these.
    builder = _Builder(path, text, text_keys)
    try:
        return builder.document(several)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(path, text, error) from None
    except yaml.reader.ReaderError as error:
        character = chr(error.character) if isinstance(error.character, int) else error.character
        line = text.count("\n", 0, text.find(character)) + 1
        raise InputError(f"{path}, line {line}: YAML may not hold {shown(character)}") from None


def _syntax_error(path: Path, text: str, error: yaml.MarkedYAMLError) -> InputError:
    rows = text.rstrip().split("\n")
    row = min(error.problem_mark.line if error.problem_mark else 0, len(rows) - 1)
    message = f"{path}, line {row + 1}: not valid YAML at {shown(rows[row].strip())}: "
    message += str(error.problem)
    if "\t" in rows[row]:
        message += ". Indent with spaces, not tabs"
    elif error.context_mark and error.context_mark.line < row:
        message += f" ({error.context} that begins on line {error.context_mark.line + 1})"
    return InputError(message)


class _Builder:
    def __init__(self, path: Path, text: str, text_keys: Collection[str]) -> None:
        self._path = path
        self._events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self._text_keys = text_keys
        self._lines: dict[tuple[int, str | int], int] = {}
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        """Each anchor's scalar event or collection, its count of values, and its height."""
        self._count = 0
        self._deepest = 0

    def document(self, several: bool) -> Document:
        documents: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 1)) is not None:
                if documents and not several:
                    raise self._error(event, "a second document begins here; remove the '---'")
                if several:
                    self._lines[id(documents), len(documents)] = self._line(event)
                documents.append(value)
        if not documents:
            raise InputError(f"{self._path}: the file is empty")
        return Document(self._path, documents if documents[1:] else documents[0], self._lines)

    def _value(self, event: Any, depth: int, as_text: bool = False) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias *{event.anchor} has no anchor before it")
            value, count, height = self._anchors[event.anchor]
            self._grow(event, count, depth + height)
        else:
            value = self._node(event, depth)
        return _scalar(value, as_text) if isinstance(value, yaml.ScalarEvent) else value

    def _node(self, event: Any, depth: int) -> Any:
        if event.tag and not _PLAIN_TAGS.fullmatch(event.tag):
            raise self._error(event, f"the tag {shown(event.tag)} is not allowed; quote the text")
        count_before, deepest_before, self._deepest = self._count, self._deepest, depth
        self._grow(event, 1, depth)
        value = event
        if isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(depth)
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(depth)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._count - count_before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _sequence(self, depth: int) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            if len(items) == limits.MAX_POINTS:
                raise self._error(
                    event, f"the list has more than the limit of {limits.MAX_POINTS:,} items"
                )
            self._lines[id(items), len(items)] = self._line(event)
            items.append(self._value(event, depth + 1))
        return items

    def _mapping(self, depth: int) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "a key must be a word, not a list, mapping or alias")
            key = event.value
            value = self._value(next(self._events), depth + 1, key in self._text_keys)
            if key in entries:
                raise self._error(
                    event,
                    f"the key {shown(key)} is repeated, with {shown(value)}; "
                    f"line {self._lines[id(entries), key]} gave it {shown(entries[key])}",
                )
            self._lines[id(entries), key] = self._line(event)
            entries[key] = value
        merged = entries.get(_MERGE_KEY, [])
        bases = merged if isinstance(merged, list) else [merged]
        if all(isinstance(base, dict) for base in bases):
            entries.pop(_MERGE_KEY, None)
            for base in bases:
                entries.update({key: base[key] for key in base if key not in entries})
        return entries

    def _grow(self, event: Any, count: int, depth: int) -> None:
        self._count += count
        if depth > self._deepest:
            self._deepest = depth
        if depth > limits.MAX_NESTING:
            raise self._error(event, f"nested deeper than the limit of {limits.MAX_NESTING} levels")
        if self._count > limits.MAX_YAML_VALUES:
            raise self._error(
                event, f"expands to more than the limit of {limits.MAX_YAML_VALUES:,} values"
            )

    @staticmethod
    def _line(event: Any) -> int:
        return int(event.start_mark.line) + 1

    def _error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self._path}, line {self._line(event)}: {problem}")


def _scalar(event: yaml.ScalarEvent, as_text: bool) -> Any:
    text = event.value
    quoted = event.style or (event.tag or "").endswith(":str")
    if not quoted and (text in ("", "~") or (text == "null" and not as_text)):
        return None
    if as_text:
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        return float(text)
    return text if quoted else _TRUTH.get(text.lower(), text)
