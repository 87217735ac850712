"""Everything in a scenario file that has a position, brought into one frame."""

from __future__ import annotations

import logging
import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sweep_coverage.formats import limits
from sweep_coverage.formats.document import Document, Keys
from sweep_coverage.formats.files import named_file, similar_file
from sweep_coverage.formats.names import distinct_names, plain_name, shown
from sweep_coverage.formats.points.angles import FULL_TURN
from sweep_coverage.formats.points.reader import read_features
from sweep_coverage.formats.points.source import FILE_KEYS, Features, Shape, Source
from sweep_coverage.formats.scenario import paths_and_zones
from sweep_coverage.model.area import Area
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Datum, Polygon, Position
from sweep_coverage.model.point import GuardedPath, Point
from sweep_coverage.site.projection import TRUE_RANGE, central_datum, to_metres

_log = logging.getLogger(__name__)


def file_at(document: Document, keys: Keys, name: str) -> Path:
    """Return the file that a key names, which must exist."""
    path = named_file(name, Path(document.source))
    if not os.path.exists(path):
        raise document.error(keys, f"there is no file {shown(name)}.{similar_file(path)}")
    return path


def warn_of_degrees(document: Document, keys: Keys, yaw: float | None) -> None:
    """Warn of a yaw that is past a full turn."""
    if yaw and abs(yaw) > FULL_TURN:
        where = document.where(keys)
        _log.warning("%s: %g is read as radians, though it looks like degrees.", where, yaw)


