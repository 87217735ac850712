"""Travel for proofs: where a leg is not known, metres and seconds that it cannot be under."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.sparse_travel import SparseTravel, affordable_travel
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.site.legs import LEG_EXCESS, drive_times


class LeastTravel(Travel):
    """Gives legs by ``lengths_between``, ``times_between`` and ``headings_among`` only."""

    def straight_lengths(self, origins: ArrayLike, ends: ArrayLike) -> Floats:
        steps = self.positions[np.asarray(origins, int)] - self.positions[np.asarray(ends, int)]
        return np.asarray(np.hypot(steps[..., 0], steps[..., 1]))


class LeastSparseTravel(LeastTravel):
    """Near legs as they are. The others are bounded by the straight line, and by their hubs."""

    def __init__(self, travel: SparseTravel) -> None:
        vars(self).update(vars(travel))
        self.sparse = travel.sparse
        self._least_seconds: dict[Motion, Floats] = {}

    def lengths_between(self, origins: ArrayLike, ends: ArrayLike) -> Floats:
        least = self.sparse.between(self._least_metres, origins, ends)
        return np.asarray(np.maximum(least, self.straight_lengths(origins, ends)))

    def times_between(self, origins: ArrayLike, ends: ArrayLike, motion: Motion) -> Floats:
        if motion not in self._least_seconds:
            self._least_seconds[motion] = self.sparse.least_seconds(motion)
        least = self.sparse.between(self._least_seconds[motion], origins, ends)
        straight = drive_times(self.straight_lengths(origins, ends), motion)
        return np.asarray(np.maximum(least, straight))

    def headings_among(self, places: Integers) -> Floats:
        return self.sparse.between(self.sparse.headings(), places[:, None], places)

    @cached_property
    def _least_metres(self) -> Floats:
        return self.sparse.least_metres()


class AnyPathTravel(LeastTravel):
    """What no clear path can beat: one run as long as the shortest way, with no turn."""

    def __init__(self, travel: Travel) -> None:
        vars(self).update(vars(travel))
        self._by_legs = travel

    def lengths_between(self, origins: ArrayLike, ends: ArrayLike) -> Floats:
        least = self._by_legs.lengths_between(origins, ends) / LEG_EXCESS
        return np.asarray(np.maximum(least, self.straight_lengths(origins, ends)))

    def times_between(self, origins: ArrayLike, ends: ArrayLike, motion: Motion) -> Floats:
        return drive_times(self.lengths_between(origins, ends), motion)

    def headings_among(self, places: Integers) -> Floats:
        return np.full((len(places), len(places)), np.nan)


def least_travel(problem: Problem, *, any_path: bool = False) -> Travel:
    """Return a problem's places with legs that are no longer or slower than the site's.

    With ``any_path``, they are no longer or slower than any clear path either.
    """
    travel = affordable_travel(problem)
    if isinstance(travel, SparseTravel):
        travel = LeastSparseTravel(travel)
    return AnyPathTravel(travel) if any_path else travel
