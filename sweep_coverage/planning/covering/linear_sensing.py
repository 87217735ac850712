"""The points to be covered, and how much a sensor adds to each from a given location."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.model.scenario import Scenario, Sensing
from sweep_coverage.planning.problem import Problem
from sweep_coverage.site.sensing import SLACK, pairs_in_view, probability_at, shortened
from sweep_coverage.site.site import Site

ENOUGH = 1.0 - 1e-9
"""The total strength that covers a point."""
HELP_CREDIT = 1e-3
CLOSEST = 1e-3
"""Metres from a point at which a sensor is tried if no distance gives the strength wanted."""
ROUNDING = 1e-8
"""How far a probability may miss the threshold. Plans do not lean on the checker's wider slack."""


@dataclass(frozen=True)
class SensorModel:
    """A sensing model made linear.

    A sensor's strength at a point is its -log(1 - detection), as a share of what the threshold
    demands. Strengths add up, and a point is covered where they reach 1.
    """

    site: Site
    sensing: Sensing
    targets: Floats
    tolerance: float = 0.0
    """How far off its post a sensor may be. ``sensing`` is already shorter by as much."""
    rounded_to: tuple[float, ...] = ()
    """For a bound: rising radii. Between two, a sensor is as strong as just past the inner."""
    nearer_by: float = 0.0
    """For a bound: every sensor counts as this many metres nearer than it is."""

    @staticmethod
    def of(problem: Problem) -> SensorModel:
        scenario = problem.scenario
        if scenario.sensing is None:
            raise InputError(f"sensing is missing, and task {scenario.task!r} needs it")
        targets = np.array([point.position for point in scenario.points], dtype=float)
        sensing = shortened(scenario.sensing, scenario.tolerance)
        model = SensorModel(problem.site, sensing, targets.reshape(-1, 2), scenario.tolerance)
        # No number of unsure sensors makes detection certain.
        return model.alone() if scenario.sensing.threshold >= 1.0 else model

    @cached_property
    def weakest(self) -> float:
        """The strength at the very edge of the range."""
        return float(self._uncapped(np.array([self.sensing.range]))[0])

    @property
    def cooperates(self) -> bool:
        """Whether some sensors in range are too weak to cover a point alone."""
        return self.weakest < 1.0

    def distance_for(self, strength: float) -> float:
        """Return the farthest that a sensor can be from a point and still have that strength."""
        sensing = self.sensing
        if sensing.sure_range is None or strength <= self.weakest:
            return sensing.range
        chance = 1.0 - (1.0 - sensing.threshold) ** strength
        beyond = max(0.0, -math.log(chance) / sensing.decay - 10 * ROUNDING)
        distance = sensing.sure_range + beyond
        return min(sensing.range, distance if distance >= 0 else CLOSEST)

    def radii(self) -> tuple[float, ...]:
        """Return the rising distances at which a sensor has the strengths that combine best."""
        if self.rounded_to:
            return self.rounded_to
        levels = [1.0, 0.5]
        if self.weakest < 0.45:
            levels += [self.weakest, 1 - self.weakest if self.weakest > 0.15 else 0.25]
        return tuple(sorted({self.distance_for(level) for level in levels}))

    def optimistic(self) -> SensorModel:
        """Return a model in the open plane that is nowhere weaker, and has finite subareas."""
        radii = {*self.radii(), self.sensing.range}
        if self.weakest >= 0.45:
            radii = {self.distance_for(1.0), self.sensing.range}
        return replace(self, site=Site(), rounded_to=tuple(sorted(radii)))

    def alone(self) -> SensorModel:
        """Return the plain disk within which one sensor reaches the threshold."""
        disk = replace(self.sensing, range=self.distance_for(1.0), sure_range=None)
        return replace(self, sensing=disk)

    def strength_at(self, distances: Floats) -> Floats:
        """Return a sensor's strength at each distance, with nothing in the way.

        A strength short of 1 needs a partner, so it is cut to what the weakest partner leaves
        over. The same sets of sensors then cover a point, and linear programs are tighter.
        """
        distances = np.maximum(distances - self.nearer_by, 0.0)
        if self.rounded_to:
            inner = np.array([0.0, *self.rounded_to])
            band = np.searchsorted(inner[1:] + SLACK, distances)
            distances = np.where(band > 0, inner[band] + 10 * SLACK, 0.0)
        strengths = self._uncapped(distances)
        return np.where(strengths >= 1.0, 1.0, np.minimum(strengths, max(0.5, 1 - self.weakest)))

    def strengths(self, locations: Floats) -> csr_matrix:
        """Return the strength of a sensor on each location, indexed [location, point]."""
        within = self.sensing.range + SLACK + self.nearer_by
        location, point, distance = pairs_in_view(
            self.site, self.sensing, locations, self.targets, within, self.tolerance
        )
        shape = (len(locations), len(self.targets))
        table = csr_matrix((self.strength_at(distance), (location, point)), shape=shape)
        table.eliminate_zeros()
        table.sort_indices()
        return table

    def covered(self, posts: Floats) -> Flags:
        """Return which points the sensors on these posts cover together."""
        return totals(self.strengths(posts)) >= ENOUGH

    def _uncapped(self, distances: Floats) -> Floats:
        demand = -math.log1p(-max(self.sensing.threshold - ROUNDING, 1e-300))
        with np.errstate(divide="ignore", over="ignore"):
            return np.minimum(1.0, -np.log1p(-probability_at(self.sensing, distances)) / demand)


def totals(strengths: csr_matrix) -> Floats:
    """Return the strength that all the rows together give each point."""
    return np.bincount(strengths.indices, strengths.data, strengths.shape[1]).astype(float)


def gains(strengths: csr_matrix, levels: Floats, weights: Floats) -> Floats:
    """Return the weight that each row would newly cover, and a little for what it only helps."""
    before = levels[strengths.indices]
    credit = np.where(before + strengths.data >= ENOUGH, 1.0, HELP_CREDIT * strengths.data)
    added = np.where(before >= ENOUGH, 0.0, credit * weights[strengths.indices])
    rows = np.repeat(np.arange(strengths.shape[0]), np.diff(strengths.indptr))
    return np.bincount(rows, added, strengths.shape[0]).astype(float)


def weights_of(problem: Problem) -> Floats:
    return np.array([point.weight for point in problem.scenario.points], dtype=float)


def starts_of(scenario: Scenario) -> Floats:
    """Return where each robot stands. In these tasks ``plan`` has seen that all have a start."""
    positions = [robot.start.position for robot in scenario.robots if robot.start]
    return np.array(positions, dtype=float).reshape(-1, 2)
