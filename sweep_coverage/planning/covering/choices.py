"""Each robot's choices of post, and the cost of picking one for every robot."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix

from sweep_coverage.model.geometry import Flags, Floats, Integers
from sweep_coverage.planning.covering.choices_kernel import ChoiceTable
from sweep_coverage.planning.covering.linear_sensing import ENOUGH, totals
from sweep_coverage.planning.problem import Problem

CHOICES_BETWEEN_CLOCKS = 20_000
PATIENCE = 12
"""Fading sensors seldom match one another everywhere, so few pairs are worth comparing."""
MOST_MATCHES = 4_000_000


@dataclass(frozen=True)
class Choices:
    """Pairs of a robot and a location, in order of robot and then of travel.

    Every robot has at least one. "Picks" are indices of choices, one for each robot.
    """

    positions: Floats
    strengths: csr_matrix
    """Indexed [location, point]."""
    robots: Integers
    locations: Integers
    travel: Floats

    def __len__(self) -> int:
        return len(self.locations)

    @cached_property
    def first(self) -> Integers:
        """Where each robot's choices begin, and where the last robot's end."""
        return np.concatenate([[0], np.cumsum(np.bincount(self.robots))])

    @cached_property
    def table(self) -> ChoiceTable:
        return ChoiceTable(self.first, self.locations, self.strengths)

    @cached_property
    def leaders(self) -> Integers:
        """For each robot, the first whose choices have the same strengths, whatever the drives."""
        marks = self.marks.view(np.uint64)
        sums = np.add.reduceat(marks[self.locations], self.first[:-1])
        _, first, group = np.unique(sums, return_index=True, return_inverse=True)
        return np.asarray(first[group])

    @cached_property
    def marks(self) -> Floats:
        """For each location, a number that only locations with the same strengths share."""
        return np.asarray(self.strengths @ np.random.default_rng(0).random(self.strengths.shape[1]))

    def of_robot(self, robot: int) -> slice:
        return slice(int(self.first[robot]), int(self.first[robot + 1]))

    def nearest(self) -> Integers:
        """Return the picks that drive least. Of all choices, those are to stay put."""
        return self.first[:-1].copy()

    def posts(self, picks: Integers) -> Floats:
        return np.asarray(self.positions[self.locations[picks]])

    def points_of(self, choice: int) -> Integers:
        """Return the points in range and sight of a choice's location."""
        location = self.locations[choice]
        return np.asarray(
            self.strengths.indices[slice(*self.strengths.indptr[location : location + 2])]
        )

    def levels(self, picks: Integers) -> Floats:
        """Return the strength that some choices together give each point."""
        return totals(self.strengths[self.locations[picks]])

    def covered(self, picks: Integers) -> Flags:
        return self.levels(picks) >= ENOUGH

    def retreated(self, picks: Integers, weights: Floats) -> Integers:
        """Let each robot in turn take its nearest choice that loses no point of any weight."""
        nearer = picks.astype(np.longlong)
        self.table.retreat(np.ascontiguousarray(weights, dtype=float), nearer)
        return nearer.astype(np.int64)

    def matching(self, posted: csr_matrix) -> Integers:
        """Return each robot's choice that falls least short of its row of some strengths."""
        offered = self.strengths[self.locations].minimum(posted[self.robots])
        return np.lexsort((-np.asarray(offered.sum(axis=1)).ravel(), self.robots))[self.first[:-1]]

    def offers(self, posted: csr_matrix) -> bool:
        """Return whether each robot has a choice that is as strong as its row of some strengths."""
        matched = self.strengths[self.locations[self.matching(posted)]]
        return bool((posted - matched).max() <= 0)

    def reassigned(self, picks: Integers) -> Integers:
        """Return picks in which the robots swap posts so as to drive least in all."""
        posted = self.strengths[self.locations[picks]]
        full = np.asarray(posted.multiply(posted).sum(axis=1)).ravel()
        posted, full = posted[full > 0], full[full > 0]
        products = self.strengths.nnz * posted.nnz / max(posted.shape[1], 1)
        if not len(full) or max(products / 5, len(picks) * len(full)) > MOST_MATCHES:
            return picks
        # As strong as the post at all its points. For fading sensors this is only a good guess.
        matches = (self.strengths @ posted.T).tocsr()
        matches.data = matches.data >= full[matches.indices] - 1e-9
        matches.eliminate_zeros()
        choice, post = matches[self.locations].nonzero()
        nearest = np.full((len(picks), len(full)), len(self))
        np.minimum.at(nearest, (self.robots[choice], post), choice)
        home = self.nearest()
        extra = np.append(self.travel, np.inf)[nearest] - self.travel[home, None]
        robots, posts = linear_sum_assignment(extra)
        home[robots] = nearest[robots, posts]
        return home

    def only(self, kept: Integers) -> Choices:
        """Return the choices at some rising indices, without the locations that no longer serve."""
        used, locations = np.unique(self.locations[kept], return_inverse=True)
        robots = np.unique(self.robots[kept], return_inverse=True)[1]
        return Choices(
            self.positions[used], self.strengths[used], robots, locations, self.travel[kept]
        )

    def worth_the_drive(self, problem: Problem) -> Integers:
        """Return the choices that are somewhere stronger than each nearer one of their robot."""
        return self._undominated(np.arange(len(self)), problem)

    def strongest(self, problem: Problem) -> Integers:
        """Return the choices that no other of their robot matches at every point."""
        total = np.asarray(self.strengths.sum(axis=1)).ravel()[self.locations]
        return self._undominated(np.lexsort((-total, self.robots)), problem)

    def _undominated(self, order: Integers, problem: Problem) -> Integers:
        """Robots that there is no time for keep all their choices."""
        table = ChoiceTable(self.first, self.locations[order], self.strengths)
        kept = np.ones(len(self), dtype=np.uint8)
        robot_count = len(self.first) - 1
        patience = len(self) if (self.strengths.data >= 1.0).all() else PATIENCE
        batch = max(1, CHOICES_BETWEEN_CLOCKS * robot_count // max(len(self), 1))
        for robot in range(0, robot_count, batch):
            if robot and problem.seconds_left() <= 0:
                break
            table.undominated(robot, min(robot + batch, robot_count), patience, kept)
        return np.sort(order[kept > 0])