class Places:
    """Reads a valid document's positions, and the files that it names for them.

    The datum is the stated one, else ``fallback_datum``, else the middle of the first of the
    points, path, robots, chargers, zones and area to be given in degrees.
    """

    def __init__(self, document: Document, fallback_datum: Datum | None) -> None:
        self._document = document
        data = document.data
        self.datum = Datum(**data["datum"]) if "datum" in data else fallback_datum
        self._has_map = "map" in data or "keepout_mask" in data
        self._first_in_metres: str | None = None
        self._already_read: dict[tuple[Path, str], Features] = {}
        self._unused_shapes: dict[Path, Features] = {}

    def points(self) -> tuple[Point, ...]:
        """Return the points, each with a name of its own."""
        entry = self._document.data["points"]
        if isinstance(entry, list):
            positions = self.positions(entry, ["points"])
            details = [item if isinstance(item, dict) else {} for item in entry]
            names = [plain_name(item.get("name", "")) for item in details]
            dwells = [float(item.get("dwell", 0.0)) for item in details]
            weights = [float(item.get("weight", 1.0)) for item in details]
            yaws = [float(item["yaw"]) if "yaw" in item else None for item in details]
            periods = [float(at["max_period"]) if "max_period" in at else None for at in details]
            actions = [plain_name(item.get("action", "")) or None for item in details]
            withins = [float(item["within"]) if "within" in item else None for item in details]
            if odd := [index for index, yaw in enumerate(yaws) if abs(yaw or 0) > FULL_TURN]:
                warn_of_degrees(self._document, ["points", odd[0], "yaw"], yaws[odd[0]])
        else:
            features, options = self._read(entry, ["points"])
            if not features.positions:
                raise features.source.error(
                    None, f"it holds no points{paths_and_zones.contents(features)}"
                )
            _log.info("Read %s: %s", features.source.path, features.summary())
            positions = self._in_frame(features, features.positions)
            yaws, periods, actions = features.yaws, features.periods, features.actions
            usual = float(options.get("dwell", 0.0))
            names = features.names
            dwells = [usual if dwell is None else dwell for dwell in features.dwells]
            usual_within = float(options["within"]) if "within" in options else None
            withins = [usual_within if own is None else own for own in features.withins]
            weights = [1.0 if weight is None else weight for weight in features.weights]
            if features.polygons or features.lines:
                self._unused_shapes[features.source.path] = features
        unique = distinct_names(names, "p")
        renamed = [(old, new) for old, new in zip(names, unique, strict=True) if old and old != new]
        if renamed:
            _log.warning(
                "%s: repeated names are numbered, so the second %s is %s (%d in all).",
                self._document.where(["points"]),
                *map(shown, renamed[0]),
                len(renamed),
            )
        xs, ys = zip(*positions, strict=True)
        return tuple(map(Point, unique, xs, ys, dwells, weights, yaws, periods, actions, withins))

    def path(self) -> GuardedPath:
        """Return the path, which has a length and not too many samples."""
        document = self._document
        entry = document.data["path"]
        entry = {"file": entry} if isinstance(entry, str) else entry
        if ("line" in entry) == ("file" in entry):
            raise document.error(["path"], f"needs one of 'line' and 'file', not {shown(entry)}")
        if isinstance(entry.get("line"), list):
            for key in entry.keys() & {*FILE_KEYS, "feature"}:
                raise document.error(["path", key], f"{shown(entry[key])} applies only to a file")
            line = self.positions(entry["line"], ["path", "line"])
        else:
            features, options = self._read({"file": entry.get("line"), **entry}, ["path"])
            line = self._in_frame(
                features, paths_and_zones.path_in(features, options.get("feature"))
            )
        path = GuardedPath(paths_and_zones.without_repeats(line), float(entry.get("spacing", 1.0)))
        if len(path.line) < 2:
            raise document.error(["path"], f"the line has no length: it stays at {shown(line[0])}")
        if path.length / path.spacing > limits.MAX_POINTS - 1:
            raise document.error(
                ["path", "spacing"],
                f"{path.spacing:g} gives {math.ceil(path.length / path.spacing) + 1:,} samples "
                f"along {path.length:,.0f} m; the limit is {limits.MAX_POINTS:,}",
            )
        return path

    def keepout(self) -> tuple[Polygon, ...]:
        """Return the zones as simple polygons."""
        entry = self._document.data.get("keepout", [])
        zones: list[Polygon] = []
        corners = 0
        listed = isinstance(entry, list)
        for index, item in enumerate(entry if listed else [entry]):
            for zone in self._zones(item, ["keepout", index] if listed else ["keepout"]):
                zones.append(zone)
                corners += len(zone)
                if corners > limits.MAX_CORNERS:
                    problem = (
                        f"the zones have more than the limit of {limits.MAX_CORNERS:,} corners"
                    )
                    raise self._document.error(["keepout"], problem)
        return tuple(zones)

    def area(self) -> Area | None:
        """Return the area, if there is one."""
        entry = self._document.data.get("area")
        if entry is None:
            return None
        numbers = {key: float(value) for key, value in entry.items() if key != "polygon"}
        if "polygon" not in entry:
            return Area(polygon=None, **numbers)
        keys: Keys = ["area", "polygon"]
        polygon, *others = self._zones(entry["polygon"], keys)
        if others:
            raise self._document.error(
                keys,
                "an area is one polygon with no holes, and this file has more. Choose one by its "
                "name, as in `polygon: {file: FILE, feature: NAME}`, and give holes as `keepout`.",
            )
        return Area(polygon=polygon, **numbers)

    def positions(self, entries: Sequence[Any], keys: Keys) -> list[Position]:
        """Return the position of each entry of a list, all of which must have one."""
        found = self.optional_positions(entries, keys)
        if None in found:
            index = found.index(None)
            problem = f"needs x and y, or lat and lon, but is {shown(entries[index])}"
            raise self._document.error([*keys, index], problem)
        return [position for position in found if position is not None]

    def optional_positions(self, entries: Sequence[Any], keys: Keys) -> list[Position | None]:
        """Return the position of each entry of a list, or None where it gives none."""
        found: list[Position | None] = [None] * len(entries)
        in_degrees = {}
        for index, entry in enumerate(entries):
            if isinstance(entry, list):
                found[index] = float(entry[0]), float(entry[1])
            elif "x" in entry and "lat" in entry:
                problem = f"has both x and y, and lat and lon; keep one pair: {shown(entry)}"
                raise self._document.error([*keys, index], problem)
            elif "x" in entry:
                found[index] = float(entry["x"]), float(entry["y"])
            elif "lat" in entry:
                in_degrees[index] = entry["lon"], entry["lat"]
        if any(found):
            self._first_in_metres = self._first_in_metres or self._document.where(keys)
        if in_degrees:
            indices = list(in_degrees)
            projected = self._project(
                list(in_degrees.values()), lambda at: self._document.where([*keys, indices[at]])
            )
            for index, position in zip(in_degrees, projected, strict=True):
                found[index] = position
        return found

    def warn_of_unused(self) -> None:
        """Once all is read, warn of shapes that nothing used, and of metres with no origin."""
        for features in self._unused_shapes.values():
            features.source.warn(
                None,
                "only its points are used. To use its lines or polygons, also give it as `path` "
                "or `keepout`.",
            )
        if self._first_in_metres and self.datum and "datum" not in self._document.data:
            _log.warning(
                "%s: x and y are taken as metres from the middle of the places given in degrees. "
                "To fix that origin, write `datum: {lat: %s, lon: %s}`.",
                self._first_in_metres,
                self.datum.lat,
                self.datum.lon,
            )

    def _zones(self, entry: Any, keys: Keys) -> Iterator[Polygon]:
        if isinstance(entry, list):
            corners = self.positions(entry, keys)
            if flaw := paths_and_zones.polygon_flaw(corners):
                raise self._document.error(keys, f"the polygon {shown(entry)} {flaw}")
            yield tuple(corners)
            return
        features, options = self._read(entry, keys)
        for shape in paths_and_zones.zones_in(features, options.get("feature")):
            outer, *holes = (
                self._in_frame(features, ring) for ring in (shape.corners, *shape.holes)
            )
            pieces = paths_and_zones.simple_polygons(Shape(shape.name, shape.place, outer, holes))
            if not pieces:
                raise features.source.error(shape.place, f"{shown(shape.corners)} has no area")
            yield from pieces

    def _read(self, entry: str | dict[str, Any], keys: Keys) -> tuple[Features, dict[str, Any]]:
        options: dict[str, Any] = {"file": entry} if isinstance(entry, str) else entry
        path = file_at(self._document, keys, options["file"])
        self._unused_shapes.pop(path, None)
        settings = {key: options[key] for key in FILE_KEYS if key in options}
        on_map = self._has_map and self.datum is None
        source = Source(
            path, "polygon" if keys[0] == "area" else str(keys[0]), on_map=on_map, **settings
        )
        if (reading := (path, repr((settings, source.wants_points)))) not in self._already_read:
            self._already_read[reading] = read_features(source)
        return replace(self._already_read[reading], source=source), options

    def _in_frame(self, features: Features, positions: Sequence[Position]) -> list[Position]:
        if features.geographic and positions:
            if positions is features.positions:
                return self._project(positions, features.where)
            return self._project(positions, lambda _: str(features.source.path))
        self._first_in_metres = self._first_in_metres or str(features.source.path)
        return list(positions)

    def _project(self, lon_lat: Sequence[Position], where: Callable[[int], str]) -> list[Position]:
        """Return metres. ``where`` names the place in a file of the pair with some index."""
        if self.datum is None:
            if self._has_map:
                raise InputError(
                    f"{where(0)}: latitude {lon_lat[0][1]:.10g}, longitude {lon_lat[0][0]:.10g} "
                    "cannot be put on the map without `datum`, the lat and lon of its origin"
                )
            self.datum = central_datum(lon_lat)
        metres = to_metres(self.datum, lon_lat)
        distances = np.hypot(*metres.T)
        if distances.max() > TRUE_RANGE:
            _log.warning(
                "%s: longitude %.10g, latitude %.10g lies %.0f km from the datum. Check it: so far "
                "out, distances are wrong by more than 0.1%%.",
                where(int(distances.argmax())),
                *lon_lat[int(distances.argmax())],
                distances.max() / 1000,
            )
        return list(zip(*metres.T.tolist(), strict=True))
