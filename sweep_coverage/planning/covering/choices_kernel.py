# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type, operator"
"""The inner loops over robots' choices of post: dominance, pricing and annealing."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, exp, log

Index = cython.typedef(cython.Py_ssize_t)
Bits = cython.typedef(cython.ulonglong)

ENOUGH = cython.declare(cython.double, 1.0 - 1e-9)
PART_CREDIT = cython.declare(cython.double, 0.4)
"""What annealing credits a point that is nearly covered, as a share of its penalty."""
MOST_TRIED = cython.declare(Index, 96)


@cython.final
@cython.cclass
class ChoiceTable:
    """Robot r has the choices from ``first[r]`` up to ``first[r + 1]``. Each has a location,
    which is a row of the sparse matrix of strengths."""

    first: cython.longlong[::1]
    locations: cython.longlong[::1]
    rows: cython.longlong[::1]
    points: cython.longlong[::1]
    strengths: cython.double[::1]
    point_count: Index
    random_state: Bits

    def __init__(self, first: np.ndarray, locations: np.ndarray, strengths: Any) -> None:
        self.first = np.ascontiguousarray(first, dtype=np.longlong)
        self.locations = np.ascontiguousarray(locations, dtype=np.longlong)
        self.rows = strengths.indptr.astype(np.longlong)
        self.points = strengths.indices.astype(np.longlong)
        self.strengths = strengths.data
        self.point_count = strengths.shape[1]

    def undominated(
        self, from_robot: Index, to_robot: Index, patience: Index, kept: cython.uchar[::1]
    ) -> None:
        """Flag each choice unless an earlier one of its robot is as strong at every point.

        A choice is compared in full with at most ``patience`` others.
        """
        sums: cython.double[::1] = np.empty(self.locations.shape[0])
        marks: cython.ulonglong[::1] = np.zeros(self.locations.shape[0], dtype=np.ulonglong)
        survivors: cython.longlong[::1] = np.empty(self.locations.shape[0], dtype=np.longlong)
        robot: Index
        choice: Index
        entry: Index
        rival: Index
        with cython.nogil:
            for robot in range(from_robot, to_robot):
                count: Index = 0
                for choice in range(self.first[robot], self.first[robot + 1]):
                    location: Index = self.locations[choice]
                    mark: Bits = 0
                    total: cython.double = 0.0
                    tries: Index = patience
                    for entry in range(self.rows[location], self.rows[location + 1]):
                        mark |= cython.cast(Bits, 1) << (self.points[entry] & 63)
                        total += self.strengths[entry]
                    kept[choice] = True
                    for rival in range(count - 1, -1, -1):
                        if not mark & ~marks[rival] and sums[rival] >= total - 1e-9:
                            kept[choice] = not self._holds(survivors[rival], location)
                            tries -= 1
                            if not kept[choice] or not tries:
                                break
                    if kept[choice]:
                        marks[count], sums[count], survivors[count] = mark, total, location
                        count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _holds(self, outer: Index, inner: Index) -> cython.bint:
        at: Index = self.rows[outer]
        entry: Index
        for entry in range(self.rows[inner], self.rows[inner + 1]):
            while at < self.rows[outer + 1] and self.points[at] < self.points[entry]:
                at += 1
            if at == self.rows[outer + 1] or self.points[at] != self.points[entry]:
                return False
            if self.strengths[at] < self.strengths[entry] - 1e-12:
                return False
        return True

    def demand(
        self,
        costs: cython.double[::1],
        earnings: cython.double[::1],
        temperature: cython.double,
        shares: cython.double[::1],
    ) -> tuple[float, float]:
        """Spread each robot by Boltzmann's law over its choices' costs less their earnings.

        Sets each location's ``shares`` of robots. Returns the sums over the robots of the smoothed
        least net cost, and of the mean regret.
        """
        odds: cython.double[::1] = np.empty(costs.shape[0])
        soft: cython.double = 0.0
        regret: cython.double = 0.0
        robot: Index
        choice: Index
        with cython.nogil:
            shares[:] = 0.0
            for robot in range(self.first.shape[0] - 1):
                least: cython.double = INFINITY
                total: cython.double = 0.0
                excess: cython.double = 0.0
                for choice in range(self.first[robot], self.first[robot + 1]):
                    odds[choice] = costs[choice] - earnings[self.locations[choice]]
                    least = min(least, odds[choice])
                for choice in range(self.first[robot], self.first[robot + 1]):
                    above: cython.double = odds[choice] - least
                    odds[choice] = exp(-above / temperature) if above < 16 * temperature else 0.0
                    total += odds[choice]
                    excess += odds[choice] * above
                for choice in range(self.first[robot], self.first[robot + 1]):
                    if odds[choice] > 0:
                        shares[self.locations[choice]] += odds[choice] / total
                soft += least - temperature * log(total)
                regret += excess / total
        return soft, regret

    def retreat(self, weights: cython.double[::1], picks: cython.longlong[::1]) -> None:
        """Move each pick to its robot's first choice that covers all that depends on it."""
        levels: cython.double[::1] = np.zeros(self.point_count)
        needed: cython.uchar[::1] = np.zeros(self.point_count, dtype=np.uint8)
        robot: Index
        entry: Index
        point: Index
        with cython.nogil:
            for robot in range(picks.shape[0]):
                self._add(picks[robot], 1.0, levels)
            for robot in range(picks.shape[0]):
                location: Index = self.locations[picks[robot]]
                count: Index = 0
                for entry in range(self.rows[location], self.rows[location + 1]):
                    point = self.points[entry]
                    left: cython.double = levels[point] - self.strengths[entry]
                    if weights[point] > 0 and levels[point] >= ENOUGH and left < ENOUGH:
                        needed[point] = True
                        count += 1
                    levels[point] = left
                choice: Index = self.first[robot]
                while choice < picks[robot] and self._kept(choice, needed, levels) < count:
                    choice += 1
                for entry in range(self.rows[location], self.rows[location + 1]):
                    needed[self.points[entry]] = False
                picks[robot] = choice
                self._add(choice, 1.0, levels)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _kept(self, choice: Index, needed: cython.uchar[::1], levels: cython.double[::1]) -> Index:
        count: Index = 0
        entry: Index
        for entry in range(
            self.rows[self.locations[choice]], self.rows[self.locations[choice] + 1]
        ):
            point: Index = self.points[entry]
            if needed[point] and levels[point] + self.strengths[entry] >= ENOUGH:
                count += 1
        return count

    def anneal(
        self,
        costs: cython.double[::1],
        penalties: cython.double[::1],
        picks: cython.longlong[::1],
        best_picks: cython.longlong[::1],
        best_cost: cython.double,
        temperatures: cython.double[::1],
        seed: Bits,
    ) -> float:
        """At each temperature, let every robot choose again by Boltzmann's law.

        Updates ``picks``, and ``best_picks`` where it beats ``best_cost``. Returns the best cost.
        """
        levels: cython.double[::1] = np.zeros(self.point_count)
        robot: Index
        sweep: Index
        point: Index
        self.random_state = seed
        with cython.nogil:
            for robot in range(picks.shape[0]):
                self._add(picks[robot], 1.0, levels)
            for sweep in range(temperatures.shape[0]):
                cost: cython.double = 0.0
                for robot in range(picks.shape[0]):
                    self._add(picks[robot], -1.0, levels)
                    picks[robot] = self._choose(
                        robot, picks[robot], costs, penalties, levels, temperatures[sweep]
                    )
                    self._add(picks[robot], 1.0, levels)
                    cost += costs[picks[robot]]
                for point in range(self.point_count):
                    cost += penalties[point] * (levels[point] < ENOUGH)
                if cost < best_cost:
                    best_cost = cost
                    best_picks[:] = picks
        return best_cost

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _choose(
        self,
        robot: Index,
        current: Index,
        costs: cython.double[::1],
        penalties: cython.double[::1],
        levels: cython.double[::1],
        temperature: cython.double,
    ) -> Index:
        """Draw from the current choice and a sample of the others, by the Gumbel-max rule."""
        count: Index = self.first[robot + 1] - self.first[robot]
        stride: Index = 1 + count // MOST_TRIED
        other: Index = self.first[robot] + cython.cast(Index, self._random() * stride)
        choice: Index = current
        best: Index = current
        most: cython.double = -INFINITY
        entry: Index
        while choice < self.first[robot + 1]:
            gain: cython.double = -costs[choice]
            for entry in range(
                self.rows[self.locations[choice]], self.rows[self.locations[choice] + 1]
            ):
                level: cython.double = levels[self.points[entry]]
                gain += penalties[self.points[entry]] * (
                    _credit(level + self.strengths[entry]) - _credit(level)
                )
            if gain + 8.0 * temperature > most:
                gain -= temperature * log(-log(self._random()))
                if gain > most:
                    most, best = gain, choice
            choice = other
            other += stride
        return best

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _add(self, choice: Index, sign: cython.double, levels: cython.double[::1]) -> cython.void:
        entry: Index
        for entry in range(
            self.rows[self.locations[choice]], self.rows[self.locations[choice] + 1]
        ):
            levels[self.points[entry]] += sign * self.strengths[entry]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _random(self) -> cython.double:
        """Return a number strictly between 0 and 1, from Knuth's 64-bit congruential generator."""
        self.random_state = self.random_state * cython.cast(Bits, 6364136223846793005) + 1
        return ((self.random_state >> 32) + 0.5) / 4294967296.0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _credit(level: cython.double) -> cython.double:
    return 1.0 if level >= ENOUGH else PART_CREDIT * level
