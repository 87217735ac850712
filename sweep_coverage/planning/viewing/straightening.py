"""Take out each stop whose points can as well be seen in passing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sweep_coverage.model.motion import SAME_PLACE
from sweep_coverage.model.plan import Waypoint
from sweep_coverage.planning.viewing.course import is_closed
from sweep_coverage.planning.viewing.ground_kernel import Ground
from sweep_coverage.planning.viewing.sight_kernel import Sight
from sweep_coverage.planning.viewing.targets import Targets
from sweep_coverage.planning.viewing.visits import Route

FARTHEST_ASIDE = 0.02
"""Metres off the straight run at which a stop counts as a bend that is there for a reason."""


def straightened(targets: Targets, sight: Sight, ground: Ground, route: Route) -> Route:
    """Return a route with such stops made passing. Its first waypoint stays."""
    closed, done = is_closed(targets.scenario), list[Waypoint]()
    last_stop, middle = 0, None
    for at in (*route, *route[:1] * closed):
        done.append(at)
        if at.passing or len(done) == 1:
            continue
        if middle is not None:
            if merged := _as_one_run(targets, sight, ground, done[last_stop:], middle - last_stop):
                done[last_stop:] = merged
            else:
                last_stop = middle
        middle = len(done) - 1
    return tuple(done[: len(done) - closed])


def _as_one_run(
    targets: Targets, sight: Sight, ground: Ground, runs: Sequence[Waypoint], middle: int
) -> list[Waypoint] | None:
    """Return two runs as one, if the stop between them is needless."""
    stop = runs[middle]
    start, bend, end = (complex(*at.position) for at in (runs[0], stop, runs[-1]))
    if stop.dwell or stop.yaw is not None or stop.action or abs(end - start) <= SAME_PLACE:
        return None
    relative = (bend - start) / (end - start)
    if not 0 < relative.real < 1 or abs(relative.imag * (end - start)) > FARTHEST_ASIDE:
        return None
    visits, points = [at for at in runs[1:-1] if at.point], targets.scenario.points
    numbers = [targets.number_of[at.point or ""] for at in visits]
    shares = ((np.array([complex(*at.position) for at in visits]) - start) / (end - start)).real
    places = (start + shares * (end - start)).view(float).reshape(-1, 2)
    ends = [(start, end), (start, bend), (bend, end)]
    straight, *bent = ground.nearnesses(np.array(ends).view(float))
    if not (
        all(points[number].is_seen_in_passing for number in numbers)
        and (np.diff(shares, prepend=0.0, append=1.0) >= 0).all()
        and straight <= sum(bent) + FARTHEST_ASIDE < np.inf
        and sight.are_seen(places, targets.of_point[numbers]).all()
    ):
        return None
    moved = zip(visits, places.tolist(), strict=True)
    return [runs[0], *(replace(at, x=x, y=y, passing=True) for at, (x, y) in moved), runs[-1]]
