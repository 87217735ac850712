"""Choose the reader for a file, and check that what it found lies on the Earth."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sweep_coverage.formats.document import parse_json
from sweep_coverage.formats.files import read_bytes
from sweep_coverage.formats.limits import MAX_COORDINATE, MAX_DATA_BYTES
from sweep_coverage.formats.names import plain_name
from sweep_coverage.formats.points.angles import settle_yaws
from sweep_coverage.formats.points.degrees import drop_null_island
from sweep_coverage.formats.points.geojson import is_geojson, read_geojson
from sweep_coverage.formats.points.gpx import read_gpx
from sweep_coverage.formats.points.ground_station import is_qgc_plan, read_qgc_plan, read_wpl
from sweep_coverage.formats.points.kml import read_kml
from sweep_coverage.formats.points.source import Features, Source
from sweep_coverage.formats.points.table import read_table
from sweep_coverage.formats.points.tsplib import read_tsplib
from sweep_coverage.formats.points.waypoint_list import read_waypoints, read_yaml_waypoints
from sweep_coverage.formats.points.workbook import read_workbook
from sweep_coverage.model.geometry import Position


@dataclass(frozen=True)
class _Format:
    name: str
    read: Callable[[bytes, Source], Features]
    suffixes: tuple[str, ...]
    signature: bytes
    """A pattern for the file's opening, used where the suffix says nothing."""
    unused_keys: tuple[str, ...] = ()


def _read_json(content: bytes, source: Source) -> Features:
    document = parse_json(source.text(content), source.path)
    root = document.data
    if is_qgc_plan(root):
        return read_qgc_plan(root, source)
    if is_geojson(root) or source.path.suffix.lower() == ".geojson":
        return read_geojson(root, source)
    if isinstance(root, dict) and {"points", "missions"} <= root.keys():  # A plan file.
        source = replace(source, section=source.section or "points", angles="radians")
    return read_waypoints(document, source, {})


_OF_LISTS = ("quaternion", "row_length")
_OF_GIS = ("decimal", "section", *_OF_LISTS)
_YAML_OPENING = rb"(?m)^ *- +(\w+: |[\[{])|^ +(x|pose|position|latitude):\s"
_WPL = _Format(
    "a mission", read_wpl, (".waypoints",), rb"\A\W{0,9}QGC WPL", (*_OF_GIS, "units", "columns")
)
_FORMATS = (
    _WPL,
    _Format(
        "JSON",
        _read_json,
        (".geojson", ".json", ".plan"),
        rb"\A\W{0,9}\{|\A\s*\[\s*\[",
        ("decimal",),
    ),
    _Format(
        "a workbook",
        read_workbook,
        (".xlsx", ".xlsm"),
        rb"(?s)\APK\x03.*(xl/|\[Content_T)",
        _OF_LISTS,
    ),
    _Format("KML", read_kml, (".kml", ".kmz"), rb"<kml\b|\APK\x03", (*_OF_GIS, "units")),
    _Format("GPX", read_gpx, (".gpx",), rb"<gpx\b", (*_OF_GIS, "units")),
    _Format("TSPLIB", read_tsplib, (".tsp",), rb"NODE_COORD_SECTION", (*_OF_GIS, "columns")),
    _Format("YAML", read_yaml_waypoints, (".yaml", ".yml"), _YAML_OPENING, ("decimal",)),
    _Format("a table", read_table, (".csv", ".tsv"), rb"", ("section", *_OF_LISTS)),
)
_POINT_MARKS = {"JSON": rb'"type": ?"Point"', "KML": rb"<Point>", "GPX": rb"<wpt "}
_OTHER_FORMATS = (".xls", ".ods", ".numbers", ".shp", ".gpkg", ".dbf", ".dxf")


def read_features(source: Source) -> Features:
    """Read the points, lines and polygons of a table, waypoint list, mission or GIS file."""
    content = read_bytes(source.path, MAX_DATA_BYTES)
    suffix = source.path.suffix.lower()
    if suffix in _OTHER_FORMATS:
        raise source.error(None, f"{suffix} files are not read. Save it as CSV or GeoJSON.")
    opening = content[:2000].replace(b"\0", b"")
    chosen = next(entry for entry in _FORMATS if re.search(entry.signature, opening))
    if chosen is not _WPL:  # Missions are also saved as .txt, .csv and .plan.
        chosen = next((entry for entry in _FORMATS if suffix in entry.suffixes), chosen)
    for key in chosen.unused_keys:
        if getattr(source, key):
            source.warn(
                None, f"{source.key}.{key} does not apply to {chosen.name}, and is ignored."
            )
    if chosen.name in _POINT_MARKS:  # Counting is many times quicker than parsing.
        source.check_count(len(re.findall(_POINT_MARKS[chosen.name], content)))
    features = chosen.read(content, source)
    features.kind = features.kind or chosen.name
    features.names = list(map(plain_name, features.names))
    if features.geographic:
        drop_null_island(features)
    if source.wants_points:
        settle_yaws(features)
        features.remarks += ["with revisit limits"] * any(features.periods)
        features.remarks += ["with viewing distances"] * any(features.withins)
        features.remarks += ["with actions"] * any(features.actions)
    _check_range(features, features.positions, features.places)
    for shape in (*features.lines, *features.polygons):
        for ring in (shape.corners, *shape.holes):
            _check_range(features, ring, [shape.place] * len(ring))
    return features


def _check_range(
    features: Features, positions: Sequence[Position], places: Sequence[int | str]
) -> None:
    source = features.source
    bounds = (180.0, 90.0) if features.geographic else (MAX_COORDINATE, MAX_COORDINATE)
    wrong = ~(np.abs(np.array(positions, dtype=float).reshape(-1, 2)) <= bounds)
    if wrong.any():
        index, axis = np.argwhere(wrong)[0]
        role = (("x", "y"), ("longitude", "latitude"))[features.geographic][axis]
        problem = (
            f"{role} is {positions[index][axis]:.12g}, but must be within ±{bounds[axis]:,.0f}."
        )
        if features.geographic and features.kind == "GeoJSON":
            problem += " GeoJSON puts longitude first. If these are not degrees, write "
            problem += f"{source.setting('units: metres')}."
        raise source.error(places[index], problem)
