"""GPX: waypoints are points, and routes and tracks are lines."""

from __future__ import annotations

from sweep_coverage.formats.names import shown
from sweep_coverage.formats.points.source import Features, Shape, Source
from sweep_coverage.formats.points.xml_tree import Element, parse_xml
from sweep_coverage.model.geometry import Position


def read_gpx(content: bytes, source: Source) -> Features:
    """Read a GPX file. Where it has no waypoints, the stops of its routes are the points."""
    root = parse_xml(content, source)
    features = Features(source, geographic=True)
    for stop in list(root.find_all("wpt")) or root.find_all("rtept"):
        extensions = (entry for group in stop.find_all("extensions") for entry in group.children)
        properties = {entry.tag: entry.text for entry in (*extensions, *stop.children)}
        features.add_point(_position(stop, source), stop.line, properties)
    for line in root.find_all("rte", "trk"):
        corners = [_position(corner, source) for corner in line.find_all("rtept", "trkpt")]
        features.lines.append(
            Shape(features.name_in({"name": line.child_text("name")}), line.line, corners)
        )
    features.check_properties_exist()
    return features


def _position(element: Element, source: Source) -> Position:
    given = {key.lower(): value.replace(",", ".") for key, value in element.attributes.items()}
    try:
        return float(given["lon"]), float(given["lat"])
    except (KeyError, ValueError):
        problem = f"<{element.tag}> needs numbers for lat and lon, not {shown(element.attributes)}"
        raise source.error(element.line, problem) from None
