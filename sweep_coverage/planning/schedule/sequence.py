"""Put shifts in an order with few hand-overs, and fit their lengths to what those cost."""

from __future__ import annotations

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering.highs import Program, solve_linear
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.schedule.sensor_pool import SensorPool, Shift, team_matrix

MOST_TRIES_TO_DROP = 150
MOST_PASSES = 5


def in_order(shifts: list[Shift], pool: SensorPool, problem: Problem) -> list[Shift]:
    """Order shifts by nearest neighbour and 2-opt, where a step costs the sensors that change."""
    if len(shifts) < 3:
        return shifts
    # The ring closes through an empty team, which stands for the start and the end.
    teams = team_matrix([shifts[0][0][:0], *(team for team, _ in shifts)], len(pool))
    shared = (teams @ teams.T).toarray()
    changes = np.add.outer(shared.diagonal(), shared.diagonal()) - 2 * shared
    ring = _nearest_neighbours(changes)
    for _ in range(MOST_PASSES):
        if problem.seconds_left() <= 0 or not _reverse_stretches(ring, changes):
            break
    return [shifts[index - 1] for index in ring[1:-1]]


def _nearest_neighbours(changes: Floats) -> Integers:
    ring, barred = [0], np.zeros(len(changes))
    while len(ring) < len(changes):
        barred[ring[-1]] = np.inf
        ring.append(int(np.argmin(changes[ring[-1]] + barred)))
    return np.array([*ring, 0])


def _reverse_stretches(ring: Integers, changes: Floats) -> bool:
    improved = False
    for first in range(1, len(ring) - 2):
        before, lasts, afters = ring[first - 1], ring[first + 1 : -1], ring[first + 2 :]
        saved = changes[before, ring[first]] + changes[lasts, afters]
        saved -= changes[before, lasts] + changes[ring[first], afters]
        if saved.max() > 0:
            end = first + 2 + int(saved.argmax())
            ring[first:end] = ring[first:end][::-1].copy()
            improved = True
    return improved


def fitted(shifts: list[Shift], pool: SensorPool, problem: Problem) -> list[Shift]:
    """Return the shifts with lengths that leave energy for each overlap.

    Short shifts are dropped where their hand-overs cost more than they give.
    """
    best = _retimed(shifts, pool, problem)
    tries, kept = 0, 0
    while kept < len(best) and tries < MOST_TRIES_TO_DROP and problem.seconds_left() > 0:
        shortest = np.argsort([seconds for _, seconds in best], kind="stable")[kept]
        trial = _retimed(best[:shortest] + best[shortest + 1 :], pool, problem)
        if _total(trial) >= _total(best):
            best = trial
        else:
            kept += 1
        tries += 1
    return best


def _retimed(shifts: list[Shift], pool: SensorPool, problem: Problem) -> list[Shift]:
    """Return the longest lengths for shifts in this order, without those that get none."""
    while shifts:
        teams = team_matrix([team for team, _ in shifts], len(pool))
        wakes = np.asarray((teams[1:] > teams[:-1]).sum(axis=0)).ravel()
        energies = np.maximum(pool.energies - problem.scenario.overlap * wakes, 0.0)
        program = Program(-np.ones(len(shifts)), teams.T, energies, np.inf)
        lengths = solve_linear(program, problem).x
        if lengths is None:
            return []
        idle = np.flatnonzero(lengths <= 1e-9 * pool.energies.max())
        if not len(idle):
            return [
                (team, float(length)) for (team, _), length in zip(shifts, lengths, strict=True)
            ]
        # Dropping a shift frees energy, which may make others worth having.
        dropped = sorted(idle, key=lambda index: shifts[index][1])[: 1 + len(idle) // 2]
        shifts = [shift for index, shift in enumerate(shifts) if index not in dropped]
    return shifts


def _total(shifts: list[Shift]) -> float:
    return sum(seconds for _, seconds in shifts)
