"""Waypoints in YAML or JSON: those of Nav2's tools, and the lists that people write themselves."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from sweep_coverage.formats.document import Document, Keys
from sweep_coverage.formats.limits import MAX_YAML_BYTES, MEGABYTE
from sweep_coverage.formats.names import shown
from sweep_coverage.formats.nav2_notes import read_notes
from sweep_coverage.formats.points import angles, numbers
from sweep_coverage.formats.points.column_titles import METRES_IN, find_column, split_heading
from sweep_coverage.formats.points.degrees import are_degrees, huddle_like_degrees
from sweep_coverage.formats.points.number_rows import (
    RowReading,
    columns_entry,
    counts_rows,
    read_rows,
)
from sweep_coverage.formats.points.pose_entries import (
    POSITION_KEYS,
    PoseEntry,
    coordinate_keys,
    is_number,
    unquoted_number,
    word_of,
)
from sweep_coverage.formats.points.pose_lists import chosen_lists
from sweep_coverage.formats.points.source import Features, Source
from sweep_coverage.formats.yaml_document import parse_yaml

_DWELL_WORD = re.compile(r"(wait|waiting|pause|hold|stay|stop|dwell)(time|duration|for)?")
_NAME_WORD = re.compile(r"(waypoint|wp|node|goal|pose|location|station|room)(name|id|label)")
_ANGLE_UNIT_WORD = re.compile(r"(angle|angular|yaw|theta|heading|orientation)units?")


def read_yaml_waypoints(content: bytes, source: Source) -> Features:
    """Read YAML. Several documents, as ``ros2 topic echo`` prints them, make one list."""
    if len(content) > MAX_YAML_BYTES:
        raise source.error(None, f"it is past the limit of {MAX_YAML_BYTES // MEGABYTE} MB")
    text = re.sub(r"\A%YAML:", "#", source.text(content))  # OpenCV's first line.
    text = re.sub(r"!(deg|rad)(?:rees|ians) +([\w.*/+-]+)", r"\1(\2)", text)  # rosparam's tags.
    text = text.replace("!!python/tuple", "")  # What yaml.dump makes of a pose.
    document = parse_yaml(text, source.path, ("name", "id", "label"), several=True)
    return read_waypoints(document, source, read_notes(text) if source.wants_points else {})


def read_waypoints(
    document: Document, source: Source, notes: Mapping[str, dict[str, Any] | None]
) -> Features:
    """Read the waypoints of a parsed file. ``notes`` are those of a Nav2 export."""
    lists = chosen_lists(document, source)
    if not source.angles and (unit := _declared_angles(document.data, lists[0].keys)):
        source = replace(source, angles=unit)
    entries = [entry for one in lists for entry in one.entries]
    source.check_count(len(entries))
    source.warn_of_unplaced([place for one in lists for place in one.unplaced])
    is_panel = all(entry.row_key == "pose" and entry.quaternion for entry in entries)
    is_panel = is_panel and re.fullmatch(r"waypoint\d+", entries[0].label) is not None
    features = Features(source, geographic=False)
    features.kind = "waypoints of Nav2's RViz panel" if is_panel else "a list of waypoints"
    if len(lists) == 1 and lists[0].name and not is_panel:
        features.kind = f"the waypoints under {shown(lists[0].name)}"
    _name_row_numbers(entries, features)
    _name_quaternion_parts(entries, "wxyz" if is_panel else "xyzw", features)
    entries = _with_notes(entries, notes)
    axes = _axes(entries[0], source)
    features.geographic = "lat" in axes or source.units == "degrees"
    for entry in entries:
        _add(entry, axes, features)
    by_number = [role for role, title in source.columns.items() if title.isdigit()]
    features.check_properties_exist(besides=[*axes, *angles.QUATERNION, *by_number])
    if any(angle and not angle[1] for angle in features.angles):
        features.remarks.append("headings from quaternions")
    elif not (features.geographic or source.units or source.on_map or entries[0].row or notes):
        is_huddle = huddle_like_degrees(np.array(features.positions))
        features.geographic = is_huddle and are_degrees(features)
    if any(features.dwells):
        features.remarks.append("with dwell times")
    if len(lists) > 1 and source.wants_points:
        features.drop_repeats()
    return features


def _declared_angles(node: Any, keys: Keys) -> str | None:
    """Return the unit that a key such as ``yaw_unit`` gives, beside a list or above it."""
    unit = None
    for step in (*keys, None):
        if not isinstance(node, dict):
            break
        for key, value in node.items():
            if _ANGLE_UNIT_WORD.fullmatch(word_of(key)) and isinstance(value, str):
                unit = {"deg": "degrees", "rad": "radians"}.get(value[:3].lower(), unit)
        node = node.get(step)
    return unit


def _name_row_numbers(entries: list[PoseEntry], features: Features) -> None:
    """Give each entry that is a row of numbers the fields that those stand for."""
    source = features.source
    stated = {role: int(at) - 1 for role, at in source.columns.items() if at.isdecimal()}
    by_shape: dict[tuple[int, bool], list[PoseEntry]] = {}
    for entry in entries:
        if entry.row:
            by_shape.setdefault((len(entry.row), _has_heading(entry)), []).append(entry)
    if len({width for width, has_heading in by_shape if not has_heading}) > 1:
        odd = min(by_shape.values(), key=len)[0]
        problem = f"{shown(odd.label or odd.row)} has {len(odd.row)} numbers, unlike others."
        source.warn(odd.place, f"{problem} It is read as a point too; check that it is one.")
    for (width, has_heading), alike in by_shape.items():
        first = alike[0]
        if stated.keys() & {"x", "lat"}:
            roles = stated
        else:
            reading = _row_reading(alike, has_heading, source)
            roles = reading.roles | stated
            if reading.doubt and not stated:
                if len(by_shape) == 1:
                    source.assumed["columns"] = {role: at + 1 for role, at in roles.items()}
                source.warn(
                    first.place,
                    f"{shown(first.row)} is read as with {source.setting(columns_entry(roles))}, "
                    f"though {reading.doubt}. Write that, or what is right.",
                )
        if wrong := [role for role, at in roles.items() if not 0 <= at < width]:
            problem = f"{shown(first.row)} has no number {roles[wrong[0]] + 1} for {wrong[0]}"
            raise source.error(first.place, problem)
        titles = {role: source.columns[role] if role in stated else role for role in roles}
        for entry in alike:
            entry.fields |= {titles[role]: entry.row[at] for role, at in roles.items()}
        meanings = {at: role for role, at in roles.items()}
        features.remarks.append(
            f"rows of [{', '.join(meanings.get(at, '-') for at in range(width))}]"
        )


def _has_heading(entry: PoseEntry) -> bool:
    keys = tuple(entry.fields)
    return bool(entry.quaternion or _quaternion_keys(keys, ()) or find_column("yaw", keys))


def _row_reading(entries: list[PoseEntry], has_heading: bool, source: Source) -> RowReading:
    rows = [entry.row for entry in entries]
    may_be_degrees = not (source.on_map or source.units in METRES_IN or entries[0].quaternion)
    is_position = entries[0].row_key in POSITION_KEYS and len(rows[0]) == 3
    if not (has_heading or is_position):
        reading = read_rows(rows, may_be_degrees)
        is_unexplained = len(rows[0]) > 3 and len(reading.roles) == 2
        if is_unexplained and len(rows) > 2 and counts_rows([row[0] for row in rows]):
            rest = read_rows([row[1:] for row in rows], may_be_degrees).roles
            roles = {"name": 0} | {role: at + 1 for role, at in rest.items()}
            return RowReading(roles, "the first number may be other than a name")
        return reading
    reading = read_rows([row[:2] for row in rows], may_be_degrees)
    thirds = [value for row in rows for value in row[2:3]]
    if not (has_heading or reading.doubt) and max(thirds) - min(thirds) > 0.5:
        return RowReading(reading.roles, "the third number, taken for a height, may be a heading")
    return reading


def _name_quaternion_parts(entries: list[PoseEntry], usual: str, features: Features) -> None:
    if listed := [entry for entry in entries if entry.quaternion]:
        order = angles.quaternion_order([at.quaternion for at in listed], usual, features.source)
        for entry in listed:
            entry.fields |= {
                f"q{axis}": at for axis, at in zip(order, entry.quaternion, strict=True)
            }
        features.remarks.append(f"orientations as [{', '.join(order)}]")


def _with_notes(
    entries: list[PoseEntry], notes: Mapping[str, dict[str, Any] | None]
) -> list[PoseEntry]:
    """Return the entries of an export that visit points, each point once."""
    kept, names = [], set()
    for entry in entries:
        note = notes.get(entry.label, {})
        if note is None or (note and str(note.get("name")) in names):
            continue
        if note:
            names.add(str(note.get("name")))
            # Without a yaw of its own, it was only turned the way that it is reached.
            unwanted = () if "yaw" in note else angles.QUATERNION
            entry.fields = {key: at for key, at in entry.fields.items() if key not in unwanted}
            entry.fields |= {key: at for key, at in note.items() if key != "yaw"}
        kept.append(entry)
    return kept or entries


def _axes(entry: PoseEntry, source: Source) -> tuple[str, str]:
    keys = coordinate_keys(tuple(entry.fields), source.columns)
    if not (keys.keys() & {"x", "y"} and keys.keys() & {"lat", "lon"}):
        return ("x", "y") if keys.keys() & {"x", "y"} else ("lon", "lat")
    if source.columns.keys() & {"x", "lat"}:
        return ("x", "y") if "x" in source.columns else ("lon", "lat")
    in_metres = source.units != "degrees" if source.units else source.on_map
    used, other = (("x", "y"), ("lon", "lat"))[:: 1 if in_metres else -1]
    source.assumed["columns"] = {role: keys.get(role, role) for role in used}
    titles = ", ".join(f"{role}: {keys.get(role, role)}" for role in other)
    choice = source.setting(f"columns: {{{titles}}}")
    source.warn(entry.place, f"{' and '.join(used)} are used. For the other pair, write {choice}.")
    return used


def _add(entry: PoseEntry, axes: tuple[str, str], features: Features) -> None:
    source = features.source
    keys = coordinate_keys(tuple(entry.fields), source.columns)
    if lacking := [role for role in axes if role not in keys]:
        raise source.error(entry.place, f"{shown(entry.fields)} has no {lacking[0]}")
    across, up = (
        _coordinate(entry, keys[role], sides, features)
        for role, sides in zip(axes, ("EW", "NS"), strict=True)
    )
    properties = {"name": entry.label} if entry.label else {}
    for key, value in entry.fields.items():
        if key not in source.columns.values() and _DWELL_WORD.fullmatch(word_of(key)):
            if isinstance(value, bool) or (is_number(value) and value < 0):
                continue
            key = key if word_of(key) == "dwell" else _dwell_title(key, value)
        if value is not None:
            properties[key] = value
            if _NAME_WORD.fullmatch(word_of(key)) and "name" not in source.columns:
                properties.setdefault("name", value)
    features.add_point((across, up), entry.place, properties)
    parts = _quaternion_keys(tuple(entry.fields), tuple(source.columns.items()))
    if parts and not features.angles[-1]:
        values = {role: unquoted_number(entry.fields[key]) for role, key in parts.items()}
        if not all(map(is_number, values.values())):
            features.angles[-1] = list(values.values()), ""
        elif (yaw := angles.named_quaternion_yaw(values, parts["qw"])) is not None:
            features.angles[-1] = yaw, ""


def _dwell_title(key: str, value: Any) -> str:
    """Return the title that makes a key such as ``wait_sec`` the dwell, if it holds a time."""
    unit = split_heading(key)[1]
    return f"dwell ({unit})" if str(value)[:1].isdigit() else key


@lru_cache(maxsize=256)
def _quaternion_keys(keys: tuple[str, ...], stated: tuple[tuple[str, str], ...]) -> dict[str, str]:
    return {role: keys[at] for role, at in angles.quaternion_columns(keys, dict(stated)).items()}


def _coordinate(entry: PoseEntry, key: str, hemispheres: str, features: Features) -> float:
    source, value = features.source, entry.fields[key]
    try:
        if features.geographic:
            return (
                float(value) if is_number(value) else numbers.parse_degrees(str(value), hemispheres)
            )
        unit = source.units or split_heading(key)[1] or "m"
        if unit not in METRES_IN:
            raise ValueError(
                f"in a unit that is not known. Write {source.setting('units: metres')}"
            )
        if is_number(value):
            return float(value) * METRES_IN[unit]
        return numbers.parse_length(str(value), METRES_IN[unit], None)
    except ValueError as error:
        raise source.error(entry.place, f"{shown(key)} is {shown(value)}, {error}") from None
