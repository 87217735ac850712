"""Waypoints whose coordinates stand side by side in one mapping, as ROS parameters often must.

Such keys are ``goal_x: [1, 4]`` and ``goal_y: [2, 2]``, or ``door_x: 1`` and ``door_y: 2``.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from sweep_coverage.formats.points.pose_entries import coordinate_keys, is_number, numbers_in

_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+")
_AXIS = re.compile(
    r"(x|y|lat|lon|lng|latitude|longitude|easting|northing"
    r"|yaw|theta|heading|orientation|angle|name|q[xyzw]|z|w)s?"
)
_UNITS = ("deg", "degrees", "rad", "radians", "m", "cm", "mm")
_OF_SETTINGS = {
    *("min", "max", "vel", "velocity", "speed", "acc", "accel", "decel", "lim", "limit", "limits"),
    *("size", "range", "bounds", "origin", "offset", "scale", "gain", "gains", "kp", "ki", "kd"),
    *("std", "stddev", "sigma", "noise", "tolerance", "init", "initial", "obstacle", "obstacles"),
}

Family = dict[str, str]
"""The key of each of a waypoint's values, by a title such as ``x`` or ``yaw_deg``."""


def list_families(node: Mapping[str, Any], stated: Mapping[str, str]) -> dict[str, Family]:
    """Return, by name, each set of keys whose lists hold one value of every waypoint."""
    lists = [key for key, item in node.items() if isinstance(item, list) or numbers_in(item)]
    if stated.keys() & {"x", "lat"} and set(stated.values()) <= set(lists):
        return {"": {key: key for key in stated.values()}}
    families = {
        name: family
        for name, family in _families(lists).items()
        if all(numbers_in(node[family[title]]) for title in _axes(family))
    }
    if len(families) == 1:  # Any other list of that length then belongs with it.
        (family,) = families.values()
        count = len(values_in(node[family[_axes(family)[0]]]))
        for key in lists:
            if key not in family.values() and len(values_in(node[key])) == count:
                family.setdefault(key if key in stated.values() else _split(key)[1] or key, key)
    return families


def number_families(node: Mapping[str, Any]) -> dict[str, Family]:
    """Return, by name, each set of keys whose numbers make one waypoint, if there are several."""
    families = _families([key for key, item in node.items() if is_number(item)])
    return families if len(families) > 1 else {}


def values_in(value: Any) -> list[Any]:
    """Return a list, which may be written as text."""
    return value if isinstance(value, list) else numbers_in(value)


def _families(keys: list[str]) -> dict[str, Family]:
    families: dict[str, Family] = {}
    for key in keys:
        name, title = _split(key)
        if title and _OF_SETTINGS.isdisjoint(name.lower().split("_")):
            families.setdefault(name, {})[title] = key
    return {name: family for name, family in families.items() if len(_axes(family)) > 1}


def _axes(family: Family) -> list[str]:
    return list(coordinate_keys(tuple(family), {}).values())


def _split(key: str) -> tuple[str, str]:
    """Return whose value a key holds, and which: ``door_yaw_deg`` gives door and yaw_deg."""
    words = list(_WORDS.finditer(key[:200]))
    for index, word in reversed(list(enumerate(words))):
        if axis := _AXIS.fullmatch(word[0].lower()):
            unit = [at for at in words[index + 1 : index + 2] if at[0].lower() in _UNITS]
            before, after = key[: word.start()], key[[word, *unit][-1].end() :]
            before = re.sub(r"(?i)[_.](pos|pose|position|orientation|ori)[_.]$", "", before)
            name = "_".join(filter(None, (before.strip("_./ "), after.strip("_./ "))))
            return re.split("[./]", name)[-1], "_".join([axis[1], *(at[0].lower() for at in unit)])
    return key, ""
