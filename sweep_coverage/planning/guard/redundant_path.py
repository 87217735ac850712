"""Algorithms 2 to 4 of Liu and Zhou (2023): pass a spare sensor along the path to each gap.

Every sensor that has no point in range first moves until it has one. A sensor is redundant when
every covered point would stay covered without it. For each open point, the nearest point along the
path that has a redundant sensor is found. From there a redundant sensor moves up point by point,
and may free a nearer one to go on in its place.
"""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.model.geometry import Flags, Floats, Integers
from sweep_coverage.planning.covering import post_candidates
from sweep_coverage.planning.covering.cover_figures import no_cover
from sweep_coverage.planning.covering.linear_sensing import ENOUGH, SensorModel, totals
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.guard.guarding import (
    best_strengths,
    out_of_reach,
    solution_of,
)
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.site.wide_sight import sees_from_disc

MOST_PAIRS = 4_000_000
"""Of a robot and a point."""
RINGS_IN_RANGE = 9


def solve(problem: Problem) -> Solution:
    model = SensorModel.of(problem)
    return solution_of(problem, model, find_posts(problem, model, Robots.of(problem)))


def find_posts(
    problem: Problem, model: SensorModel, robots: Robots, most_travel: float = math.inf
) -> Floats:
    """Return the posts. It gives up if the first moves alone would exceed ``most_travel``."""
    if len(robots) * len(model.targets) > MOST_PAIRS:
        raise UnsupportedError(
            f"redundant-path takes at most {MOST_PAIRS:,} pairs of a robot and a point, not "
            f"{len(robots):,} by {len(model.targets):,}; use search"
        )
    sensors = _Sensors(problem, model, robots)
    sensors.bring_into_range(most_travel)
    stuck = np.zeros(len(model.targets), dtype=bool)
    for point in range(len(stuck)):
        stuck[point] = sensors.levels[point] < ENOUGH and not sensors.cover(point)
    stuck &= sensors.levels < ENOUGH
    if stuck.any():
        best = best_strengths(model, robots)
        why = "redundant-path has no redundant sensor that can get there; search may find a cover"
        reasons = out_of_reach(model, best, np.zeros_like(stuck))
        raise no_cover(problem.scenario, [*reasons, (stuck & (best >= ENOUGH), why)])
    return sensors.posts


class _Sensors:
    def __init__(self, problem: Problem, model: SensorModel, robots: Robots) -> None:
        self.problem, self.model, self.robots = problem, model, robots
        self.posts = robots.starts.copy()
        self.strengths: Floats = model.strengths(self.posts).toarray()
        self.levels: Floats = self.strengths.sum(axis=0)

    def bring_into_range(self, most_travel: float) -> None:
        """Algorithm 2."""
        idle = np.flatnonzero(~self.strengths.any(axis=1))
        apart = np.linalg.norm(self.posts[idle, None] - self.model.targets, axis=2)
        drives = apart.min(axis=1) - self.model.sensing.range
        if drives[drives <= self.robots.limits[idle]].sum() > most_travel:
            raise UnsupportedError(f"redundant-path drives more than {most_travel:g} m")
        for robot, point in zip(idle.tolist(), apart.argmin(axis=1), strict=True):
            self._move(robot, point, 0.0)

    def cover(self, point: int) -> bool:
        """Cover an open point by a redundant path, and return whether there was one."""
        spare = self._redundant(np.arange(len(self.posts)))
        holders = np.flatnonzero(self.strengths[spare].any(axis=0))
        if len(holders):
            source = int(holders[np.abs(holders - point).argmin()])
            step = 1 if point > source else -1
            for here in range(source, point, step):
                if here + step != point:
                    self._send(np.flatnonzero(self.strengths[:, here]), here + step, alone=True)
        # Where a travel limit broke the chain, any redundant sensor may still make the last move.
        return self._send(np.arange(len(self.posts)), point, alone=False)

    def _send(self, among: Integers, point: int, alone: bool) -> bool:
        """Move the closest redundant sensor that can, until it covers a point alone or not."""
        spare = among[self._redundant(among)]
        target = self.model.targets[point]
        beyond = np.hypot(*(self.robots.starts[spare] - target).T) - self.model.sensing.range
        spare = spare[beyond <= self.robots.limits[spare] + post_candidates.TOUCHING]
        for robot in spare[np.argsort(np.hypot(*(self.posts[spare] - target).T), kind="stable")]:
            others = 0.0 if alone else self.levels[point] - self.strengths[robot, point]
            if self.strengths[robot, point] >= ENOUGH - others:
                return True
            if self._move(robot, point, 1.0 - others):
                return True
        return False

    def _redundant(self, among: Integers) -> Flags:
        covered = self.levels >= ENOUGH
        return np.asarray((~covered | (self.levels - self.strengths[among] >= ENOUGH)).all(axis=1))

    def _move(self, robot: int, point: int, strength: float) -> bool:
        """Move a sensor towards a point until it has that strength there, if it can get so far."""
        if self.problem.seconds_left() <= 0:
            raise UnsupportedError("redundant-path ran out of time; allow more, or use search")
        model, target = self.model, self.model.targets[point]
        way = self._way(robot, target, model.distance_for(strength))
        way = way[self.robots.has_room(robot, way, self.posts)]
        if not model.site.is_open:
            way = way[model.site.is_free(way)]
            if not model.sensing.through_walls:
                way = way[sees_from_disc(model.site, way, target, model.tolerance)]
        there = model.strength_at(np.hypot(*(way - target).T))
        way = way[(there > 0) & (there >= strength - 1e-10)]
        if not np.isfinite(self.robots.travel_of(robot, way[:1])).all():
            way = way[self.robots.travel_of(robot, way) < math.inf]
        if not len(way):
            return False
        self.posts[robot] = way[0]
        self.levels -= self.strengths[robot]
        self.strengths[robot] = totals(model.strengths(way[:1]))
        self.levels += self.strengths[robot]
        return True

    def _way(self, robot: int, target: Floats, distance: float) -> Floats:
        """Return locations so near to a target: the nearest to a post first, then to its start."""
        post, start = self.posts[robot], self.robots.starts[robot]
        centre = target[None]
        way = [post_candidates.feet(post, math.inf, centre, distance)]
        if self.robots.rooms.any() or not self.model.site.is_open:
            around = post_candidates.rings(target, np.linspace(distance, 0.0, RINGS_IN_RANGE))
            way.append(around[np.argsort(np.hypot(*(around - post).T), kind="stable")])
        return np.vstack([*way, post_candidates.feet(start, math.inf, centre, distance), start])
