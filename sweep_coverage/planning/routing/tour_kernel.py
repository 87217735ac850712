# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="valid-type, name-defined, index, attr-defined"
"""Chained Lin-Kernighan search on one tour, by leg times alone.

A chain opens the tour into a path and keeps reversing a prefix of it. The reversals are only
noted, and places are looked up through them, so a chain that fails costs nothing to take back.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.sweep_coverage.planning.routing.driving import (
    Costs,
    leg_seconds,
    random_below,
    read_costs,
)

WIDTH = cython.declare(cython.int, 10)
DEEPEST = cython.declare(cython.int, 25)
KICK_WALK = cython.declare(cython.int, 12)
JOURNAL_SIZE = cython.declare(cython.int, 4096)

Link = cython.struct(end=cython.int, joined=cython.int, freed=cython.int, prefix=cython.int)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
@cython.inline
def reflected(index: cython.int, prefix: cython.int) -> cython.int:
    return prefix - index if index <= prefix else index


@cython.final
@cython.cclass
class Tour:
    """A cycle through some of the places. An open route is a cycle through a gap."""

    vehicle: object
    costs: Costs
    random: uint64_t
    neighbours: cython.int[:, ::1]
    candidates: cython.int[:, ::1]
    candidate_seconds: cython.double[:, ::1]
    order: cython.int[::1]
    position: cython.int[::1]
    queue: cython.int[::1]
    queued: cython.char[::1]
    journal: cython.int[:, ::1]
    journalled: cython.int
    waiting: cython.int
    count: cython.int
    gap: cython.int
    ends: list
    tied_first: cython.int
    tied_last: cython.int
    tolerance: cython.double
    anchor: cython.int
    origin: cython.int
    direction: cython.int
    links: Link[32]
    best_gain: cython.double
    best_depth: cython.int
    seconds = cython.declare(cython.double, visibility="readonly")

    def __init__(self, neighbours: Any, seed: int) -> None:
        size = len(neighbours) + 1
        self.neighbours, self.random, self.gap = neighbours, seed, size - 1
        self.candidates = np.empty((size, WIDTH + 1), dtype=np.int32)
        self.candidate_seconds = np.empty((size, WIDTH))
        self.order, self.queue = np.empty((2, size), dtype=np.int32)
        self.position = np.full(size, -1, dtype=np.int32)
        self.queued = np.zeros(size, dtype=np.int8)
        self.journal = np.empty((JOURNAL_SIZE, 2), dtype=np.int32)

    def load(self, vehicle: Any, points: Any) -> None:
        """Take up a vehicle's route, with every place due to be looked at."""
        ends = [self.gap] * (not vehicle.returns) + [vehicle.start] * (vehicle.start >= 0)
        self.tied_first, self.tied_last = (vehicle.start, self.gap) if len(ends) == 2 else (-1, -1)
        self.take_up(vehicle, np.concatenate([np.array(ends, dtype=np.int32), points]))
        self.ends = ends

    def load_stretch(self, vehicle: Any, points: Any) -> None:
        """Take up part of a route, whose first and last points stay where they are."""
        self.tied_first, self.tied_last, self.ends = points[0], points[len(points) - 1], []
        self.take_up(vehicle, points)

    def take_up(self, vehicle: Any, cycle: Any) -> None:
        self.vehicle = vehicle
        read_costs(cython.address(self.costs), vehicle)
        order, position = np.asarray(self.order), np.asarray(self.position)
        position[order[: self.count]] = -1
        np.asarray(self.queued)[order[: self.count]] = 0
        self.count, self.waiting, self.seconds = len(cycle), 0, 0.0
        order[: self.count], position[cycle] = cycle, np.arange(self.count)
        index: cython.int
        with cython.nogil:
            for index in range(self.count):
                self.seconds += self.leg(self.order[index], self.at(index + 1))
                self.choose_candidates(self.order[index])
            for index in range(self.count):
                self.wake(self.order[index])
                other: cython.int = random_below(cython.address(self.random), index + 1)
                self.queue[index], self.queue[other] = self.queue[other], self.queue[index]
        self.tolerance = 1e-11 * self.seconds + 1e-300

    def points(self) -> Any:
        """Return the points in the order of visit."""
        cycle = np.array(self.order[: self.count])
        first: cython.int = self.ends[len(self.ends) - 1] if self.ends else self.tied_first
        if first >= 0:
            cycle = np.roll(cycle, -self.position[first])
        if self.count > 2 and cycle[1] == self.tied_last:
            cycle = np.roll(cycle[::-1], 1)
        return cycle[~np.isin(cycle, self.ends)]

    def descend(self, chains: cython.int) -> bool:
        """Try at most that many chains. Return whether no more can shorten the tour."""
        with cython.nogil:
            self.settle(chains)
        return self.waiting == 0

    def kick(self, kicks: cython.int) -> None:
        """Perturb and descend that many times, keeping each result that is no longer."""
        before: cython.double
        if self.count < 8:
            return
        with cython.nogil:
            self.settle(1 << 30)
            for _ in range(kicks):
                before, self.journalled = self.seconds, 0
                self.double_bridge()
                self.settle(1 << 30)
                if self.seconds > before and self.journalled <= JOURNAL_SIZE:
                    self.take_back()
                    self.seconds = before

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def leg(self, origin: cython.int, goal: cython.int) -> cython.double:
        if origin == self.gap or goal == self.gap:
            return 0.0
        return leg_seconds(cython.address(self.costs), origin, goal)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_fixed(self, one: cython.int, other: cython.int) -> cython.bint:
        if one == self.tied_last:
            return other == self.tied_first
        return one == self.tied_first and other == self.tied_last

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def wrap(self, index: cython.int) -> cython.int:
        index += self.count if index < 0 else 0
        return index - self.count if index >= self.count else index

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def at(self, index: cython.int) -> cython.int:
        return self.order[self.wrap(index)]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def are_adjacent(self, one: cython.int, other: cython.int) -> cython.bint:
        apart: cython.int = abs(self.position[one] - self.position[other])
        return apart == 1 or apart == self.count - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def choose_candidates(self, place: cython.int) -> cython.void:
        """List the neighbours that are on this tour, nearest first, ending with -1."""
        found: cython.int = 0
        rank: cython.int
        slot: cython.int
        if place != self.gap:
            for rank in range(-1, self.neighbours.shape[1]):
                other: cython.int = self.gap if rank < 0 else self.neighbours[place, rank]
                if other < 0 or found == WIDTH:
                    break
                if self.position[other] < 0:
                    continue
                seconds: cython.double = self.leg(place, other)
                slot = found
                while slot > 0 and self.candidate_seconds[place, slot - 1] > seconds:
                    self.candidates[place, slot] = self.candidates[place, slot - 1]
                    self.candidate_seconds[place, slot] = self.candidate_seconds[place, slot - 1]
                    slot -= 1
                self.candidates[place, slot], self.candidate_seconds[place, slot] = other, seconds
                found += 1
        for slot in range(found, WIDTH + 1):
            self.candidates[place, slot] = -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def wake(self, place: cython.int) -> cython.void:
        if not self.queued[place]:
            self.queued[place] = True
            self.queue[self.waiting] = place
            self.waiting += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reverse(self, first: cython.int, length: cython.int) -> cython.void:
        low: cython.int = self.wrap(first)
        high: cython.int = self.wrap(low + length - 1)
        if self.journalled < JOURNAL_SIZE:
            self.journal[self.journalled, 0], self.journal[self.journalled, 1] = low, length
        self.journalled = min(self.journalled, JOURNAL_SIZE) + 1
        order: cython.p_int = cython.address(self.order[0])
        position: cython.p_int = cython.address(self.position[0])
        swaps: cython.int = length // 2
        while swaps > 0:
            run: cython.int = min(swaps, self.count - low, high + 1)
            for _ in range(run):
                order[low], order[high] = order[high], order[low]
                position[order[low]], position[order[high]] = low, high
                low, high = low + 1, high - 1
            low, high, swaps = self.wrap(low), self.wrap(high), swaps - run

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_back(self) -> cython.void:
        entry: cython.int
        entries: cython.int = self.journalled
        self.journalled = JOURNAL_SIZE
        for entry in range(entries - 1, -1, -1):
            self.reverse(self.journal[entry, 0], self.journal[entry, 1])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def settle(self, chains: cython.int) -> cython.void:
        side: cython.int
        while self.waiting > 0 and chains > 0:
            chains, self.waiting = chains - 1, self.waiting - 1
            self.anchor = self.queue[self.waiting]
            self.queued[self.anchor] = False
            for side in range(2):
                self.direction = 2 * side - 1
                self.origin = self.wrap(self.position[self.anchor] + self.direction)
                end: cython.int = self.order[self.origin]
                self.best_gain, self.best_depth = self.tolerance, 0
                if not self.is_fixed(self.anchor, end):
                    self.extend(0, end, self.leg(self.anchor, end))
                if self.best_depth > 0:
                    self.commit()
                    break

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def extend(self, depth: cython.int, end: cython.int, gain: cython.double) -> cython.void:
        """Join the path's loose end to a neighbour, and cut the edge before that neighbour."""
        scores = cython.declare(cython.double[16])
        choices = cython.declare(Link[16])
        found: cython.int = 0
        rank: cython.int
        level: cython.int
        for rank in range(WIDTH):
            joined: cython.int = self.candidates[end, rank]
            if joined < 0 or gain - self.candidate_seconds[end, rank] <= self.best_gain:
                break
            if joined == self.anchor or self.are_adjacent(end, joined):
                continue
            index: cython.int = self.wrap((self.position[joined] - self.origin) * self.direction)
            for level in range(depth):
                index = reflected(index, self.links[level].prefix)
            prefix: cython.int = index - 1
            index = prefix
            for level in range(depth - 1, -1, -1):
                index = reflected(index, self.links[level].prefix)
            freed: cython.int = self.at(self.origin + index * self.direction)
            if self.are_adjacent(joined, freed) and not self.is_fixed(joined, freed):
                scores[found] = self.leg(joined, freed) - self.candidate_seconds[end, rank]
                choices[found] = Link(end, joined, freed, prefix)
                found += 1
        for _ in range(min(found, 5 if depth == 0 else 3 if depth == 1 else 1)):
            best: cython.int = 0
            for rank in range(1, found):
                best = rank if scores[rank] > scores[best] else best
            self.links[depth], freed = choices[best], choices[best].freed
            reached: cython.double = gain + scores[best]
            scores[best] = -1e300
            closed: cython.double = reached - self.leg(freed, self.anchor)
            if closed > self.best_gain:
                self.best_gain, self.best_depth = closed, depth + 1
            if depth + 1 < DEEPEST:
                self.extend(depth + 1, freed, reached)
            if self.best_depth > 0:
                return

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def commit(self) -> cython.void:
        level: cython.int
        for level in range(self.best_depth):
            first: cython.int = self.position[self.links[level].end]
            last: cython.int = self.position[self.links[level].freed]
            if self.at(first - 1) != self.anchor:
                first, last = last, first
            length: cython.int = self.wrap(last - first) + 1
            if 2 * length <= self.count:
                self.reverse(first, length)
            else:
                self.reverse(last + 1, self.count - length)
            self.wake(self.links[level].end)
            self.wake(self.links[level].joined)
            self.wake(self.links[level].freed)
        self.wake(self.anchor)
        self.seconds -= self.best_gain

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def double_bridge(self) -> cython.void:
        """Cut four edges that lie near each other, and swap two of the pieces."""
        random: cython.pointer(uint64_t) = cython.address(self.random)
        cuts = cython.declare(cython.int[8])
        cut: cython.int
        slot: cython.int
        place: cython.int = self.order[random_below(random, self.count)]
        for cut in range(4):
            for _ in range(KICK_WALK):
                step: cython.int = self.candidates[place, random_below(random, WIDTH)]
                place = step if 0 <= step < self.gap else self.at(self.position[place] + 1)
            slot = cut
            while slot > 0 and cuts[slot - 1] > self.position[place]:
                cuts[slot], slot = cuts[slot - 1], slot - 1
            cuts[slot] = self.position[place]
        first: cython.int = 0
        for cut in range(4):
            cuts[cut + 4] = cuts[cut] + self.count
        for cut in range(4):
            if cuts[cut] == cuts[cut + 1] or self.is_fixed(
                self.at(cuts[cut]), self.at(cuts[cut] + 1)
            ):
                return
            if cuts[cut + 3] - cuts[cut] < cuts[first + 3] - cuts[first]:
                first = cut
        for cut in range(4):
            place, step = self.at(cuts[cut]), self.at(cuts[cut] + 1)
            self.seconds += self.leg(place, self.at(cuts[(cut + 2) % 4] + 1)) - self.leg(
                place, step
            )
            self.wake(place)
            self.wake(step)
        for cut in range(first, first + 3):
            self.reverse(cuts[cut] + 1, cuts[cut + 1] - cuts[cut])
        self.reverse(cuts[first] + 1, cuts[first + 3] - cuts[first])
