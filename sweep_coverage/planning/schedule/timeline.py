"""Shifts laid end to end, with the energy that they and their hand-overs take."""

from __future__ import annotations

import copy
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_matrix

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.planning.covering.cover_figures import covered_names, detection_report
from sweep_coverage.planning.covering.linear_sensing import ENOUGH, SensorModel, starts_of
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.schedule.sensor_pool import NOBODY, SensorPool, team_matrix

MOST_CELLS_TIDIED = 5_000_000


class Timeline:
    """A sensor wakes ``overlap`` seconds before its shift, or stays awake over a shorter break."""

    def __init__(self, pool: SensorPool, overlap: float) -> None:
        self.pool, self.overlap = pool, overlap
        self.left = pool.energies.copy()
        self.changes = [0.0]
        """When each shift begins, and when the last ends."""
        self.intervals: list[list[list[int]]] = [[] for _ in range(len(pool))]
        """For each sensor, the first shift and the one past the last of each time it is on."""
        self._off_since = np.zeros(len(pool))

    @property
    def lifetime(self) -> float:
        return self.changes[-1]

    @property
    def hand_overs(self) -> int:
        """How many times a sensor wakes after time zero."""
        return sum(self.changes[first] > self.overlap for own in self.intervals for first, _ in own)

    def available(self) -> Floats:
        """Return the seconds that each sensor could serve from now on."""
        return np.asarray(self.left - np.minimum(self.overlap, self.lifetime - self._off_since))

    def add(self, team: Integers, seconds: float) -> None:
        now, shift = self.lifetime, len(self.changes) - 1
        breaks = now - self._off_since[team]
        self.left[team] -= seconds + np.minimum(self.overlap, breaks)
        for sensor, stays_on in zip(team.tolist(), (breaks <= self.overlap).tolist(), strict=True):
            if stays_on and self.intervals[sensor]:
                self.intervals[sensor][-1][1] = shift + 1
            else:
                self.intervals[sensor].append([shift, shift + 1])
        self.changes.append(now + seconds)
        self._off_since[team] = self.lifetime

    def tidied(self) -> Timeline:
        """Return a finished copy with as long a lifetime, and no more hand-overs."""
        other = copy.copy(self)
        other.left = self.left.copy()
        other.intervals = [[interval.copy() for interval in own] for own in self.intervals]
        other._bridge_breaks()
        other._drop_needless_intervals()
        return other

    def _bridge_breaks(self) -> None:
        """Spend spare energy on staying awake between intervals."""
        for sensor, own in enumerate(self.intervals):
            while len(own) > 1:
                breaks = [self.changes[b[0]] - self.changes[a[1]] for a, b in pairwise(own)]
                shortest = int(np.argmin(breaks))
                if breaks[shortest] - self.overlap > self.left[sensor]:
                    break
                self.left[sensor] -= breaks[shortest] - self.overlap
                own[shortest][1] = own.pop(shortest + 1)[1]

    def _drop_needless_intervals(self) -> None:
        strengths = self.pool.strengths
        if len(self.changes) * strengths.shape[1] > MOST_CELLS_TIDIED:
            return
        levels = (self.teams() @ strengths).toarray()
        for sensor in np.argsort(self.pool.energies, kind="stable"):
            row = slice(*strengths.indptr[sensor : sensor + 2])
            for first, last in list(self.intervals[sensor]):
                without = levels[first:last, strengths.indices[row]] - strengths.data[row]
                if (without >= ENOUGH).all():
                    levels[first:last, strengths.indices[row]] = without
                    self.intervals[sensor].remove([first, last])

    def teams(self) -> csr_matrix:
        """Return who is on in each shift, indexed [shift, sensor]."""
        shifts = [
            np.concatenate([NOBODY, *(np.arange(*interval) for interval in own)])
            for own in self.intervals
        ]
        return team_matrix(shifts, len(self.changes) - 1).T.tocsr()

    def solution(self, problem: Problem, bound: float | None = None) -> Solution:
        scenario, model = problem.scenario, SensorModel.of(problem)
        posts = starts_of(scenario)
        missions = tuple(
            Mission(
                robot.name,
                robot.speed,
                (Waypoint(*post),),
                awake=tuple(
                    (max(0.0, self.changes[first] - self.overlap), self.changes[last])
                    for first, last in own
                ),
                covers=names,
            )
            for robot, post, own, names in zip(
                scenario.robots,
                posts.tolist(),
                self.intervals,
                covered_names(scenario, model, posts),
                strict=True,
            )
        )
        figures, warnings = detection_report(scenario, model, posts, self.teams())
        figures["hand_overs"] = float(self.hand_overs)
        return Solution(missions, self.lifetime, bound, figures, warnings)
