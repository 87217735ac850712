"""One waypoint in YAML or JSON, in any of the shapes in which people and ROS tools write it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from sweep_coverage.formats.points.column_titles import find_column, split_heading
from sweep_coverage.formats.points.numbers import NO_VALUE

LONGEST_ROW = 8
"""More numbers than this under one key are a flat list of several points."""
POSITION_KEYS = ("position", "pos", "translation", "xyz")
"""Under these, a third number is a height."""
_POSE_KEYS = ("pose", *POSITION_KEYS)
_LOOSE_POSE_KEYS = (
    *("point", "location", "coordinates", "coordinate", "coords", "coord", "xy", "gps", "waypoint"),
    *("goal", "goalpose", "target", "targetpose", "posestamped", "geopose", "transform", "node"),
)
"""These hold the entry's pose, unless they are only the name of one place among several."""
ORIENTATION_KEYS = (
    *("orientation", "quaternion", "quat", "rotation", "rot", "ori", "orient", "q"),
    *("rpy", "euler", "orientationrpy"),
)
_LONGEST_TEXT = 10_000
_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBERS = re.compile(rf"[\[(]? ?{_NUMBER}(?:[,; ]+{_NUMBER})+ ?[\])]?")


@dataclass
class PoseEntry:
    """A waypoint's values by key and, where it has them, its numbers that have no keys."""

    fields: dict[str, Any] = field(default_factory=dict)
    row: list[float] = field(default_factory=list)
    row_key: str = ""
    """The key that holds ``row``, if one does."""
    quaternion: list[float] = field(default_factory=list)
    """Four numbers, in an order that is yet to be found."""
    label: str = ""
    """The key under which it stands in a mapping."""
    place: int | str = ""


def word_of(key: object) -> str:
    """Return a key in lower case, without its unit or any marks."""
    return split_heading(str(key))[0]


def numbers_in(node: Any) -> list[float]:
    """Return a list that is all numbers, or the numbers of text such as "1, 2, 0"."""
    if isinstance(node, str) and len(node) < _LONGEST_TEXT and _NUMBERS.fullmatch(node.strip()):
        node = [float(number) for number in re.findall(_NUMBER, node)]
    elif isinstance(node, list) and all(isinstance(item, str) for item in node):
        # With no decimals, numbers in quotes are more likely to be names.
        node = list(map(unquoted_number, node)) if "." in "".join(node) else []
    return list(map(float, node)) if isinstance(node, list) and all(map(is_number, node)) else []


def unquoted_number(value: Any) -> Any:
    """Return a number that is written in quotes, and any other value as it is."""
    return (
        float(value) if isinstance(value, str) and re.fullmatch(_NUMBER, value.strip()) else value
    )


def is_number(value: Any) -> bool:
    """Say whether a parsed value is a number of a size that a place could have."""
    return type(value) in (int, float) and abs(value) < 1e19


def coordinate_keys(keys: tuple[str, ...], stated: Mapping[str, str]) -> dict[str, str]:
    """Return the key, among some, of each of x, y, lat and lon that is there."""
    return _coordinate_keys(keys, tuple(stated.items()))


@lru_cache(maxsize=256)
def _coordinate_keys(keys: tuple[str, ...], stated: tuple[tuple[str, str], ...]) -> dict[str, str]:
    titles = dict(stated)
    found = {role: find_column(role, keys, titles.get(role)) for role in ("x", "y", "lat", "lon")}
    return {role: keys[column.index] for role, column in found.items() if column}


def pose_entry(node: Any, stated: Mapping[str, str]) -> PoseEntry | None:
    """Return the waypoint that a value is, or None. ``stated`` is the scenario's ``columns``."""
    if not isinstance(node, dict):
        return _row_entry(node, stated)
    scalars = {key: item for key, item in node.items() if not isinstance(item, dict | list)}
    single = tuple(key for key, item in scalars.items() if not str(item).startswith("["))
    entry = PoseEntry() if coordinate_keys(single, stated) else _held_entry(node, stated)
    if entry is None:
        return None
    entry.fields = scalars | entry.fields
    for key, item in node.items():
        if word_of(key) in ORIENTATION_KEYS and (key not in scalars or numbers_in(item)):
            entry.fields.pop(key, None)
            _take_orientation(entry, item, split_heading(key)[1])
    return entry


