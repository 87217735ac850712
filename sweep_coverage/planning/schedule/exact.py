"""The longest lifetime, with few hand-overs.

Few points are short of energy. Column generation solves for those alone, which bounds the lifetime,
and the other points are staffed round their shifts. Points that this fails join the first ones.
If the bound is still not met, column generation runs on all the points.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.model.geometry import Integers
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.schedule import matching
from sweep_coverage.planning.schedule.bound import supply_bound
from sweep_coverage.planning.schedule.column_generation import ColumnGeneration
from sweep_coverage.planning.schedule.sensor_pool import BRIEFEST, SensorPool, Shift
from sweep_coverage.planning.schedule.sequence import fitted, in_order
from sweep_coverage.planning.schedule.staffing import (
    BALANCED,
    PAINSTAKING,
    STEADY,
    THRIFTY,
    StaffingStyle,
    staff,
)
from sweep_coverage.planning.schedule.timeline import Timeline

EQUAL = 5e-7
"""Lifetimes that differ by a smaller share are equal."""
ROUGHLY = 2e-3
MOST_SENSORS_IN_CORE = 300
SENSORS_STAFFED = 800
"""Staffing is tried again with other seeds until it has dealt with so many sensors in all."""
MOST_TRIES = 12
SECONDS_TO_FINISH = 1e-4
"""For each sensor, to tidy, report and check the schedule."""


def solve(problem: Problem) -> Solution:
    pool = SensorPool.of(problem)
    finishing = SECONDS_TO_FINISH * len(pool) / max(problem.seconds_left(), 1e-3)
    search = _ScheduleSearch(with_share(problem, max(0.6, 0.95 - finishing)), pool)
    search.run()
    return search.best.solution(problem, search.bound)


class _ScheduleSearch:
    def __init__(self, problem: Problem, pool: SensorPool) -> None:
        self.problem, self.pool = problem, pool
        self.overlap = problem.scenario.overlap
        self.head_start = pool.head_start(self.overlap)
        self.bound = supply_bound(pool, self.overlap)
        self.best = Timeline(pool, self.overlap)
        self.core_shifts: Sequence[Shift] = []
        """That of the best timeline."""

    @property
    def is_best(self) -> bool:
        return self.best.lifetime >= self.bound * (1 - EQUAL)

    def run(self) -> None:
        for style in (BALANCED, THRIFTY):
            if not self.is_best and (style is BALANCED or self.problem.seconds_left() > 0):
                self._staff(self.bound, style)
        if not self._solve_cores():
            self._solve_whole()
        self._try_other_ways()

    def _is_over(self) -> bool:
        return self.is_best or self.problem.seconds_left() <= 0

    def _solve_cores(self) -> bool:
        """Solve for ever more of the poorest points, and return whether that was enough."""
        rested = self.pool.less(self.overlap)
        core = np.array([rested.supplies().argmin()])
        teams: list[Integers] = []
        while not self._is_over():
            columns = ColumnGeneration(rested.of_points(core), teams, self.bound, self.problem.seed)
            columns.approach(with_share(self.problem, 0.1), ROUGHLY)
            timeline, aim = self._staff_round(columns)
            if timeline.lifetime >= aim * (1 - EQUAL) and not columns.is_best:
                columns.solve(with_share(self.problem, 0.5))
                timeline, aim = self._staff_round(columns)
            columns.prove_bound(with_share(self.problem, 0.05))
            self.bound = min(self.bound, self.head_start + columns.bound)
            if timeline.lifetime >= aim * (1 - EQUAL):
                return columns.is_best
            teams = [team for team, _ in columns.shifts]
            left = self.pool.strengths.T @ np.where(
                timeline.available() > BRIEFEST, timeline.left, 0
            )
            left[core] = np.inf
            core = np.union1d(core, np.argsort(left, kind="stable")[: 1 + len(core)])
            if 3 * len(core) > len(left) or (
                len(core) > 3 and len(columns.sensors) > MOST_SENSORS_IN_CORE
            ):
                break
        return self.is_best

    def _solve_whole(self) -> None:
        if not self._is_over():
            self._staff(self.bound, PAINSTAKING)
        if not self._is_over():
            best = self.best.teams()
            teams = np.split(best.indices, best.indptr[1:-1])
            columns = ColumnGeneration(
                self.pool.less(self.overlap), teams, self.bound, self.problem.seed
            )
            columns.solve(with_share(self.problem, 0.88))
            self._staff_round(columns)

    def _staff_round(self, columns: ColumnGeneration) -> tuple[Timeline, float]:
        """Staff every point round the columns' shifts. Also returns how long those last."""
        self.bound = min(self.bound, self.head_start + columns.bound)
        core_shifts = in_order(columns.shifts, self.pool, self.problem)
        if self.overlap:
            core_shifts = fitted(core_shifts, self.pool, with_share(self.problem, 0.3))
        aim = sum(seconds for _, seconds in core_shifts) or self.bound
        return self._staff(aim, THRIFTY, core_shifts), aim

    def _try_other_ways(self) -> None:
        """Look for as long a lifetime with fewer hand-overs, or a longer one if that may exist."""
        core_shifts = self.core_shifts
        for attempt in range(min(MOST_TRIES, 2 + SENSORS_STAFFED // len(self.pool))):
            if self.problem.seconds_left() <= 0 or (self.is_best and not self.best.hand_overs):
                break
            styles = (STEADY, BALANCED) if self.is_best else (THRIFTY, BALANCED)
            kept = core_shifts if attempt % 4 < 2 else []
            self._staff(self.bound, styles[attempt % 2], kept, 1 + attempt)
        if not self._is_over():
            with suppress(UnsupportedError):
                self._offer(matching.timeline_of(self.problem, self.pool), [])

    def _staff(
        self, aim: float, style: StaffingStyle, core_shifts: Sequence[Shift] = (), attempt: int = 0
    ) -> Timeline:
        seed = self.problem.seed + attempt
        timeline = staff(self.pool, self.problem, aim, style, core_shifts, seed)
        self._offer(timeline, core_shifts)
        return timeline

    def _offer(self, timeline: Timeline, core_shifts: Sequence[Shift]) -> None:
        if timeline.lifetime < self.best.lifetime * (1 - EQUAL / 10):
            return
        tidied = timeline.tidied()
        longer = timeline.lifetime > self.best.lifetime * (1 + EQUAL / 10)
        if longer or tidied.hand_overs < self.best.hand_overs:
            self.best, self.core_shifts = tidied, core_shifts
            self.problem.progress(tidied.lifetime, self.bound)
