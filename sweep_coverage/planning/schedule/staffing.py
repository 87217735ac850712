"""Fill a timeline shift by shift, sparing the points that are short of energy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.schedule.sensor_pool import BRIEFEST, NOBODY, SensorPool, Shift
from sweep_coverage.planning.schedule.timeline import Timeline

SENSORS_A_REPRICING = 1000
GRACE_SHIFTS = 200
"""Shifts that are still added once time is up, so that a small schedule is never cut short."""


@dataclass(frozen=True)
class StaffingStyle:
    """How few hand-overs are traded against wasting no energy."""

    staying: float
    """The share of its price that a sensor costs if it is already awake."""
    waking: float
    """What waking a sensor costs, where covering the poorest point costs 1."""
    rounds: int
    """Of local search for each team."""


STEADY = StaffingStyle(0.3, 1.0, 10)
BALANCED = StaffingStyle(0.6, 0.02, 40)
THRIFTY = StaffingStyle(0.9, 1e-4, 60)
PAINSTAKING = StaffingStyle(0.96, 1e-5, 300)


def staff(
    pool: SensorPool,
    problem: Problem,
    aim: float,
    style: StaffingStyle,
    core_shifts: Sequence[Shift] = (),
    seed: int = 0,
) -> Timeline:
    """Return a timeline that lasts as long as teams can be found, hoping for ``aim`` seconds.

    The ``core_shifts`` give the first shifts some of their members, whose energy is kept for that.
    """
    staffing = _Staffing(pool, problem, aim, style, seed)
    overlap = problem.scenario.overlap
    outlays = [
        overlap * ~np.isin(team, core_shifts[index - 1][0]) if index and overlap else 0.0
        for index, (team, _) in enumerate(core_shifts)
    ]
    for (team, seconds), outlay in zip(core_shifts, outlays, strict=True):
        staffing.reserved[team] += seconds + outlay
    for (team, seconds), outlay in zip(core_shifts, outlays, strict=True):
        staffing.reserved[team] -= outlay
        if not staffing.serve(team, seconds):
            break
    staffing.reserved[:] = 0.0
    staffing.serve(NOBODY, np.inf)
    return staffing.timeline


class _Staffing:
    def __init__(
        self, pool: SensorPool, problem: Problem, aim: float, style: StaffingStyle, seed: int
    ) -> None:
        self.pool, self.problem, self.aim, self.style = pool, problem, aim, style
        self.timeline = Timeline(pool, problem.scenario.overlap)
        self.team_builder = pool.team_builder(seed)
        self.by_point = pool.strengths.T.tocsr()
        self.tilts = np.random.default_rng(seed).uniform(1.0, 1.02, len(pool))
        self.reserved = np.zeros(len(pool))
        self.team = NOBODY
        self.grace = GRACE_SHIFTS
        self._reprice()

    def serve(self, start: Integers, seconds: float) -> bool:
        """Add shifts that include a start for so long, and return whether that was possible."""
        while seconds > 1e-9 * self.aim:
            is_late = self.problem.seconds_left() <= 0
            self.grace -= is_late
            free = self.timeline.available() - self.reserved
            prices = self._prices(free)
            prices[start] = 0.0
            staying = np.union1d(start, self.team[prices[self.team] < np.inf])
            team = self.team_builder.build(
                prices, staying, self.order, 0 if is_late else self.style.rounds
            )
            if team is None or self.grace < 0:
                return False
            free[start] = np.inf
            length = min(seconds, free[team].min())
            self.timeline.add(team, length)
            self.team = team
            self.reserved[start] -= length
            seconds -= length
            if len(self.timeline.changes) % (1 + len(free) // SENSORS_A_REPRICING) == 0:
                self._reprice()
        return True

    def _to_go(self) -> float:
        return max(self.aim - self.timeline.lifetime, 0.02 * self.aim)

    def _reprice(self) -> None:
        """Price the points by how little energy is left round them, and sensors by their points."""
        supplies = self.by_point @ np.maximum(self.timeline.left, 0.0)
        self.order = np.argsort(supplies, kind="stable").astype(np.longlong)
        spare = (supplies - supplies.min()) / (0.1 * self._to_go() + 0.005 * self.aim)
        self.scarcities = self.tilts * (self.pool.strengths @ (1.0 + spare) ** -2.0)

    def _prices(self, free: Floats) -> Floats:
        to_go = self._to_go()
        lasting = np.clip(free, BRIEFEST, to_go)
        brevity = 1.0 / (0.1 + lasting / min(to_go, self.pool.typical_energy))
        prices = self.scarcities * (1.0 + 0.01 * brevity + self.timeline.overlap / lasting)
        prices += self.style.waking * brevity
        prices[self.team] = self.style.staying * self.scarcities[self.team]
        prices[free <= BRIEFEST] = np.inf
        return np.asarray(prices)
