"""Take a path or keep-out zones from a file's features."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from sweep_coverage.formats.limits import MAX_CORNERS
from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.formats.points.source import Features, Shape
from sweep_coverage.model.geometry import Polygon, Position


def path_in(features: Features, name: str | None) -> list[Position]:
    """Return a file's line: its lines end to end, else a polygon's outline, else its points."""
    outlines = [
        Shape(shape.name, shape.place, [*shape.corners, *shape.corners[:1]])
        for shape in features.polygons
    ]
    candidates = [*features.lines, *outlines] if name else features.lines or outlines
    rows = [Shape("", features.places[0], features.positions)] if features.positions else []
    lines = [line for line in _named(candidates or rows, name, features) if line.corners]
    if not lines:
        raise features.source.error(None, "it holds no line")
    corners = list(lines[0].corners) if len(lines) == 1 else _joined(lines)
    if corners is None:
        names = [line.name for line in lines if line.name]
        remedy = "Keep one in the file."
        if names and not name:
            choice = features.source.setting(f"feature: {shown(names[0])}")
            remedy = f"Choose from {shown(names)}, as in {choice}."
        raise features.source.error(None, f"its {len(lines)} lines do not join up. {remedy}")
    if len(corners) > MAX_CORNERS:
        problem = f"the line has {len(corners):,} corners; the limit is {MAX_CORNERS:,}"
        raise features.source.error(None, problem)
    return corners


def zones_in(features: Features, name: str | None) -> list[Shape]:
    """Return a file's polygons and closed lines, or the polygons whose corners a table lists."""
    closed = [line for line in features.lines if line.corners[:1] == line.corners[-1:]]
    zones = [*features.polygons, *closed]
    if features.tabular:
        zones = _rows_as_zones(features)
    if not zones:
        raise features.source.error(None, f"it holds no polygons{contents(features)}")
    return _named(zones, name, features)


def contents(features: Features) -> str:
    """Return what a file holds, as the end of a sentence about what it lacks."""
    sizes = len(features.positions), len(features.lines), len(features.polygons)
    kinds = zip(sizes, ("point", "line", "polygon"), strict=True)
    counts = [f"{size:,} {kind}{'s' * (size > 1)}" for size, kind in kinds if size]
    uses = ". Lines serve as `path`, and polygons as `keepout`."
    return f", only {' and '.join(counts)}{uses}" if counts else ""


def without_repeats(line: Sequence[Position]) -> tuple[Position, ...]:
    """Drop each corner that repeats the one before."""
    return tuple(corner for corner, _ in groupby(line))


def polygon_flaw(corners: Sequence[Position]) -> str | None:
    """Say why some corners do not make a simple polygon, if they do not."""
    import shapely

    if shapely.MultiPoint(corners).convex_hull.area == 0:
        return "has no area"
    return (
        None if shapely.Polygon(corners).is_valid else "crosses itself; list its corners in order"
    )


def simple_polygons(shape: Shape) -> list[Polygon]:
    """Return polygons without holes or crossings that together cover a shape."""
    import shapely

    if len(set(shape.corners)) < 3:
        return []
    holes = [hole for hole in shape.holes if len(set(hole)) >= 3]
    pending: list[Any] = [shapely.make_valid(shapely.Polygon(shape.corners, holes))]
    pieces = []
    while pending:
        part = pending.pop()
        if hasattr(part, "geoms"):
            pending.extend(part.geoms)
        elif part.area > 0 and part.interiors:
            cut = shapely.Polygon(part.interiors[len(part.interiors) // 2]).centroid.x
            west, south, east, north = part.bounds
            sides = shapely.box([west - 1, cut], south - 1, [cut, east + 1], north + 1)
            if west < cut < east:
                pending.extend(shapely.intersection(part, sides))
            else:
                pending.append(shapely.Polygon(part.exterior))
        elif part.area > 0:
            pieces.append(tuple(part.exterior.coords[:-1]))
    return pieces


def _named(shapes: list[Shape], name: str | None, features: Features) -> list[Shape]:
    chosen = [shape for shape in shapes if name is None or shape.name.strip() == name]
    if name is not None and not chosen:
        names = [shape.name for shape in shapes if shape.name]
        hint = suggestion(name, names) or f" Its names are {shown(names)}."
        raise features.source.error(None, f"no line or polygon is named {shown(name)}.{hint}")
    return chosen


def _joined(lines: list[Shape]) -> list[Position] | None:
    import shapely

    parts = [line.corners for line in lines if len(line.corners) > 1]
    merged = shapely.line_merge(shapely.MultiLineString(parts))
    return list(merged.coords) if merged.geom_type == "LineString" else None


def _rows_as_zones(features: Features) -> list[Shape]:
    """Rows that share a name make one polygon. If no name repeats, all the rows make one."""
    names = features.names
    if len(set(names)) == len(names):
        names = [""] * len(names)
    groups: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        groups.setdefault(name, []).append(index)
    return [
        Shape(name, features.places[rows[0]], [features.positions[row] for row in rows])
        for name, rows in groups.items()
    ]
