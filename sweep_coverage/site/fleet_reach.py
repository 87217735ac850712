"""The parts of a site that a fleet can drive in, judged by where it starts and must go."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.site.map_geometry import TOLERANCE
from sweep_coverage.site.site import Site

OUTDOORS = 0.2


class NeededPlace(NamedTuple):
    """Where a robot must be able to stand."""

    subject: str
    position: Position
    radius: float
    """That of the body, at a place that may be inside the margin. Otherwise infinite."""


class FleetReach:
    """The regions of the starts and, for robots with none, the region of most of the goals.

    The goals are the chargers and the points that robots must drive onto.
    """

    def __init__(self, scenario: Scenario, site: Site) -> None:
        visits = scenario.points if TASKS[scenario.task].visits else ()
        starts = [
            NeededPlace(f"robot {robot.name!r} starts", robot.start.position, robot.radius)
            for robot in scenario.robots
            if robot.start
        ]
        goals = [
            NeededPlace(f"point {point.name!r} is", point.position, math.inf)
            for point in visits
            if not point.within
        ]
        goals += [
            NeededPlace(f"charger {dock.name!r} is", (dock.x, dock.y), scenario.radius)
            for dock in scenario.chargers
        ]
        self._needed = starts + goals
        # A start or a charger may lie inside the margin, if the body is clear of the wall.
        radii = np.array([place.radius for place in self._needed])
        places = np.array([place.position for place in self._needed], dtype=float).reshape(-1, 2)
        tight = np.flatnonzero(~site.is_free(places) & np.isfinite(radii))
        if len(tight):
            tight = tight[site.wall_distance(places[tight]) >= radii[tight] - TOLERANCE]
            places[tight] = site.exits(places[tight])
        self._labels = site.regions(places)
        start_regions, goal_regions = np.split(self._labels, [len(starts)])
        self.regions = frozenset(start_regions[start_regions >= 0].tolist())
        self.has_free_choice = not self.regions or len(starts) < len(scenario.robots)
        """Whether some robot may begin in one more region, which no start or goal settles."""
        if self.has_free_choice and (goal_regions >= 0).any():
            self.regions |= {int(np.bincount(goal_regions[goal_regions >= 0]).argmax())}
            self.has_free_choice = False

    def places_outside(self, regions: frozenset[int]) -> list[NeededPlace]:
        """Return the starts and goals that are in none of some regions."""
        labelled = zip(self._needed, self._labels.tolist(), strict=True)
        return [place for place, region in labelled if region not in regions]


def region_weights(site: Site) -> Floats:
    """Return what a square metre of each region counts for, where a fleet may begin in any.

    A drawn map often shows the outdoors as free, all round the building. That counts for less.
    """
    shapes = site.region_shapes
    weights = np.ones(len(shapes))
    if site.map is not None and len(shapes) > 1:
        second, largest = np.argsort(shapely.area(shapes))[-2:]
        blocked = site.map.blocked
        rim = np.concatenate([blocked[0], blocked[-1], blocked[:, 0], blocked[:, -1]])
        if rim.mean() < 0.5 and shapes[largest].convex_hull.contains(shapes[second]):
            weights[largest] = OUTDOORS
    return weights
