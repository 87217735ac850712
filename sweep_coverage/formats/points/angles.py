"""Headings: in radians, degrees, compass bearings or quaternions."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

from sweep_coverage.formats.names import shown
from sweep_coverage.formats.points.column_titles import (
    DEGREES,
    RADIANS,
    find_column,
    split_heading,
)
from sweep_coverage.formats.points.numbers import NO_VALUE, parse_number
from sweep_coverage.formats.points.source import Features, Source
from sweep_coverage.model.geometry import compass_yaw, quaternion_yaw

QUATERNION = ("qx", "qy", "qz", "qw")
FULL_TURN = 6.3
"""In radians, as people round it."""
_LARGEST = 1000.0
_TILT = 0.2
"""The most that a quaternion's x or y comes to on a robot that stands on the floor."""
_WITH_UNIT = re.compile(r"(.*?) ?(°|deg|degrees|rad|radians)?", re.IGNORECASE | re.DOTALL)
_OF_PI = re.compile(r"([+-]?)(?:([\d.]+) ?\*? ?)?(?:pi|π)(?: ?/ ?([1-9]\d?))?", re.IGNORECASE)
_SURELY_HEADINGS = ("yaw", "theta", "heading", "bearing")
"""In GIS data, a title such as "angle" is more likely to mean something else."""
_IN_WORDS = {
    "radians": "radians",
    "degrees": "degrees anticlockwise from the x axis",
    "compass": "degrees clockwise from north",
}


def is_unit(parts: Sequence[float]) -> bool:
    """Say whether some numbers have the length of a quaternion that someone has rounded."""
    return abs(math.hypot(*parts) - 1) < 0.02


def quaternion_columns(titles: Sequence[str], stated: Mapping[str, str]) -> dict[str, int]:
    """Return the indices of a quaternion's parts, or nothing unless its z and w are there."""
    found = {role: find_column(role, titles, stated.get(role)) for role in QUATERNION}
    if not found["qw"]:
        found["qw"] = find_column("qw", titles, "w")
        found["qz"] = found["qz"] or find_column("qz", titles, "z")
    indices = {role: column.index for role, column in found.items() if column}
    return indices if {"qz", "qw"} <= indices.keys() else {}


def named_quaternion_yaw(parts: Mapping[str, float], w_title: str) -> float | None:
    """Return the heading of some parts by role. A bare z and w may be a height and a width.

    A quaternion of all zeros, as in a blank message, has none.
    """
    values = [parts.get(role, 0.0) for role in QUATERNION]
    if not 0 < math.hypot(*values) < _LARGEST or (w_title.lower() == "w" and not is_unit(values)):
        return None
    return round(quaternion_yaw(*values), 8) + 0.0


def quaternion_order(quaternions: Sequence[Sequence[float]], usual: str, source: Source) -> str:
    """Return "xyzw" or "wxyz": as stated, else the one that leaves the robot level."""
    if source.quaternion:
        return source.quaternion
    level = [
        order
        for order, start in (("xyzw", 0), ("wxyz", 1))
        if all(math.hypot(*parts[start : start + 2]) < _TILT for parts in quaternions)
    ]
    if len(level) == 1:
        return level[0]
    if not level or usual == "wxyz":  # Otherwise all are ROS's usual [0, 0, 0, 1].
        source.assumed["quaternion"] = usual
        other = source.setting(f"quaternion: {'wxyz' if usual == 'xyzw' else 'xyzw'}")
        problem = f"{shown(list(quaternions[0]))} is read in the order {', '.join(usual)}."
        source.warn(None, f"{problem} For the other, write {other}.")
    return usual


