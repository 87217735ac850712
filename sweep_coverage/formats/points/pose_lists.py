"""Find the lists of waypoints in YAML or JSON, among whatever other settings it holds."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from sweep_coverage.formats.document import Document, Keys, parse_json
from sweep_coverage.formats.names import plain_name, shown, suggestion
from sweep_coverage.formats.points.axis_keys import (
    Family,
    list_families,
    number_families,
    values_in,
)
from sweep_coverage.formats.points.number_rows import likely_row_lengths
from sweep_coverage.formats.points.pose_entries import (
    LONGEST_ROW,
    ORIENTATION_KEYS,
    PoseEntry,
    is_number,
    numbers_in,
    pose_entry,
    word_of,
)
from sweep_coverage.formats.points.source import Source
from sweep_coverage.model.errors import InputError

_LIST_KEY = re.compile(
    r"(points|poses|goals|stops|locations|positions|targets|stations|places|rooms|nodes|wps"
    r"|routes?|paths?|patrol|trajectory|(point|goal|pose|wp)s?(list|array|xy|xyyaw|flat))$"
)
_SETTING_KEY = re.compile(
    r"tolerance|covariance|footprint|velocit|accel|decel|deadband|matrix|orientation|quaternion"
    r"|(^|_)(vel|gains?|pid|limits?|size|colou?r|rgba?|scale|offset|noise|bounds|config|ids"
    r"|range|resolution|order|sequence|indices)(_[xyz])?$",
    re.IGNORECASE,
)
_NO_STOP_KEY = re.compile(
    r"^(origin|datum|mapsize|chargers|keepout|edges|lanes)$|^init(ial)?(pos|point)|obstacle"
)
"""These are places, but no waypoints unless they are listed among some."""


@dataclass
class PoseList:
    """The waypoints under one key. ``flat`` holds numbers that are yet to be cut into rows."""

    keys: Keys
    entries: list[PoseEntry] = field(default_factory=list)
    unplaced: list[int | str] = field(default_factory=list)
    flat: list[Any] = field(default_factory=list)

    @property
    def name(self) -> str:
        return ".".join(plain_name(str(key)) for key in self.keys)


def chosen_lists(document: Document, source: Source) -> list[PoseList]:
    """Return the lists under ``section``, else all that are likeliest to hold the waypoints."""
    finder = _ListFinder(document, source)
    found = list(finder.search(document.data, []))
    if source.section:
        chosen = [one for one in found if one.name == source.section]
        chosen = chosen or [one for one in found if f".{source.section}." in f".{one.name}."]
    else:
        best = max(map(_rank, found), default=None)
        chosen = [one for one in found if _rank(one) == best]
    names = [one.name for one in found]
    if source.section and not chosen:
        hint = suggestion(source.section, names) or f" Its lists are {shown(names)}."
        raise source.error(None, f"no waypoints are under {shown(source.section)}.{hint}")
    if not chosen:
        raise source.error(
            None,
            f"no waypoints are found in {shown(document.data)}. Each needs x and y, lat and lon, "
            "a position, or numbers as in [x, y, yaw]. Other keys are named as in "
            f"{source.setting('columns: {x: KEY, y: KEY}')}.",
        )
    if not source.section and len(found) > 1:
        _warn_of_choice(found, chosen, source)
    for one in chosen:
        if one.flat:
            one.entries = finder.cut(one)
    labels = [entry.label for one in chosen for entry in one.entries if entry.label]
    if len(set(labels)) < len(labels):  # Each room or robot has its own wp1.
        for one in chosen:
            for entry in one.entries if one.keys and chosen[1:] else ():
                entry.label = entry.label and f"{one.keys[-1]}.{entry.label}"
    return chosen


def _rank(one: PoseList) -> tuple[bool, bool, bool]:
    # Such a list beside others is the order in which to visit them.
    may_be_ids = bool(one.flat) and all(type(item) is int and item >= 0 for item in one.flat)
    is_named = any(_LIST_KEY.search(word_of(key)) for key in one.keys)
    is_lone = len(one.entries) == 1 and bool(one.entries[0].label) and not is_named
    return is_named, not is_lone, not may_be_ids


def _names_in(one: PoseList, chosen: list[PoseList]) -> list[str]:
    """Return a list's name or, if a chosen list lies inside it, the names of its own entries."""
    is_around = any(list(other.keys[: len(one.keys)]) == list(one.keys) for other in chosen)
    return [entry.label or one.name for entry in one.entries] if is_around else [one.name]


