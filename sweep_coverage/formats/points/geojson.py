"""GeoJSON (RFC 7946), and the older ``crs`` member that GIS tools still write."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.formats.points.column_titles import METRES_IN
from sweep_coverage.formats.points.source import Features, Shape, Source
from sweep_coverage.model.geometry import Position

_SINGLES = ("Point", "LineString", "Polygon")
_GEOMETRIES = (*_SINGLES, *(f"Multi{kind}" for kind in _SINGLES))
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_KINDS = {kind.lower(): kind for kind in (*_GEOMETRIES, *_MEMBERS, "Feature")}
_MAP_REACH = 20_000.0
"""Metres. So near its origin, Web Mercator is open sea."""


def is_geojson(root: Any) -> bool:
    """Say whether parsed JSON is meant as GeoJSON."""
    node = root[0] if isinstance(root, list) and root else root
    if not isinstance(node, dict):
        return False
    has_content = node.keys() & {"coordinates", "geometries"}
    is_geometry = has_content and suggestion(str(node.get("type")), _KINDS, cutoff=0.8)
    return bool(is_geometry or node.keys() & {"features", "geometry"})


def read_geojson(root: Any, source: Source) -> Features:
    """Read every geometry. Coordinates are degrees unless ``units`` or ``crs`` says otherwise.

    A Nav2 route graph is in its map's metres, whatever ``crs`` it is labelled with.
    """
    if isinstance(root, list):
        root = {"type": "FeatureCollection", "features": root}
    declared = root if isinstance(root, dict) else {}
    is_graph = _is_route_graph(declared.get("features"))
    in_metres = is_graph or declared.get("units") == "metres"
    units = source.units or ("metres" if in_metres else "degrees")
    features = Features(source, geographic=units == "degrees", kind="GeoJSON")
    reader = _GeoJsonReader(features, METRES_IN.get(units, 1.0))
    reader.read(root, "", {})
    source.warn_of_unplaced(reader.unplaced)
    features.check_properties_exist()
    if declared.get("angles") == "radians":
        features.angles = [angle and (angle[0], "") for angle in features.angles]
    if is_graph:
        features.kind = "a Nav2 route graph"
        features.remarks += ["its edges not used"] * source.wants_points
    elif declared.get("crs") and not source.units:
        if "3857" in str(declared["crs"]) and _is_near_origin(features):
            features.geographic = False
            features.remarks.append("EPSG:3857 taken for the map's metres, as in Nav2")
        else:
            _to_wgs84(features, declared["crs"])
    return features


def _is_edge(properties: Any) -> bool:
    return isinstance(properties, dict) and {"startid", "endid"} <= properties.keys()


def _is_route_graph(members: Any) -> bool:
    listed = members if isinstance(members, list) else []
    properties = (member.get("properties") for member in listed if isinstance(member, dict))
    return any(
        _is_edge(own) or (isinstance(own, dict) and own.get("frame") == "map") for own in properties
    )


def _is_near_origin(features: Features) -> bool:
    shapes = (*features.lines, *features.polygons)
    corners = (*features.positions, *(corner for shape in shapes for corner in shape.corners))
    return all(abs(x) + abs(y) < _MAP_REACH for x, y in corners)


class _GeoJsonReader:
    def __init__(self, features: Features, scale: float) -> None:
        self.features = features
        self.unplaced: list[str] = []
        self._scale = scale
        self._error = features.source.error

    def read(self, node: Any, trail: str, properties: dict[str, Any]) -> None:
        place = trail or "the top level"
        if not isinstance(node, dict) or not isinstance(node.get("type"), str):
            raise self._error(place, f"{shown(node)} is not a GeoJSON object with a 'type'")
        kind = _KINDS.get(node["type"].strip().lower())
        if kind is None:
            hint = suggestion(node["type"], _KINDS.values())
            raise self._error(place, f"the type {shown(node['type'])} is not GeoJSON.{hint}")
        if kind in _MEMBERS:
            member = _MEMBERS[kind]
            for index, child in enumerate(self._list(node.get(member), place, member)):
                self.read(child, f"{trail}.{member}[{index}]".lstrip("."), properties)
        elif kind == "Feature":
            own = node.get("properties")
            own = {"id": node.get("id"), **(own if isinstance(own, dict) else {})}
            geometry = node.get("geometry")
            is_drawn = isinstance(geometry, dict) and geometry.get("coordinates")
            if _is_edge(own) and (self.features.source.wants_points or not is_drawn):
                return
            if geometry is None:
                self.unplaced.append(place)
            else:
                self.read(geometry, trail, own)
        elif not (coordinates := self._list(node.get("coordinates"), place, "coordinates")):
            self.unplaced.append(place)
        else:
            for part in coordinates if kind.startswith("Multi") else [coordinates]:
                self._add(kind.removeprefix("Multi"), part, place, properties)

    def _add(self, kind: str, coordinates: Any, place: str, properties: dict[str, Any]) -> None:
        features = self.features
        if kind == "Point":
            features.add_point(self._position(coordinates, place), place, properties)
        elif kind == "LineString":
            corners = self._corners(coordinates, place)
            features.lines.append(Shape(features.name_in(properties), place, corners))
        elif rings := [self._corners(ring, place) for ring in self._list(coordinates, place, kind)]:
            features.polygons.append(
                Shape(features.name_in(properties), place, rings[0], rings[1:])
            )

    def _corners(self, coordinates: Any, place: str) -> list[Position]:
        return [self._position(pair, place) for pair in self._list(coordinates, place, "a line")]

    def _position(self, pair: Any, place: str) -> Position:
        try:
            if isinstance(pair, list) and bool not in map(type, pair):
                return float(pair[0]) * self._scale, float(pair[1]) * self._scale
        except (TypeError, ValueError, IndexError, OverflowError):
            pass
        raise self._error(place, f"the position {shown(pair)} is not a pair of numbers")

    def _list(self, value: Any, place: str, what: str) -> list[Any]:
        if not isinstance(value, list):
            raise self._error(place, f"{what} must be a list, not {shown(value)}")
        return value


def _to_wgs84(features: Features, crs: Any) -> None:
    import pyproj

    try:
        name = crs["properties"].get("name") or f"EPSG:{crs['properties']['code']}"
        if name.endswith(("CRS84", ":4326")):
            return
        # Only a registered code is passed on: a PROJ string could name files to open.
        authority, *_, code = name.removeprefix("urn:ogc:def:crs:").split(":")
        system = pyproj.CRS.from_authority(authority, int(code))
        transform = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True).itransform
    except (LookupError, TypeError, ValueError, AttributeError, pyproj.exceptions.ProjError):
        remedy = features.source.setting("units: metres")
        problem = f"{shown(crs)} is not a known system. Save as WGS 84, or write {remedy}."
        raise features.source.error("crs", problem) from None

    def moved(corners: Any) -> list[Position]:
        return [(lon, lat) for lon, lat in transform(corners)] if corners else []

    features.positions = moved(features.positions)
    for shapes in (features.lines, features.polygons):
        shapes[:] = [
            replace(shape, corners=moved(shape.corners), holes=list(map(moved, shape.holes)))
            for shape in shapes
        ]
