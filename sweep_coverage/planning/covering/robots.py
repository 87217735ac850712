"""The robots that are to be posted: where they start, how far they may go, the room they need."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.planning.covering.linear_sensing import starts_of
from sweep_coverage.planning.problem import Problem
from sweep_coverage.site.site import Site

TRAVEL_SLACK = 1e-8
LEAST_PARKING_MARGIN = 0.05


@dataclass(frozen=True)
class Robots:
    """Arrays with a row for each of the scenario's robots."""

    site: Site
    starts: Floats
    limits: Floats
    """Metres that each may drive. Infinite with no ``max_travel``."""
    rooms: Floats
    """The radius that each needs to park in. Two posts are the sum of two rooms apart."""

    @staticmethod
    def of(problem: Problem) -> Robots:
        scenario = problem.scenario
        limits = [math.inf if r.max_travel is None else r.max_travel for r in scenario.robots]
        radii = np.array([robot.radius for robot in scenario.robots], dtype=float)
        margin = max(scenario.clearance - scenario.radius, LEAST_PARKING_MARGIN)
        rooms = np.where(radii > 0, radii + margin, 0.0)
        return Robots(problem.site, starts_of(scenario), np.array(limits, dtype=float), rooms)

    def __len__(self) -> int:
        return len(self.starts)

    def travel(self, chosen: slice, locations: Floats) -> Floats:
        """Return the metres from some robots to each location, infinite where one may not go."""
        starts, limits = self.starts[chosen], self.limits[chosen, None] + TRAVEL_SLACK
        metres = cdist(starts, locations)
        if not self.site.is_open:
            staying = metres == 0.0
            near = ((metres <= limits) & ~staying).any(axis=0)
            if near.any():
                metres[:, near] = self.site.distances(starts, locations[near])
            metres[staying] = 0.0
        metres[metres > limits] = np.inf
        return np.asarray(metres)

    def travel_of(self, robot: int, locations: Floats) -> Floats:
        """Return ``travel`` for one robot."""
        return np.asarray(self.travel(slice(robot, robot + 1), locations)[0])

    def moved(self, posts: Floats) -> Flags:
        """Return which robots are posted away from their starts."""
        return np.asarray((posts != self.starts).any(axis=1))

    def has_room(self, robot: int, locations: Floats, posts: Floats) -> Flags:
        """Return whether a robot could park on each location, with the others on their posts."""
        if not self.rooms.any():
            return np.ones(len(locations), dtype=bool)
        needed = self.rooms + self.rooms[robot]
        needed[robot] = 0.0
        apart = cdist(locations, posts) >= needed
        apart[np.ix_((locations == self.starts[robot]).all(axis=1), ~self.moved(posts))] = True
        return np.asarray(apart.all(axis=1))

    def crowded(self, posts: Floats) -> list[tuple[int, int]]:
        """Return the pairs of posts that lack room, but for those where both robots stay put."""
        if not self.rooms.any():
            return []
        moved = self.moved(posts)
        return [
            (one, other)
            for one, other in sorted(cKDTree(posts).query_pairs(2 * self.rooms.max()))
            if moved[one] or moved[other]
            if math.dist(posts[one], posts[other]) < self.rooms[one] + self.rooms[other] - 1e-12
        ]
