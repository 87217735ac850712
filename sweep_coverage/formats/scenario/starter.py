"""Write a first scenario, with comments, for a user's map, points or both."""

from __future__ import annotations

import logging
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from sweep_coverage.formats.maps.map_file import explored_part, load_map
from sweep_coverage.formats.names import distinct_names
from sweep_coverage.formats.points.source import Features
from sweep_coverage.formats.scenario import paths_and_zones, starter_places
from sweep_coverage.formats.scenario.loader import SCENARIO_VERSION
from sweep_coverage.formats.scenario.writer import yaml_entry, yaml_value
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import GuardedPath, Point
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.site.place_checks import check_places
from sweep_coverage.site.projection import central_datum, to_metres
from sweep_coverage.site.site import Site, site_of
from sweep_coverage.site.viewpoints import viewpoints
from sweep_coverage.site.wall_faces import with_points_on_faces

_log = logging.getLogger(__name__)

_RADII = (0.2, 0.1, 0.05, 0.02)
"""Tried in turn, until one fits the map and the points."""
_PATH_SAMPLES = 50

_TEMPLATE = """\
# A patrol to start from. Units are metres, seconds and radians; paths are relative to this file.
version: {version}
task: patrol  # or sweep, to visit each point once; place, guard and schedule need `sensing`

{site}
# Every robot, unless its own entry differs. Put in the figures of yours.
robot:
  speed: {speed}  # m/s
  radius: {radius}  # {radius_note}routes keep this and a margin from walls
  turn_rate: 1.5  # rad/s
  acceleration: 0.8  # m/s^2, also for braking

# Where each robot starts. A count, as in `robots: 3`, lets the plan choose.
{robots}
{points}
# To find the smallest fleet that lets no point wait longer, drop `robots` and set:
# patrol: {{max_period: 600}}
"""
_KEEPOUT_HINT = (
    "# keepout: [[[4, 4], [6, 4], [6, 7]]]  # polygons to stay out of, or a file of them\n"
)
_AREA = (
    "# See all the floor that the robots can reach, each part from up to `within` metres away.\n"
    "# Put in the range of your sensor. A `polygon` keeps it to a part of the floor.\n"
    "area: {within: 4}\n"
)
_AREA_HINT = (
    "# To see the whole floor, each part from up to 4 m away, add this or put it in their place:\n"
    "# area: {within: 4}\n"
)


@dataclass
class _Draft:
    """What is known of the scenario, and the YAML that says it."""

    site_text: str = ""
    points_text: str = ""
    points: list[Point] = field(default_factory=list)
    speed: float = 0.5
    radius_note: str = ""


def starter_scenario(
    map_path: Path | None, features: Features | None, target: Path, *, has_area: bool = False
) -> str:
    """Return the text of a patrol, to be saved as ``target``, that plans as it stands."""
    draft, grid = _Draft(), None
    if map_path:
        grid = load_map(map_path)
        if features is None and not (explored := explored_part(map_path, grid)).blocked.all():
            grid = explored
        draft.site_text = f"map: {yaml_value(_relative(map_path, target))}\n"
    if features:
        _take_points(draft, features, target)
    source = features.source.path if features else map_path
    radius, site, floor, places = _fit_robot(draft, grid, source)
    if floor and not draft.points:
        _warn_of_cut_off_floor(site, floor, source)
        spread = starter_places.spread_points(site, floor)
        draft.points = [Point(f"p{number}", *at) for number, at in enumerate(spread, 1)]
        listed = [{"name": point.name, "x": point.x, "y": point.y} for point in draft.points]
        if not has_area:
            draft.points_text = (
                "# Spread over the map. Move them, add `dwell: 5` to stay at one for 5 s,\n"
                "# or give a file, as in `points: points.csv`.\n"
                f"{yaml_entry('points', listed)}{_AREA_HINT}"
            )
    starts = starter_places.choose_starts(places, _positions(draft.points), site.clearance)
    robots = [{"name": f"r{n}", "x": x, "y": y, "yaw": 0} for n, (x, y) in enumerate(starts, 1)]
    return _TEMPLATE.format(
        version=SCENARIO_VERSION,
        site=draft.site_text + _KEEPOUT_HINT,
        speed=draft.speed,
        radius=radius,
        radius_note=draft.radius_note,
        robots=yaml_entry("robots", robots),
        points=draft.points_text + _AREA * has_area,
    )


