"""Algorithms 5 to 8 of Liu and Zhou (2023): partition, combine, take turns, and match.

The sensors are dealt at random into partitions, which are combined into groups that each cover
every point. The groups serve in turn. Within one, a matching of greatest remaining energy gives
each point a sensor, until the first of those runs out.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering.linear_sensing import ENOUGH, totals
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.schedule.sensor_pool import BRIEFEST, SensorPool
from sweep_coverage.planning.schedule.timeline import Timeline

CELLS_A_SECOND = 1e9
"""More than the matchings get through."""
MOST_CELLS = 30_000_000


def solve(problem: Problem) -> Solution:
    timeline = timeline_of(problem, SensorPool.of(problem))
    was_cut_short = problem.seconds_left() <= 0
    solution = timeline.solution(problem)
    if was_cut_short:
        warning = "matching ran out of time, so its later groups may not be scheduled"
        return replace(solution, warnings=(*solution.warnings, warning))
    return solution


def timeline_of(problem: Problem, pool: SensorPool) -> Timeline:
    groups = combine(pool, partition(pool, np.random.default_rng(problem.seed)))
    point_count = pool.strengths.shape[1]
    cells = sum(len(group) ** 2 * point_count for group in groups)
    too_slow = cells > CELLS_A_SECOND * max(problem.seconds_left(), 1.0)
    if too_slow or max(map(len, groups)) * point_count > MOST_CELLS:
        raise UnsupportedError(
            f"matching cannot schedule {len(pool):,} robots on {point_count:,} points within "
            "its limits of time and memory; use exact"
        )
    timeline = Timeline(pool, problem.scenario.overlap)
    for group in groups:
        strengths = pool.strengths[group].toarray()
        while timeline.lifetime == 0 or problem.seconds_left() > 0:
            energies = timeline.available()[group]
            team = match(strengths, energies)
            if team is None:
                break
            timeline.add(group[team], float(energies[team].min()))
    return timeline


def partition(pool: SensorPool, random: np.random.Generator) -> list[Integers]:
    """Algorithm 5, with as many partitions as the least watched point has sensors."""
    living = np.flatnonzero(pool.energies > BRIEFEST)
    by_point = pool.strengths[living].tocsc()
    count = int(by_point.getnnz(axis=0).min())
    homes = np.full(len(living), -1)
    for sensors in np.split(by_point.indices, by_point.indptr[1:-1]):
        dealt = random.permutation(sensors[homes[sensors] < 0])
        homes[dealt] = (random.integers(count) + np.arange(len(dealt))) % count
    return [living[homes == home] for home in range(count)]


def combine(pool: SensorPool, partitions: list[Integers]) -> list[Integers]:
    """Algorithm 6. Partitions that cannot make another whole group join the last one."""
    waiting = [(sensors, totals(pool.strengths[sensors])) for sensors in partitions]
    waiting.sort(key=lambda entry: -np.count_nonzero(entry[1] >= ENOUGH))
    groups: list[Integers] = []
    while waiting:
        levels = np.zeros(pool.strengths.shape[1])
        taken, passed = [], []
        for sensors, added in waiting:
            if added[levels < ENOUGH].any():
                taken.append(sensors)
                levels += added
            else:
                passed.append((sensors, added))
        if (levels < ENOUGH).any():
            groups[-1] = np.concatenate([groups[-1], *(sensors for sensors, _ in waiting)])
            break
        groups.append(np.concatenate(taken))
        waiting = passed
    return groups


def match(strengths: Floats, energies: Floats) -> Integers | None:
    """Algorithm 8: match points to sensors, and again those still open. None if some stay open."""
    awake = np.zeros(len(energies), dtype=bool)
    while (lacking := strengths[awake].sum(axis=0) < ENOUGH).any():
        asleep = np.flatnonzero(~awake & (energies > BRIEFEST))
        weights = (strengths[np.ix_(asleep, lacking)] > 0) * energies[asleep, None]
        if not weights.any(axis=0).all():
            return None
        sensors, points = linear_sum_assignment(weights, maximize=True)
        awake[asleep[sensors[weights[sensors, points] > 0]]] = True
    return np.flatnonzero(awake)
