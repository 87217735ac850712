"""Choose the reader for a file, and check that what it found lies on the Earth."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sweep_coverage.formats.files import read_bytes
from sweep_coverage.formats.limits import MAX_COORDINATE, MAX_DATA_BYTES
from sweep_coverage.formats.names import plain_name
from sweep_coverage.formats.points.geojson import read_geojson
from sweep_coverage.formats.points.gpx import read_gpx
from sweep_coverage.formats.points.kml import read_kml
from sweep_coverage.formats.points.source import Features, Source
from sweep_coverage.formats.points.table import read_table
from sweep_coverage.formats.points.tsplib import read_tsplib
from sweep_coverage.model.geometry import Position


@dataclass(frozen=True)
class _Format:
    name: str
    read: Callable[[bytes, Source], Features]
    suffixes: tuple[str, ...]
    signature: bytes
    """A pattern for the file's opening, used where the suffix says nothing."""
    unused_keys: tuple[str, ...] = ()


_FORMATS = (
    _Format("GeoJSON", read_geojson, (".geojson", ".json"), rb"\A\W{0,9}\{", ("decimal",)),
    _Format("KML", read_kml, (".kml", ".kmz"), rb"<kml\b|\APK\x03", ("decimal", "units")),
    _Format("GPX", read_gpx, (".gpx",), rb"<gpx\b", ("decimal", "units")),
    _Format("TSPLIB", read_tsplib, (".tsp",), rb"NODE_COORD_SECTION", ("decimal", "columns")),
    _Format("a table", read_table, (".csv", ".tsv"), rb""),
)
_POINT_MARKS = {"GeoJSON": rb'"type": ?"Point"', "KML": rb"<Point>", "GPX": rb"<wpt "}
_OTHER_FORMATS = (".xlsx", ".xls", ".ods", ".numbers", ".shp", ".gpkg", ".dbf", ".dxf")


def read_features(source: Source) -> Features:
    """Read the points, lines and polygons of a CSV, TSV, GeoJSON, KML, KMZ, GPX or TSPLIB file."""
    content = read_bytes(source.path, MAX_DATA_BYTES)
    suffix = source.path.suffix.lower()
    if suffix in _OTHER_FORMATS:
        raise source.error(None, f"{suffix} files are not read. Save it as CSV or GeoJSON.")
    opening = content[:2000].replace(b"\0", b"")
    by_content = (entry for entry in _FORMATS if re.search(entry.signature, opening))
    chosen = next((entry for entry in _FORMATS if suffix in entry.suffixes), next(by_content))
    for key in chosen.unused_keys:
        if getattr(source, key):
            source.warn(
                None, f"{source.key}.{key} does not apply to {chosen.name}, and is ignored."
            )
    if chosen.name in _POINT_MARKS:  # Counting is many times quicker than parsing.
        source.check_count(len(re.findall(_POINT_MARKS[chosen.name], content)))
    features = chosen.read(content, source)
    features.names = list(map(plain_name, features.names))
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
        if features.geographic and source.path.suffix.lower().endswith("json"):
            problem += " GeoJSON puts longitude first. If these are not degrees, write "
            problem += f"{source.setting('units: metres')}."
        raise source.error(places[index], problem)