def _take_points(draft: _Draft, features: Features, target: Path) -> None:
    source = features.source
    corners = features.positions or paths_and_zones.path_in(features, None)
    datum = central_datum(corners) if features.geographic else None
    if datum and source.on_map:
        raise source.error(
            None,
            "degrees cannot be put on a map without its datum. Start from the map alone, then "
            "write `datum` and `points` in the scenario."
            + f" If these are the map's metres, write {source.setting('units: metres')}."
            * (features.kind == "GeoJSON"),
        )

    def in_frame(pairs: Sequence[Position]) -> list[Position]:
        return [(x, y) for x, y in to_metres(datum, pairs).tolist()] if datum else list(pairs)

    name, positions = _relative(source.path, target), in_frame(corners)
    entry = {"file": name, **source.settled_keys()}
    if datum:
        draft.speed = 1.5
        draft.site_text += (
            "# The origin of x, which runs east, and y, which runs north. Any place may also be\n"
            "# given as lat and lon.\n" + yaml_entry("datum", {"lat": datum.lat, "lon": datum.lon})
        )
    if features.positions:
        names = distinct_names(features.names, "p")
        draft.points = [
            Point(label, *at, yaw=yaw, within=within)
            for label, at, yaw, within in zip(
                names, positions, features.yaws, features.withins, strict=True
            )
        ]
        draft.points_text = (
            f"# {len(positions):,} points. Add `dwell: 5` to stay at each for 5 s.\n"
        )
        if source.assumed:
            draft.points_text += f"# Check what init assumed: {', '.join(source.assumed)}.\n"
        draft.points_text += yaml_entry("points", entry)
    else:
        entry = {key: at for key, at in entry.items() if key not in ("angles", "quaternion")}
        length = GuardedPath(tuple(positions)).length
        if length == 0:
            raise source.error(None, "its line has no length")
        spacing = 10.0 ** math.ceil(math.log10(length / _PATH_SAMPLES) - 0.5)
        draft.points = list(GuardedPath(tuple(positions), spacing).samples())
        draft.points_text = "# The points lie along this line, at most `spacing` apart.\n"
        draft.points_text += yaml_entry("path", entry | {"spacing": spacing})
    if features.positions and features.polygons:
        # They may as well be the site's outline as zones, so the user decides.
        draft.site_text += (
            f"# keepout: {yaml_value(name)}  # if the file's polygons are to be kept out of\n"
        )


def _fit_robot(
    draft: _Draft, grid: OccupancyMap | None, source: Path | None
) -> tuple[float, Site, shapely.Polygon | None, Floats]:
    """Return the largest radius that fits, its site, its floor on a map, and good places there."""
    failures: list[InputError] = []
    for radius in _RADII:
        robots = (Robot("r1", radius=radius),)
        scenario = Scenario("patrol", tuple(draft.points), robots, map=grid, source=source)
        site = site_of(scenario)
        if grid is None:
            middle = np.median(_positions(draft.points), axis=0)
            return radius, site, None, starter_places.places_around((middle[0], middle[1]), 2.0)
        try:
            scenario = with_points_on_faces(scenario)
            check_places(scenario, site)
        except InputError as error:
            if site.is_inside_obstacle(_positions([p for p in draft.points if not p.within])).any():
                raise  # No robot is small enough.
            failures.append(error)
            continue
        if not site.free_space.is_empty:
            floor = starter_places.main_region(site, viewpoints(scenario, site))
            if len(places := starter_places.roomy_places(site, floor)):
                if radius != _RADII[0]:
                    _note_smaller_robot(draft, radius, failures)
                return radius, site, floor, places
    if failures:
        raise failures[0]
    raise InputError(f"{source}: the map has no free space. Check its negate and free_thresh.")


def _note_smaller_robot(draft: _Draft, radius: float, failures: list[InputError]) -> None:
    draft.radius_note = f"made smaller than the usual {_RADII[0]:g} to fit; "
    _log.warning(
        "the robot's radius is written as %g m, not the usual %g m. Put in that of your robot, "
        "or its routes may pass too near walls. With %g m: %s",
        radius,
        _RADII[0],
        _RADII[0],
        failures[0] if failures else "the map has no room to stand.",
    )


def _warn_of_cut_off_floor(site: Site, floor: shapely.Polygon, source: Path | None) -> None:
    if parts := starter_places.cut_off_parts(site, floor):
        inside = parts[0].representative_point()
        _log.warning(
            "%s: no point is put on %s m² of floor, such as that at (%.1f, %.1f), since no gap "
            "%g m wide leads there from the rest.",
            source,
            f"{sum(part.area for part in parts):,.0f}",
            inside.x,
            inside.y,
            2 * site.clearance,
        )


def _positions(points: list[Point]) -> Floats:
    return np.array([point.position for point in points])


def _relative(path: Path, target: Path) -> str:
    """Return a path from the target's folder or, if the two share only the root, from that."""
    file, folder = path.parent.resolve() / path.name, target.resolve().parent
    if os.path.commonpath([file, folder]) == file.anchor:
        return file.as_posix()
    return Path(os.path.relpath(file, folder)).as_posix()
