"""Write a first scenario, with comments, for a user's map, points or both."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sweep_coverage.formats.maps.map_file import explored_part, load_map
from sweep_coverage.formats.names import distinct_names
from sweep_coverage.formats.points.reader import read_features
from sweep_coverage.formats.points.source import Source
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
  radius: {radius}  # routes keep this and a margin from walls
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


@dataclass
class _Draft:
    """What is known of the scenario, and the YAML that says it."""

    site_text: str = ""
    points_text: str = ""
    points: list[Point] = field(default_factory=list)
    speed: float = 0.5


def starter_scenario(map_path: Path | None, points_path: Path | None, target: Path) -> str:
    """Return the text of a patrol, to be saved as ``target``, that plans as it stands."""
    draft, grid = _Draft(), None
    if map_path:
        grid = load_map(map_path)
        if points_path is None and not (explored := explored_part(map_path, grid)).blocked.all():
            grid = explored
        draft.site_text = f"map: {yaml_value(_relative(map_path, target))}\n"
    if points_path:
        _take_points(draft, points_path, target, on_map=grid is not None)
    radius, site, places, area = _fit_robot(draft, grid, points_path or map_path)
    if not draft.points:
        spread = starter_places.spread_points(places, area)
        draft.points = [Point(f"p{number}", *at) for number, at in enumerate(spread, 1)]
        listed = [{"name": point.name, "x": point.x, "y": point.y} for point in draft.points]
        draft.points_text = (
            "# Spread over the map. Move them, add `dwell: 5` to stay at one for 5 s,\n"
            "# or give a file, as in `points: points.csv`.\n" + yaml_entry("points", listed)
        )
    starts = starter_places.choose_starts(places, _positions(draft.points), site.clearance)
    robots = [{"name": f"r{n}", "x": x, "y": y, "yaw": 0} for n, (x, y) in enumerate(starts, 1)]
    return _TEMPLATE.format(
        version=SCENARIO_VERSION,
        site=draft.site_text + _KEEPOUT_HINT,
        speed=draft.speed,
        radius=radius,
        robots=yaml_entry("robots", robots),
        points=draft.points_text,
    )


def _take_points(draft: _Draft, path: Path, target: Path, on_map: bool) -> None:
    features = read_features(Source(path, on_map=on_map))
    if not (features.positions or features.lines or features.polygons):
        raise features.source.error(None, "it holds no points")
    corners = features.positions or paths_and_zones.path_in(features, None)
    datum = central_datum(corners) if features.geographic else None
    if datum and on_map:
        raise features.source.error(
            None,
            "degrees cannot be put on a map without its datum. Start from the map alone, then "
            "write `datum` and `points` in the scenario.",
        )

    def in_frame(pairs: Sequence[Position]) -> list[Position]:
        return [(x, y) for x, y in to_metres(datum, pairs).tolist()] if datum else list(pairs)

    name, positions = yaml_value(_relative(path, target)), in_frame(corners)
    if datum:
        draft.speed = 1.5
        draft.site_text += (
            "# The origin of x, which runs east, and y, which runs north. Any place may also be\n"
            "# given as lat and lon.\n" + yaml_entry("datum", {"lat": datum.lat, "lon": datum.lon})
        )
    units = ", units: degrees" if datum and features.tabular else ""
    if features.positions:
        names = distinct_names(features.names, "p")
        draft.points = [Point(label, *at) for label, at in zip(names, positions, strict=True)]
        draft.points_text = (
            f"# {len(positions):,} points. Add `dwell: 5` to stay at each for 5 s.\n"
        )
        draft.points_text += f"points: {{file: {name}{units}}}\n"
    else:
        length = GuardedPath(tuple(positions)).length
        if length == 0:
            raise features.source.error(None, "its line has no length")
        spacing = 10.0 ** math.ceil(math.log10(length / _PATH_SAMPLES) - 0.5)
        draft.points = list(GuardedPath(tuple(positions), spacing).samples())
        draft.points_text = "# The points lie along this line, at most `spacing` apart.\n"
        draft.points_text += f"path: {{file: {name}, spacing: {yaml_value(spacing)}}}\n"
    if features.positions and features.polygons:
        # They may as well be the site's outline as zones, so the user decides.
        draft.site_text += f"# keepout: {name}  # if the file's polygons are to be kept out of\n"


def _fit_robot(
    draft: _Draft, grid: OccupancyMap | None, source: Path | None
) -> tuple[float, Site, Floats, float]:
    """Return the largest radius that fits, its site, good places there, and the floor's area."""
    failure = InputError(f"{source}: the map has no free space. Check its negate and free_thresh.")
    for radius in _RADII:
        robots = (Robot("r1", radius=radius),)
        scenario = Scenario("patrol", tuple(draft.points), robots, map=grid, source=source)
        site = site_of(scenario)
        if grid is None:
            middle = np.median(_positions(draft.points), axis=0)
            return radius, site, starter_places.places_around((middle[0], middle[1]), 2.0), math.inf
        try:
            check_places(scenario, site)
        except InputError as error:
            failure = error
            continue
        if not site.free_space.is_empty:
            floor = starter_places.main_region(site, draft.points)
            if len(places := starter_places.roomy_places(site, floor)):
                return radius, site, places, floor.area
    raise failure


def _positions(points: list[Point]) -> Floats:
    return np.array([point.position for point in points])


def _relative(path: Path, target: Path) -> str:
    """Return a path from the target's folder or, if the two share only the root, from that."""
    file, folder = path.parent.resolve() / path.name, target.resolve().parent
    if os.path.commonpath([file, folder]) == file.anchor:
        return file.as_posix()
    return Path(os.path.relpath(file, folder)).as_posix()