def _row_entry(node: Any, stated: Mapping[str, str]) -> PoseEntry | None:
    """Return a waypoint such as ``[1, 2, 0]``, ``[door, [1, 2], 0]`` or ``"door, 1, 2"``."""
    if len(row := numbers_in(node)) >= 2:
        return PoseEntry(row=row)
    if isinstance(node, str) and (parts := re.fullmatch(r"([^,:]+)[,:](.+)", node[:_LONGEST_TEXT])):
        node = [parts[1], *numbers_in(parts[2])]
    if not isinstance(node, list) or not 2 <= len(node) <= LONGEST_ROW + 1:
        return None
    if all(isinstance(item, dict) and len(item) == 1 for item in node):  # Each key has a dash.
        merged = {key: value for item in node for key, value in item.items()}
        return pose_entry(merged, stated) if len(merged) == len(node) else None
    fields: dict[str, Any] = {}
    if isinstance(node[-1], dict) and is_number(node[0]):  # As in Open-RMF's graphs.
        fields = {key: at for key, at in node[-1].items() if not isinstance(at, dict | list)}
        node = node[:-1]
    elif _is_name(node[0]):
        fields, node = {"name": node[0]}, node[1:]
    elif _is_name(node[-1]):
        fields, node = {"name": node[-1]}, node[:-1]
    if len(row := numbers_in(node[0] if len(node) == 1 else node)) >= 2:
        return PoseEntry(fields, row)
    if len(node) == 2 and len(row := numbers_in(node[0])) in (2, 3):
        if is_number(node[1]):
            return PoseEntry(fields | {"yaw": node[1]}, row, "position")
        if len(quaternion := numbers_in(node[1])) == 4:
            return PoseEntry(fields, row, "position", quaternion)
    return None


def _is_name(value: Any) -> bool:
    return isinstance(value, str) and not numbers_in(value) and value.lower() not in NO_VALUE - {""}


def _held_entry(node: dict[str, Any], stated: Mapping[str, str]) -> PoseEntry | None:
    keys = {word_of(key): key for key in node}
    for word in (*_POSE_KEYS, *_LOOSE_POSE_KEYS):
        held = node.get(keys.get(word, ""))
        if word not in keys or not (isinstance(held, dict | list) or numbers_in(held)):
            continue
        entry = pose_entry(held, stated)
        if entry is None or len(entry.row) > LONGEST_ROW:
            return None
        others = (node[keys[at]] for at in keys.keys() - {word, *ORIENTATION_KEYS})
        if word in _LOOSE_POSE_KEYS and any(_is_like(item, held) for item in others):
            return None
        entry.row_key = entry.row_key or word
        return entry
    return None


def _is_like(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return len(one.keys() & other.keys()) > len(other) / 2
    return bool(numbers_in(one) and numbers_in(other))


def _take_orientation(entry: PoseEntry, value: Any, unit: str) -> None:
    yaw = f"yaw_{unit}".rstrip("_")
    if isinstance(value, dict):
        parts = {word_of(key): item for key, item in value.items()}
        if "w" in parts:
            entry.fields |= {f"q{axis}": parts.get(axis, 0.0) for axis in "xyzw"}
        elif list(parts) == ["r1", "r2", "r3", "r4"]:
            entry.quaternion = numbers_in(list(parts.values()))
        elif "z" in parts and "yaw" not in parts:
            entry.fields[yaw] = parts["z"]
        else:
            entry.fields |= {key: value[key] for key in value if word_of(key) not in ("x", "y")}
    elif len(numbers := numbers_in(value)) == 4:
        entry.quaternion = numbers
    elif len(numbers) == 2:
        entry.fields |= {"qz": numbers[0], "qw": numbers[1]}
    else:
        entry.fields[yaw] = numbers[-1] if len(numbers) in (1, 3) else value
