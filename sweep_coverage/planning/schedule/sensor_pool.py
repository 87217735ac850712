"""The sensors of a schedule: what each adds to each point, and how long each can stay awake."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_matrix

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering.cover_figures import no_cover
from sweep_coverage.planning.covering.linear_sensing import ENOUGH, SensorModel, starts_of, totals
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.schedule.teams_kernel import TeamBuilder

Shift: TypeAlias = "tuple[Integers, float]"
"""A team of sensors, and the seconds for which it is awake."""
NOBODY = np.empty(0, dtype=np.int64)
BRIEFEST = 1e-5
"""Less energy than this many seconds is none."""


@dataclass(frozen=True)
class SensorPool:
    strengths: csr_matrix
    """Indexed [sensor, point]."""
    energies: Floats

    @staticmethod
    def of(problem: Problem) -> SensorPool:
        """Return the scenario's pool. Raises NoPlanError if all awake leave a point open."""
        scenario, model = problem.scenario, SensorModel.of(problem)
        for robot in scenario.robots:
            if robot.energy is None:
                raise InputError(f"robot {robot.name!r} has no energy, which schedule needs")
        energies = np.array([robot.energy for robot in scenario.robots], dtype=float)
        strengths = model.strengths(starts_of(scenario))
        everyone, living = totals(strengths), totals(strengths[energies > BRIEFEST])
        if (living < ENOUGH).any():
            sensing = model.sensing
            sight = "" if model.site.map is None or sensing.through_walls else " and in sight"
            weak = f"all robots in range together miss the threshold of {sensing.threshold:g}"
            reasons = [
                (everyone == 0, f"no robot is within the range of {sensing.range:g} m{sight}"),
                ((everyone > 0) & (everyone < ENOUGH), weak),
                ((everyone >= ENOUGH) & (living < ENOUGH), "robots needed there have no energy"),
            ]
            raise no_cover(scenario, reasons)
        return SensorPool(strengths, energies)

    def __len__(self) -> int:
        return len(self.energies)

    @cached_property
    def typical_energy(self) -> float:
        return float(self.energies[self.energies > 0].mean()) if self.energies.any() else 1.0

    def of_points(self, points: Integers) -> SensorPool:
        """Return the pool that has only some points to cover."""
        return SensorPool(self.strengths[:, points].sorted_indices(), self.energies)

    def less(self, seconds: float) -> SensorPool:
        """Return the pool with that much less energy for each sensor."""
        return SensorPool(self.strengths, np.maximum(self.energies - seconds, 0.0))

    def supplies(self) -> Floats:
        """Return how long each point could stay covered if no strength were wasted."""
        return np.asarray(self.strengths.T @ self.energies)

    def head_start(self, overlap: float) -> float:
        """Return how much of the first overlap can be covered. All who serve then wake at zero."""
        energies = np.unique(np.minimum(self.energies, overlap))

        def falls_short(energy: float) -> bool:
            return bool((totals(self.strengths[self.energies >= energy]) < ENOUGH).any())

        return float(energies[max(bisect_left(energies, True, key=falls_short) - 1, 0)])

    def team_builder(self, seed: int) -> TeamBuilder:
        return TeamBuilder(self.strengths, 1 + int(np.random.default_rng(seed).integers(2**62)))


def team_matrix(teams: list[Integers], sensor_count: int) -> csr_matrix:
    """Return ones, indexed [team, sensor]."""
    ends = np.cumsum([0, *map(len, teams)])
    members = np.concatenate([NOBODY, *teams])
    return csr_matrix((np.ones(len(members)), members, ends), shape=(len(teams), sensor_count))
