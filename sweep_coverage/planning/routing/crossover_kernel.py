# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="valid-type, name-defined, index, attr-defined"
"""Edge-assembly crossover, after Nagata and Kobayashi (2013).

Where two tours differ, their edges form cycles that alternate between them. A child is the first
tour with one such cycle switched over, and the subtours that this leaves joined up again.
A tour is held as the two nodes that each node is linked to.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import log
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.sweep_coverage.planning.routing.driving import (
    Costs,
    leg_seconds,
    random_below,
    read_costs,
)

CHILDREN = cython.declare(cython.int, 30)


def cycle_of(links: cython.int[:, :]) -> Any:
    """Return a tour's nodes in order, from node 0."""
    order: cython.int[::1] = np.zeros(len(links), dtype=np.int32)
    unroll(links, order)
    return np.asarray(order)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def unroll(links: cython.int[:, :], order: cython.int[::1]) -> cython.void:
    index: cython.int
    order[0], order[1] = 0, links[0, 0]
    for index in range(2, order.shape[0]):
        order[index] = links[order[index - 1], 0] + links[order[index - 1], 1] - order[index - 2]


@cython.final
@cython.cclass
class EdgeAssembly:
    """Working memory for crossing tours over the given places. The gap of an open route is -1."""

    vehicle: object
    costs: Costs
    random: uint64_t
    count: cython.int
    places: cython.int[::1]
    neighbours: cython.int[:, ::1]
    population: cython.int[:, :, ::1]
    links: cython.int[:, ::1]
    unused: cython.int[:, :, ::1]
    seen: cython.int[:, ::1]
    order: cython.int[::1]
    position: cython.int[::1]
    inside: cython.int[::1]
    members: cython.int[::1]
    path: cython.int[::1]
    cycles: cython.int[::1]
    cycle_starts: cython.int[::1]
    shuffled: cython.int[::1]
    cuts: cython.int[::1]
    subtours: cython.int[::1]
    sizes: cython.int[::1]
    edits: cython.int[:, ::1]
    cycle_count: cython.int
    cut_count: cython.int
    edit_count: cython.int
    gain: cython.double

    def __init__(self, vehicle: Any, places: Any, neighbours: Any, seed: int) -> None:
        count = self.count = len(places)
        self.vehicle, self.places, self.neighbours, self.random = vehicle, places, neighbours, seed
        read_costs(cython.address(self.costs), vehicle)
        self.unused, self.seen = (
            np.zeros((count, 2, 2), np.int32),
            np.full((count, 2), -1, np.int32),
        )
        self.order, self.position, self.inside, self.members = np.zeros((4, count), np.int32)
        self.cuts, self.subtours, self.sizes = np.zeros((3, count), np.int32)
        self.path, self.cycles, self.cycle_starts, self.shuffled = np.zeros(
            (4, 2 * count + 2), np.int32
        )
        self.edits = np.zeros((6 * count, 3), np.int32)

    def cross(self, population: Any, links: Any, partner: cython.int) -> float:
        """Replace a tour's links by its best child with a partner. Return the seconds gained.

        The population is indexed by node, tour and side. The best child gains most for the
        variety of edges that the population loses by it.
        """
        self.population, self.links = population, links
        loose: cython.int[:, :] = links
        index: cython.int
        best: cython.int = -1
        highest: cython.double = 0.0
        with cython.nogil:
            unroll(loose, self.order)
            for index in range(self.count):
                self.position[self.order[index]] = index
            self.find_cycles(partner)
            for index in range(min(self.cycle_count, CHILDREN)):
                pick: cython.int = index + self.below(self.cycle_count - index)
                cycle: cython.int = self.shuffled[pick]
                self.shuffled[pick] = self.shuffled[index]
                if self.make_child(cycle) and self.gain > 1e-9:
                    merit: cython.double = self.gain / max(self.variety_lost(), 1e-9)
                    if merit > highest:
                        best, highest = cycle, merit
                self.take_back()
            self.gain = 0.0
            if best >= 0:
                self.make_child(best)
        return self.gain

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def below(self, limit: cython.int) -> cython.int:
        return random_below(cython.address(self.random), limit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def leg(self, one: cython.int, other: cython.int) -> cython.double:
        if self.costs.start >= 0 and self.costs.end < 0 and one + other == 1:
            return -1e100
        return leg_seconds(cython.address(self.costs), self.places[one], self.places[other])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def find_cycles(self, partner: cython.int) -> cython.void:
        node: cython.int
        side: cython.int
        for node in range(self.count):
            for side in range(2):
                own: cython.int = self.links[node, side]
                other: cython.int = self.population[node, partner, side]
                shared: cython.bint = own == self.population[node, partner, 0]
                shared |= own == self.population[node, partner, 1]
                self.unused[node, 0, side] = -1 if shared else own
                shared = other == self.links[node, 0] or other == self.links[node, 1]
                self.unused[node, 1, side] = -1 if shared else other
        self.cycle_count = 0
        for node in range(self.count):
            while max(self.unused[node, 0, 0], self.unused[node, 0, 1]) >= 0:
                self.walk(node)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def walk(self, node: cython.int) -> cython.void:
        """Follow unused edges of each parent in turn, noting each cycle that closes."""
        length: cython.int = 0
        index: cython.int
        self.path[0], self.seen[node, 0] = node, 0
        while True:
            parent: cython.int = length & 1
            side: cython.int = self.below(2)
            side ^= self.unused[node, parent, side] < 0
            goal: cython.int = self.unused[node, parent, side]
            self.unused[node, parent, side] = -1
            side = self.unused[goal, parent, 0] != node
            self.unused[goal, parent, side] = -1
            node, length = goal, length + 1
            self.path[length] = node
            first: cython.int = self.seen[node, length & 1]
            if first < 0:
                self.seen[node, length & 1] = length
                continue
            filled: cython.int = self.cycle_starts[self.cycle_count]
            for index in range(first, length):
                self.cycles[filled + index - first] = self.path[index + (first & 1)]
                self.seen[self.path[index], index & 1] = -1
            self.shuffled[self.cycle_count] = self.cycle_count
            self.cycle_count += 1
            self.cycle_starts[self.cycle_count] = filled + length - first
            if first == 0:
                return
            length, self.seen[node, first & 1] = first, first

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def relink(self, one: cython.int, other: cython.int, add: cython.bint) -> cython.void:
        side: cython.int = self.links[one, 0] != (-1 if add else other)
        self.links[one, side] = other if add else -1
        side = self.links[other, 0] != (-1 if add else one)
        self.links[other, side] = one if add else -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def edit(self, one: cython.int, other: cython.int, add: cython.bint) -> cython.void:
        self.relink(one, other, add)
        row: cython.int = self.edit_count
        self.edits[row, 0], self.edits[row, 1], self.edits[row, 2] = one, other, add
        self.edit_count += 1
        self.gain += -self.leg(one, other) if add else self.leg(one, other)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_back(self) -> cython.void:
        row: cython.int
        for row in range(self.edit_count - 1, -1, -1):
            self.relink(self.edits[row, 0], self.edits[row, 1], not self.edits[row, 2])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def variety_lost(self) -> cython.double:
        """Return the fall in the entropy of the population's edges."""
        size: cython.int = self.population.shape[1]
        lost: cython.double = 0.0
        row: cython.int
        slot: cython.int
        for row in range(self.edit_count):
            linked: cython.p_int = cython.address(self.population[self.edits[row, 0], 0, 0])
            other: cython.int = self.edits[row, 1]
            before: cython.int = 0
            for slot in range(2 * size):
                before += linked[slot] == other
            after: cython.int = before + 2 * self.edits[row, 2] - 1
            lost += after * log(max(after, 1)) - before * log(max(before, 1))
        return lost

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def piece_of(self, node: cython.int) -> cython.int:
        """Piece i of the first parent runs from after cut i up to the next cut."""
        low: cython.int = 0
        high: cython.int = self.cut_count
        while low < high:
            middle: cython.int = (low + high) >> 1
            if self.cuts[middle] < self.position[node]:
                low = middle + 1
            else:
                high = middle
        return (low or self.cut_count) - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def piece_size(self, piece: cython.int) -> cython.int:
        if piece + 1 < self.cut_count:
            return self.cuts[piece + 1] - self.cuts[piece]
        return self.cuts[0] + self.count - self.cuts[piece]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def subtour_of(self, piece: cython.int) -> cython.int:
        while self.subtours[piece] != piece:
            self.subtours[piece] = self.subtours[self.subtours[piece]]
            piece = self.subtours[piece]
        return piece

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def unite(self, one: cython.int, other: cython.int) -> cython.bint:
        one, other = self.subtour_of(self.piece_of(one)), self.subtour_of(self.piece_of(other))
        if one != other:
            self.subtours[one] = other
            self.sizes[other] += self.sizes[one]
        return one != other

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def make_child(self, cycle: cython.int) -> cython.bint:
        nodes: cython.p_int = cython.address(self.cycles[self.cycle_starts[cycle]])
        length: cython.int = self.cycle_starts[cycle + 1] - self.cycle_starts[cycle]
        index: cython.int
        self.gain, self.edit_count, self.cut_count = 0.0, 0, length // 2
        for index in range(self.cut_count):
            self.edit(nodes[2 * index], nodes[2 * index + 1], False)
            one: cython.int = self.position[nodes[2 * index]]
            other: cython.int = self.position[nodes[2 * index + 1]]
            cut: cython.int = min(one, other) if abs(one - other) == 1 else self.count - 1
            slot: cython.int = index
            while slot > 0 and self.cuts[slot - 1] > cut:
                self.cuts[slot], slot = self.cuts[slot - 1], slot - 1
            self.cuts[slot] = cut
        for index in range(self.cut_count):
            self.subtours[index], self.sizes[index] = index, self.piece_size(index)
        apart: cython.int = self.cut_count
        for index in range(self.cut_count):
            one, other = nodes[2 * index + 1], nodes[(2 * index + 2) % length]
            self.edit(one, other, True)
            apart -= self.unite(one, other)
        while apart > 1 and self.join_smallest():
            apart -= 1
        return apart == 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def join_smallest(self) -> cython.bint:
        """Join the smallest subtour to another by the cheapest exchange of two edges."""
        smallest: cython.int = self.subtour_of(0)
        piece: cython.int
        index: cython.int
        rank: cython.int
        sides: cython.int
        for piece in range(self.cut_count):
            if self.subtours[piece] == piece and self.sizes[piece] < self.sizes[smallest]:
                smallest = piece
        size: cython.int = 0
        for piece in range(self.cut_count):
            for index in range(self.piece_size(piece) if self.subtour_of(piece) == smallest else 0):
                self.members[size] = self.order[(self.cuts[piece] + 1 + index) % self.count]
                self.inside[self.members[size]] = True
                size += 1
        ends = cython.declare(cython.int[4])
        least: cython.double = 1e99
        for index in range(size):
            node: cython.int = self.members[index]
            for rank in range(self.neighbours.shape[1]):
                near: cython.int = self.neighbours[node, rank]
                if near < 0 or self.inside[near]:
                    continue
                for sides in range(4):
                    beside: cython.int = self.links[node, sides & 1]
                    beyond: cython.int = self.links[near, sides >> 1]
                    added: cython.double = self.leg(node, near) + self.leg(beside, beyond)
                    added -= self.leg(node, beside) + self.leg(near, beyond)
                    if added < least:
                        least, ends[0], ends[1], ends[2], ends[3] = (
                            added,
                            node,
                            beside,
                            near,
                            beyond,
                        )
        for index in range(size):
            self.inside[self.members[index]] = False
        if least == 1e99:
            return False
        self.edit(ends[0], ends[1], False)
        self.edit(ends[2], ends[3], False)
        self.edit(ends[0], ends[2], True)
        self.edit(ends[1], ends[3], True)
        return self.unite(ends[0], ends[2])
