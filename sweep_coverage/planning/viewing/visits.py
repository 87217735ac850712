"""Decide where on the courses each point is visited, and write them as waypoints."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import SAME_PLACE
from sweep_coverage.model.plan import Plan, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.planning.viewing.course import NO_POINT, Course, is_closed
from sweep_coverage.planning.viewing.sight_kernel import Sight
from sweep_coverage.planning.viewing.targets import Targets

Route = tuple[Waypoint, ...]
Sighting = tuple[float, int]
"""The share of a run that has been driven, and the number of the point that is then visited."""
NEAR_CORNER = 0.3
"""Within this many metres of a corner that sees it too, a point is visited at the corner."""


def routes_of(targets: Targets, sight: Sight, courses: Sequence[Course]) -> list[Route]:
    """Return each course with its visits. A point that has no corner is visited in passing."""
    scenario, closed = targets.scenario, is_closed(targets.scenario)
    starts = np.vstack([course.corners for course in courses])
    ends = np.vstack([_run_ends(course.corners, closed) for course in courses])
    owned = np.concatenate([course.points for course in courses])
    wanted = np.setdiff1d(np.arange(len(scenario.points)), owned)
    firsts = np.cumsum([0, *(len(course.corners) for course in courses)])
    sightings = _sightings(targets, sight, starts, ends, wanted, owned == NO_POINT)
    routes = []
    for first, end in pairwise(firsts):
        route: list[Waypoint] = []
        for run in range(first, end):
            own = [] if owned[run] == NO_POINT else [(0.0, int(owned[run]))]
            visits = own + sorted(sightings[run])
            if not visits or visits[0][0] > 0:
                route.append(Waypoint(*starts[run].tolist()))
            for share, number in visits:
                x, y = (starts[run] + share * (ends[run] - starts[run])).tolist()
                route.append(_visit(scenario.points[number], x, y, is_passing=share > 0))
        routes.append(_without_repeats(route))
    return routes


def facing_as_before(route: Route, earlier: Plan) -> Route:
    """Reverse a loop that mostly runs against the earlier ones, if that costs nothing."""
    if any(at.yaw is not None for at in route):
        return route
    visits = (at.point for mission in earlier.missions for at in mission.waypoints if at.point)
    ranks = {point: rank for rank, point in enumerate(dict.fromkeys(visits))}
    steps = np.diff([ranks[at.point] for at in route if at.point in ranks])
    return (route[0], *route[:0:-1]) if np.sign(steps).sum() < 0 else route


def _run_ends(corners: Floats, closed: bool) -> Floats:
    return np.vstack([corners[1:], corners[:1] if closed else corners[-1:]])


def _visit(point: Point, x: float, y: float, *, is_passing: bool) -> Waypoint:
    yaw = point.yaw_from((x, y))
    return Waypoint(x, y, point.name, point.dwell, yaw, point.action, passing=is_passing)


def _without_repeats(route: Sequence[Waypoint]) -> Route:
    """Leave out each bare corner that is in the same place as the waypoint before or after."""
    kept: list[Waypoint] = []
    for at in route:
        if kept and kept[-1].position == at.position and not (at.passing or kept[-1].passing):
            if at.point is None:
                continue
            if kept[-1].point is None:
                kept.pop()
        kept.append(at)
    return tuple(kept)


def _sightings(
    targets: Targets,
    sight: Sight,
    starts: Floats,
    ends: Floats,
    wanted: Integers,
    is_bare: Integers,
) -> dict[int, list[Sighting]]:
    """Visit each wanted point where a run comes nearest to it with a view."""
    found: dict[int, list[Sighting]] = defaultdict(list)
    if targets.cell_count:
        for run, point in _at_bare_corners(targets, sight, starts, np.flatnonzero(is_bare), wanted):
            found[run].append((0.0, point))
        wanted = np.setdiff1d(wanted, [at[0][1] for at in found.values()])
    steps, lengths = ends - starts, np.hypot(*(ends - starts).T)
    runs = cKDTree((starts + ends) / 2)
    for point in wanted.tolist():
        target = targets.of_point[point]
        position, reach = targets.positions[target], targets.reaches[target]
        near = np.array(runs.query_ball_point(position, reach + lengths.max() / 2 + 1e-6), int)
        along = ((position - starts[near]) * steps[near]).sum(axis=1)
        shares = np.clip(along / np.maximum(lengths[near] ** 2, 1e-300), 0.0, 1.0)
        gaps = np.hypot(*(starts[near] + shares[:, None] * steps[near] - position).T)
        near, shares = near[gaps <= reach + 1e-9], shares[gaps <= reach + 1e-9]
        if targets.lattice is not None:
            near, shares = _with_lookups(near, shares, lengths, targets.lattice.stride)
        places = starts[near] + shares[:, None] * steps[near]
        gaps = np.hypot(*(places - position).T)
        # The end of a run is the start of the next, or is the end of an open route.
        is_usable = (1 - shares) * lengths[near] > SAME_PLACE
        is_usable |= lengths[near] <= SAME_PLACE
        shares[shares * lengths[near] <= SAME_PLACE] = 0.0
        if targets.lattice is not None:
            is_usable &= sight.are_seen(places, np.full(len(near), target))
        best = np.where(is_usable, gaps - NEAR_CORNER * (shares == 0), np.inf).argmin()
        found[int(near[best])].append((float(shares[best]), point))
    return found


def _with_lookups(
    runs: Integers, shares: Floats, lengths: Floats, stride: float
) -> tuple[Integers, Floats]:
    """Add the places on each run at which the kernel looked, one of which has a view."""
    counts = (lengths[runs] / stride).astype(int) + 1
    looks = np.concatenate([np.arange(count) / count for count in counts.tolist()])
    return np.concatenate([runs, np.repeat(runs, counts)]), np.concatenate([shares, looks])


def _at_bare_corners(
    targets: Targets, sight: Sight, corners: Floats, bare: Integers, wanted: Integers
) -> Iterator[tuple[int, int]]:
    """Match area points to the corners that have no visit, so that robots do not cut those."""
    scenario = targets.scenario
    is_free = np.zeros(len(scenario.points), dtype=bool)
    is_free[wanted] = [scenario.is_area_point(scenario.points[point]) for point in wanted]
    if not (len(bare) and is_free.any()):
        return
    places, seen = targets.pairs_in_range(corners[bare], targets.point_count)
    usable = is_free[targets.points[seen]] & sight.are_seen(corners[bare[places]], seen)
    pairs = (places[usable], targets.points[seen[usable]])
    graph = csr_matrix((np.ones(usable.sum()), pairs), shape=(len(bare), len(scenario.points)))
    for corner, point in zip(bare, maximum_bipartite_matching(graph, "column"), strict=True):
        if point >= 0:
            yield int(corner), int(point)
