# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type"
"""Cheap teams of sensors that cover every point, by greedy choice and local search."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

Index = cython.typedef(cython.Py_ssize_t)
Bits = cython.typedef(cython.ulonglong)

ENOUGH = cython.declare(cython.double, 1.0 - 1e-9)


@cython.final
@cython.cclass
class TeamBuilder:
    """Builds one team at a time from a sparse matrix of strengths, indexed [sensor, point]."""

    rows: cython.longlong[::1]
    points: cython.longlong[::1]
    strengths: cython.double[::1]
    columns: cython.longlong[::1]
    sensors: cython.longlong[::1]
    prices: cython.double[::1]
    levels: cython.double[::1]
    is_member: cython.uchar[::1]
    members: cython.longlong[::1]
    size: Index
    random_state: Bits

    def __init__(self, strengths: Any, seed: Bits) -> None:
        by_point = strengths.tocsc()
        self.rows = strengths.indptr.astype(np.longlong)
        self.points = strengths.indices.astype(np.longlong)
        self.strengths = strengths.data
        self.columns = by_point.indptr.astype(np.longlong)
        self.sensors = by_point.indices.astype(np.longlong)
        self.levels = np.zeros(strengths.shape[1])
        self.is_member = np.zeros(strengths.shape[0], dtype=np.uint8)
        self.members = np.zeros(strengths.shape[0], dtype=np.longlong)
        self.size = 0
        self.random_state = seed

    def build(
        self,
        prices: cython.double[::1],
        start: np.ndarray,
        order: cython.longlong[::1],
        rounds: Index = 0,
    ) -> Any:
        """Complete a start to a team with no needless member, or return None if there is none.

        Points are served in ``order``. A sensor with an infinite price cannot join. Each of the
        ``rounds`` replaces a few members, and keeps the result unless it is dearer.
        """
        given: cython.longlong[::1] = start.astype(np.longlong)
        best: cython.longlong[::1] = np.empty(self.members.shape[0], dtype=np.longlong)
        best_size: Index = 0
        least: cython.double = INFINITY
        attempt: Index
        slot: Index
        self.prices = prices
        with cython.nogil:
            self._reset(given, given.shape[0])
            for attempt in range(rounds + 1):
                if attempt:
                    self._dismiss_some()
                if not self._complete(order, 0.5 if attempt else 0.0):
                    break
                cost: cython.double = self._prune()
                if cost <= least:
                    least, best_size = cost, self.size
                    for slot in range(best_size):
                        best[slot] = self.members[slot]
                else:
                    self._reset(best, best_size)
        return np.sort(best[:best_size]).astype(np.int64) if least < INFINITY else None

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _reset(self, team: cython.longlong[::1], size: Index) -> cython.void:
        slot: Index
        for slot in range(self.size):
            self.is_member[self.members[slot]] = False
        self.size = 0
        self.levels[:] = 0.0
        for slot in range(size):
            self._join(team[slot])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _join(self, sensor: Index) -> cython.void:
        entry: Index
        self.is_member[sensor] = True
        self.members[self.size] = sensor
        self.size += 1
        for entry in range(self.rows[sensor], self.rows[sensor + 1]):
            self.levels[self.points[entry]] += self.strengths[entry]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _leave(self, slot: Index) -> cython.void:
        entry: Index
        sensor: Index = self.members[slot]
        self.is_member[sensor] = False
        self.size -= 1
        self.members[slot] = self.members[self.size]
        for entry in range(self.rows[sensor], self.rows[sensor + 1]):
            self.levels[self.points[entry]] -= self.strengths[entry]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _dismiss_some(self) -> cython.void:
        """Dismiss most of the members that serve one or two of some member's points."""
        entry: Index
        slot: Index
        _turn: Index
        anchor: Index = self.members[cython.cast(Index, self._random() * self.size)]
        count: Index = self.rows[anchor + 1] - self.rows[anchor]
        for _turn in range(1 + (self._random() < 0.6)):
            point: Index = self.points[
                self.rows[anchor] + cython.cast(Index, self._random() * count)
            ]
            for entry in range(self.columns[point], self.columns[point + 1]):
                if self.is_member[self.sensors[entry]] and self._random() < 0.7:
                    for slot in range(self.size):
                        if self.members[slot] == self.sensors[entry]:
                            self._leave(slot)
                            break

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _complete(self, order: cython.longlong[::1], noise: cython.double) -> cython.bint:
        """For each point that lacks strength, take the sensor that adds most for its price."""
        turn: Index
        entry: Index
        count: Index = order.shape[0]
        offset: Index = cython.cast(Index, self._random() * count) if noise > 0 else 0
        for turn in range(count):
            point: Index = order[(turn + offset) % count]
            while self.levels[point] < ENOUGH:
                best: Index = -1
                least: cython.double = INFINITY
                for entry in range(self.columns[point], self.columns[point + 1]):
                    sensor: Index = self.sensors[entry]
                    price: cython.double = self.prices[sensor] * (1.0 + noise * self._random())
                    most: Index = self.rows[sensor + 1] - self.rows[sensor]
                    if not self.is_member[sensor] and price < least * most:
                        price /= self._added(sensor)
                        if price < least:
                            least, best = price, sensor
                if best < 0:
                    return False
                self._join(best)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _added(self, sensor: Index) -> cython.double:
        entry: Index
        added: cython.double = 1e-12
        for entry in range(self.rows[sensor], self.rows[sensor + 1]):
            added += max(0.0, min(self.strengths[entry], 1.0 - self.levels[self.points[entry]]))
        return added

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _prune(self) -> cython.double:
        """Dismiss needless members, the dearest first, and return the team's price."""
        slot: Index
        while True:
            dearest: Index = -1
            cost: cython.double = 0.0
            for slot in range(self.size):
                sensor: Index = self.members[slot]
                cost += self.prices[sensor]
                if dearest >= 0 and self.prices[sensor] <= self.prices[self.members[dearest]]:
                    continue
                if self._is_needless(sensor):
                    dearest = slot
            if dearest < 0:
                return cost
            self._leave(dearest)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_needless(self, sensor: Index) -> cython.bint:
        entry: Index
        for entry in range(self.rows[sensor], self.rows[sensor + 1]):
            if self.levels[self.points[entry]] - self.strengths[entry] < ENOUGH:
                return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _random(self) -> cython.double:
        """Return a number from 0 up to 1, by Marsaglia's xorshift."""
        self.random_state ^= self.random_state << 13
        self.random_state ^= self.random_state >> 7
        self.random_state ^= self.random_state << 17
        return (self.random_state >> 11) / 9007199254740992.0