def settle_yaws(features: Features) -> None:
    """Work out ``yaws`` from ``angles``, and say in which unit they were taken."""
    source = features.source
    features.yaws = [None] * len(features.positions)
    written: dict[str, dict[int, tuple[float, str]]] = {}
    unread = []
    for index, angle in enumerate(features.angles):
        if angle is None or not _is_heading(angle[1], features):
            continue
        try:
            if parsed := _parse(*angle):
                written.setdefault(angle[1], {})[index] = parsed
        except ValueError:
            unread.append((features.places[index], f"{angle[1] or 'yaw'} is {shown(angle[0])}"))
    if unread:
        place, problem = unread[0]
        if "yaw" in source.columns:
            raise source.error(place, f"{problem}, which is not an angle")
        others = f", nor do {len(unread) - 1:,} more like it" if len(unread) > 1 else ""
        source.warn(place, f"{problem}, which is not an angle. The point gets no heading{others}.")
    for title, angles in written.items():
        bare = [value for value, unit in angles.values() if not unit]
        usual = _unit(bare, title, features) if bare else ""
        for index, (value, unit) in angles.items():
            features.yaws[index] = _radians(value, unit or usual)
        if title and len(written) > 1:
            source.assumed.pop("angles", None)  # The key would apply to them all.
        if title:
            words = _IN_WORDS.get(usual, "the unit that each gives")
            features.remarks.append(f"headings from {shown(title)} in {words}")
    if not written and features.positions:
        features.remarks.append("no headings")


def _is_heading(title: str, features: Features) -> bool:
    if not (title and features.geographic) or "yaw" in features.source.columns:
        return True
    return split_heading(title)[0] in _SURELY_HEADINGS


def _parse(cell: object, title: str) -> tuple[float, str] | None:
    """Return an angle and any unit that it carries itself, or None for a blank."""
    unit = "" if title else "radians"
    if type(cell) is float or type(cell) is int:
        value = cell
    elif (text := str(cell).strip()).lower() in NO_VALUE | {"nan", ".nan", "any"}:
        return None
    elif called := re.fullmatch(r"(deg|rad)\(([^()]+)\)", text):  # As rosparam has it.
        inner = _parse(called[2], title)
        return inner and (inner[0], "degrees" if called[1] == "deg" else "radians")
    elif of_pi := _OF_PI.fullmatch(text):
        value = float(of_pi[1] + (of_pi[2] or "1")) * math.pi / int(of_pi[3] or 1)
        unit = "radians"
    else:
        parts = _WITH_UNIT.fullmatch(text)
        number, suffix = parts.groups("") if parts else (text, "")
        value = parse_number(number.replace(",", "."))
        unit = ("radians" if suffix.lower() in RADIANS else "degrees") if suffix else unit
    if not abs(value) <= _LARGEST:
        raise ValueError(cell)
    return float(value), unit


def _unit(values: list[float], title: str, features: Features) -> str:
    source, (word, unit) = features.source, split_heading(title)
    if source.angles or unit in RADIANS:
        return source.angles or "radians"
    largest = max(values, key=abs)
    is_bearing = word == "bearing" or (features.geographic and word == "heading")
    if unit in DEGREES and not is_bearing:
        return "degrees"
    if unit not in DEGREES and abs(largest) <= FULL_TURN and not (is_bearing and largest):
        return "radians"
    # A yaw that was never wrapped can pass a full turn, but is seldom a whole number.
    whole = all(value.is_integer() for value in values)
    if unit in DEGREES or abs(largest) > 2 * FULL_TURN or (whole and largest):
        chosen, other = ("compass", "degrees") if is_bearing else ("degrees", "radians")
    else:
        chosen, other = "radians", "compass" if is_bearing else "degrees"
    source.assumed["angles"] = chosen
    source.warn(
        None,
        f"{shown(title)}, with values such as {largest:g}, is read in {_IN_WORDS[chosen]}. To "
        f"confirm it, write {source.setting(f'angles: {chosen}')}; otherwise `angles: {other}`.",
    )
    return chosen


def _radians(value: float, unit: str) -> float:
    if unit == "radians":
        return value
    return compass_yaw(value) if unit == "compass" else math.radians(math.remainder(value, 360))
