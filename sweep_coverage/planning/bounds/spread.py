"""Bounds for sweeps from single points that lie far out, and from pairs that lie far apart."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.routing.least_travel import LeastTravel
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.site.legs import LEG_EXCESS, drive_times

MOST_PAIRS = 20_000_000
MOST_START_LEGS = 1_000_000
MOST_THINNED = 5000
LEFT_OUT = (0.06, 0.15)


def farthest_point(travel: Travel, points: Integers, robots: Integers) -> float:
    """Return the time to serve the hardest point alone, by the robot best placed for it."""
    if travel.scenario.free_starts:
        return float(travel.dwell[points].max())
    motions = {travel.robots[robot].motion for robot in robots}
    reach = np.full(len(points), np.inf)
    for motion in motions:
        alike = [robot for robot in robots if travel.robots[robot].motion == motion]
        reach = np.minimum(reach, _reach(travel, points, travel.starts[alike], motion))
    return float((reach * (1 + travel.scenario.return_to_start) + travel.dwell[points]).max())


def shared_pair(travel: Travel, points: Integers, robots: Integers, motion: Motion) -> float:
    """Pick one point more than there are robots, far apart. Two of them share a route."""
    if len(points) <= len(robots) or len(points) * len(robots) > MOST_PAIRS:
        return 0.0
    free, closed = travel.scenario.free_starts, travel.scenario.return_to_start
    dwell, reach = travel.dwell[points], np.zeros(len(points))
    if not free:
        reach = _reach(travel, points, travel.starts[robots], motion)
    excess = 1.0 if travel.is_open else LEG_EXCESS

    def with_point(one: int) -> Floats:
        between = drive_times(travel.lengths_between(points[one], points) / excess, motion)
        ends = reach + reach[one] if closed else np.minimum(reach, reach[one])
        times = between * (2 if free and closed else 1) + ends + dwell + dwell[one]
        times[one] = -np.inf
        return np.asarray(times)

    newest = int(with_point(0).argmax())
    with_picked = np.full(len(points), np.inf)
    for _ in robots:
        with_picked = np.minimum(with_picked, with_point(newest))
        newest = int(with_picked.argmax())
    return float(with_picked[newest])


def outer_points(travel: Travel, points: Integers, robots: Integers) -> list[Integers]:
    """Return the points without those nearest the starts, where bounding them alone may be tighter.

    Near a shared start, a relaxation lets most robots off with a very short route. Leaving points
    out is safe only under the triangle inequality.
    """
    starts = travel.starts[robots]
    if travel.scenario.free_starts or not travel.is_open or len(points) > MOST_THINNED:
        return []
    if 2 * len(np.unique(travel.positions[starts], axis=0)) > len(robots):
        return []
    outwards = points[np.argsort(_reach(travel, points, starts, Motion(1.0)))]
    return [outwards[math.ceil(share * len(points)) :] for share in LEFT_OUT if len(points) > 1]


def _reach(travel: Travel, points: Integers, starts: Integers, motion: Motion) -> Floats:
    """Return the least seconds to each point from any of the starts."""
    if travel.is_open or len(starts) * len(points) > MOST_START_LEGS:
        nearest = KDTree(travel.positions[starts]).query(travel.positions[points])[0]
        return drive_times(nearest, motion)
    if isinstance(travel, LeastTravel):
        nearest = travel.lengths_between(starts[:, None], points).min(axis=0)
        return drive_times(nearest / LEG_EXCESS, motion)
    legs = csgraph_from_dense(travel.times(motion), null_value=np.inf)
    return np.asarray(dijkstra(legs, indices=starts, min_only=True)[points])
