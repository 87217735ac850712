"""Travel for a search among more places on a map than there is time to find every leg of."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.sparse_legs import SparseLegs
from sweep_coverage.planning.routing.travel import Travel, travel_of
from sweep_coverage.site.near_legs import near_legs

ALWAYS_WHOLE = 100
NEVER_WHOLE = 1000
"""Between these numbers of places, every leg is found if there is time for that."""
LEGS_SHARE = 0.15
"""Of the time limit."""
A_MOMENT = 0.3
"""Seconds that every leg is worth, however short the limit."""
PLACES_LIKE_NEAR_LEGS = 300
"""Finding near legs in full takes about as long as finding every leg of this many places."""
LEAST_EFFORT = 0.15


class SparseTravel(Travel):
    """``lengths_between`` and ``times_between`` are exact for near legs, and else estimates.

    Waypoints are always those of true legs.
    """

    def __init__(self, travel: Travel, effort: float = 1.0) -> None:
        legs, ids = travel.legs, travel.position_ids
        vars(self).update(vars(travel))
        firsts = np.unique(ids, return_index=True)[1]
        points, starts = np.split(np.sort(firsts), [(firsts < self.point_count).sum()])
        self.sparse: SparseLegs = SparseLegs(
            near_legs(legs, points, starts, self.regions, effort), firsts[ids]
        )
        self.metres = self.sparse.metres()
        self._seconds: dict[Motion, Floats] = {}

    def seconds(self, motion: Motion) -> Floats:
        """Return the values of ``sparse`` that stand in for ``times``."""
        if motion not in self._seconds:
            self._seconds.setdefault(motion, self.sparse.seconds(motion))
        return self._seconds[motion]

    def lengths_between(self, origins: ArrayLike, ends: ArrayLike) -> Floats:
        return self.sparse.between(self.metres, origins, ends)

    def times_between(self, origins: ArrayLike, ends: ArrayLike, motion: Motion) -> Floats:
        return self.sparse.between(self.seconds(motion), origins, ends)


_latest: list[tuple[tuple[Travel, float], SparseTravel]] = []


def affordable_travel(problem: Problem) -> Travel:
    """Return a problem's places with every leg, or only the near ones if time is short for that."""
    travel = travel_of(problem)
    count = len(travel.positions)
    if travel.is_open or count <= ALWAYS_WHOLE:
        return travel
    seconds_for_all, allowed = travel.legs.seconds_for_all, LEGS_SHARE * problem.time_limit
    if count <= NEVER_WHOLE and seconds_for_all(count) <= max(allowed, A_MOMENT):
        return travel
    effort = min(max(allowed / seconds_for_all(PLACES_LIKE_NEAR_LEGS), LEAST_EFFORT), 1.0)
    for made_for, sparse in _latest[:]:
        if made_for == (travel, effort):
            return sparse
    sparse = SparseTravel(travel, effort)
    _latest[:] = [((travel, effort), sparse)]
    return sparse
