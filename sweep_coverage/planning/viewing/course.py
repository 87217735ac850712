"""A route as the search holds it: its corners, and what each is there to see."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.planning.routing.travel import slowest_motion
from sweep_coverage.planning.viewing.targets import Targets

NO_POINT = -1
LOOSE, KEPT, FIXED, JOINED, NOWHERE = range(5)
"""How firmly a corner is held, as in polyline_kernel.pxd."""

Ring = list[tuple[float, float, int, int]]


@dataclass(frozen=True)
class Course:
    """A fixed start is the first corner and, if the robot returns to it, the last too."""

    robots: tuple[Robot, ...]
    corners: Floats
    points: Integers
    """The number of the point that each corner is there for, or NO_POINT."""
    holds: Integers

    @staticmethod
    def loose(robots: Sequence[Robot], corners: Sequence[Sequence[float]]) -> Course:
        """Return the course with rows of x, y and point."""
        rows = np.array(corners, dtype=float).reshape(-1, 3)
        return Course(tuple(robots), rows[:, :2], rows[:, 2].astype(int), np.zeros(len(rows), int))

    def take(self, rows: Integers) -> Course:
        return Course(self.robots, self.corners[rows], self.points[rows], self.holds[rows])


def is_closed(scenario: Scenario) -> bool:
    """Return whether a course's last corner leads on to its first."""
    return TASKS[scenario.task].revisits or (scenario.free_starts and scenario.return_to_start)


def has_fixed_starts(scenario: Scenario) -> bool:
    return not (TASKS[scenario.task].revisits or scenario.free_starts)


def route_row(scenario: Scenario, course: Course) -> list[float]:
    """Return a ``Polyline`` of polyline_kernel.pxd."""
    motion, first = slowest_motion(course.robots), course.robots[0]
    limit = None if TASKS[scenario.task].revisits else first.max_travel
    yaw = first.start.yaw if first.start and has_fixed_starts(scenario) else None
    heading = (0.0, 0.0) if yaw is None else (math.cos(yaw), math.sin(yaw))
    limits = (motion.speed, motion.acceleration or 0.0, 1 / (motion.turn_rate or math.inf))
    return [*limits, len(course.robots), math.inf if limit is None else limit, *heading, 0, 0, 0]


def rings_of(targets: Targets, courses: Sequence[Course]) -> list[Ring]:
    """Return the rows that ``Polylines`` takes."""
    scenario, unplaced, rings = targets.scenario, defaultdict(list), []
    for target, point in enumerate(targets.points.tolist()):
        unplaced[point].append(target)
    for course in courses:
        holds = _holds_from_start(targets, course) if has_fixed_starts(scenario) else course.holds
        rows = zip(course.corners.tolist(), course.points.tolist(), holds.tolist(), strict=True)
        ring = [
            (x, y, unplaced[point].pop() if unplaced[point] else NO_POINT, hold)
            for (x, y), point, hold in rows
        ]
        rings.append(ring if is_closed(scenario) else [(0.0, 0.0, NO_POINT, NOWHERE), *ring])
    return rings


def _holds_from_start(targets: Targets, course: Course) -> Integers:
    """Fix the start, and the way out of one that is inside the margin."""
    holds = course.holds.copy()
    holds[0] = FIXED
    if not targets.site.is_open:
        ways_out = np.flatnonzero(~targets.site.is_clear(course.corners[:-1], course.corners[1:]))
        holds[ways_out + 1] = FIXED
        holds[ways_out] = JOINED
    if targets.scenario.return_to_start:
        holds[-1] = JOINED
    return holds


def courses_from(targets: Targets, earlier: Sequence[Course], rows: Floats) -> list[Course]:
    """Return the courses of ``Reshaper.best``."""
    found, holds, routes, following = rows[:, 2:6].astype(int).T
    points = np.where(found == NO_POINT, NO_POINT, targets.points[found])
    whole, nexts, courses = Course((), rows[:, :2], points, holds), following.tolist(), []
    for route, course in enumerate(earlier):
        members = np.flatnonzero(routes == route)
        order = [int(members[holds[members].argmax()])]
        for _ in members[1:]:
            order.append(nexts[order[-1]])
        kept = np.array(order[1:] if holds[order[0]] == NOWHERE else order, dtype=int)
        courses.append(replace(whole.take(kept), robots=course.robots))
    return courses