def _warn_of_choice(found: list[PoseList], chosen: list[PoseList], source: Source) -> None:
    read = [one.name or "the top level" for one in chosen]
    left = [one for one in found if _rank(one) != _rank(chosen[0])]
    problem = f"the waypoints under {shown(read if read[1:] else read[0])} are read"
    if left:
        labels = [name for one in left for name in _names_in(one, chosen)]
        problem += f", but not {shown(labels if labels[1:] else labels[0])}"
    if len(chosen) == 1 and chosen[0].name:
        source.assumed["section"] = chosen[0].name
    example = next((one.name for one in chosen if one.name), "KEY")
    source.warn(None, f"{problem}. To choose, write as in {source.setting(f'section: {example}')}.")


class _ListFinder:
    def __init__(self, document: Document, source: Source) -> None:
        self._document, self._source = document, source
        self._asked_for = (source.section or "").split(".")
        self._looked_into: dict[int, tuple[Any, bool]] = {}
        """By ``id``. The value is kept with its answer, so that its ``id`` is not used again."""

    def search(self, node: Any, keys: Keys) -> Iterator[PoseList]:
        """Yield the list that a value is, if it is one, and then those inside it."""
        if not isinstance(node, dict | list):
            return
        if node and isinstance(node, list) and (is_number(node[0]) or numbers_in(node)):
            is_listed = not keys or _LIST_KEY.search(word_of(keys[-1]))
            if len(node) > LONGEST_ROW or (
                len(node) > 1 and (is_listed or keys[-1] in self._asked_for)
            ):
                yield PoseList(keys, flat=node)
            return
        if not keys and isinstance(node, dict) and (entry := self._entry(node, "", node)):
            yield PoseList(keys, [entry])
            return
        families = list_families(node, self._source.columns) if isinstance(node, dict) else {}
        yield from self._side_by_side(node, keys, families)
        used = {key for family in families.values() for key in family.values()}
        is_named = bool(keys and _LIST_KEY.search(word_of(keys[-1])))
        own = PoseList(keys, self._by_prefix(node, keys) if isinstance(node, dict) else [])
        inner: list[PoseList] = []
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            if key in used or (isinstance(key, str) and self._is_passed_over(key, child, is_named)):
                continue
            if isinstance(key, str) and isinstance(child, str) and _LIST_KEY.search(word_of(key)):
                child = _unquoted(child)
            if entry := self._entry(child, key, node):
                entry.place = self._place(node, keys, key)
                own.entries.append(entry)
            elif lists := list(self.search(child, [*keys, key])):
                inner += lists
            elif isinstance(key, int) or self._is_broken_entry(child, is_named):
                own.unplaced.append(self._place(node, keys, key))
        if wrapped := self._wrapped(node, keys, inner):
            own.entries, inner = own.entries + wrapped, []
        if own.entries:
            yield own
        yield from inner

    def cut(self, one: PoseList) -> list[PoseEntry]:
        """Cut a flat list into rows: as stated, else a row to a line, else by its numbers."""
        source, numbers = self._source, numbers_in(one.flat)
        places = [self._place(one.flat, one.keys, index) for index in range(len(one.flat))]
        if not numbers:
            index = next(at for at, value in enumerate(one.flat) if not is_number(value))
            raise source.error(places[index], f"{shown(one.flat[index])} is not a number")
        on_a_line = set(Counter(places).values())
        lengths = likely_row_lengths(numbers)
        if source.row_length:
            lengths = [int(source.row_length)]
        elif len(on_a_line) == 1 and places[0] != places[-1] and min(on_a_line) in (2, 3, 4, 7):
            lengths = [min(on_a_line)]
        if not lengths or len(numbers) % lengths[0]:
            rows = f"rows of {lengths[0]}" if lengths else "pairs or triples"
            remedy = f"Mend the list, or write {source.setting('row_length: N')}"
            raise source.error(places[0], f"{len(numbers)} numbers do not make {rows}. {remedy}.")
        length = lengths[0]
        if lengths[1:]:
            source.assumed["row_length"] = length
            other = source.setting(f"row_length: {lengths[1]}")
            problem = f"the {len(numbers)} numbers are read {length} to a point."
            source.warn(places[0], f"{problem} For {lengths[1]}, write {other}.")
        starts = range(0, len(numbers), length)
        return [PoseEntry(row=numbers[at : at + length], place=places[at]) for at in starts]

    def _is_passed_over(self, key: str, child: Any, in_named_list: bool) -> bool:
        if key in self._asked_for:
            return False
        if in_named_list:  # A stop may well be called "scale" or "origin".
            return "toleran" in key.lower()
        if word_of(key) in ORIENTATION_KEYS[:2]:
            return True
        if key == "robots":
            return not self._has_named_list(child, key)
        is_keyed = isinstance(child, dict) and pose_entry(child, self._source.columns)
        is_setting = _SETTING_KEY.search(key) and not (is_keyed and "_" not in key)
        return bool(is_setting or _NO_STOP_KEY.search(word_of(key)))

    def _is_broken_entry(self, child: Any, in_named_list: bool) -> bool:
        if isinstance(child, dict):
            return in_named_list
        return isinstance(child, list) and any(map(is_number, child))

    def _entry(self, child: Any, key: str | int, parent: Any) -> PoseEntry | None:
        label = key if isinstance(key, str) else ""
        if label and isinstance(child, str) and not numbers_in(child):
            return None
        entry = pose_entry(child, self._source.columns)
        if entry is None and isinstance(parent, list) and isinstance(child, dict):
            if len(child) != 1:
                return None
            ((label, child),) = child.items()
            entry = pose_entry(child, self._source.columns)
        if entry is None or self._holds_a_list(child):
            return None
        is_flat = len(entry.row) > LONGEST_ROW or (
            len(entry.row) > 3 and (_LIST_KEY.search(word_of(label)) or label in self._asked_for)
        )
        if label and is_flat and isinstance(child, list):
            return None
        entry.label = label
        return entry

    def _holds_a_list(self, node: Any) -> bool:
        return isinstance(node, dict) and any(
            isinstance(child, dict | list)
            and _LIST_KEY.search(word_of(key))
            and self._has_named_list(child, key)
            for key, child in node.items()
        )

    def _has_named_list(self, node: Any, key: str) -> bool:
        if id(node) not in self._looked_into:
            answer = any(_rank(one)[0] for one in self.search(node, [key]))
            self._looked_into[id(node)] = node, answer
        return self._looked_into[id(node)][1]

    def _side_by_side(self, node: Any, keys: Keys, families: dict[str, Family]) -> list[PoseList]:
        """Return the waypoints of keys such as ``goal_x`` and ``goal_y``."""
        found = []
        for name, family in families.items():
            columns = {key: values_in(node[key]) for key in family.values()}
            counts = {key: len(values) for key, values in columns.items()}
            place = self._place(node, keys, next(iter(columns)))
            if len(set(counts.values())) > 1:
                raise self._source.error(place, f"the lists differ in length: {shown(counts)}")
            rows = zip(*(columns[key] for key in family.values()), strict=True)
            entries = [PoseEntry(dict(zip(family, row, strict=True)), place=place) for row in rows]
            is_named = name and (len(families) > 1 or _LIST_KEY.search(word_of(name)))
            found.append(PoseList([*keys, name] if is_named else keys, entries))
        return found

    def _by_prefix(self, node: dict[str, Any], keys: Keys) -> list[PoseEntry]:
        return [
            PoseEntry(
                {title: node[key] for title, key in family.items()},
                label=name,
                place=self._place(node, keys, next(iter(family.values()))),
            )
            for name, family in number_families(node).items()
        ]

    def _wrapped(self, node: Any, keys: Keys, inner: list[PoseList]) -> list[PoseEntry]:
        """Return the children as waypoints, if each holds one pose and under the same key."""
        labels = {one.entries[0].label if len(one.entries) == 1 else "" for one in inner}
        if len(inner) < 2 or len(labels) > 1 or not (label := labels.pop()):
            return []
        entries = []
        for one in inner:
            key = one.keys[len(keys)]
            child = node[key]
            if key in self._asked_for or not (isinstance(child, dict) and label in child):
                return []
            renamed = {"pose" if at == label else at: item for at, item in child.items()}
            if not (entry := pose_entry(renamed, self._source.columns)):
                return []
            entry.label = key if isinstance(key, str) else ""
            entry.place = self._place(node, keys, key)
            entries.append(entry)
        return entries

    def _place(self, node: Any, keys: Keys, key: str | int) -> int | str:
        line = self._document.lines.get((id(node), key))
        steps = (f"[{at}]" if isinstance(at, int) else f".{plain_name(at)}" for at in (*keys, key))
        return line or "".join(steps).lstrip(".")


def _unquoted(text: str) -> Any:
    """Return the list that text spells, as parameters do that may not be nested, or the text."""
    try:
        spelled = parse_json(text.replace("(", "[").replace(")", "]"), "").data
    except InputError:
        rows = [numbers_in(part) for part in text.strip("; ").split(";")]
        return (rows if rows[1:] else rows[0]) if all(rows) else text
    return spelled if isinstance(spelled, list) else text
