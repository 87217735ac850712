# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: annotation_typing=False, infer_types=True
# mypy: disable-error-code="attr-defined, has-type, index, name-defined, operator, valid-type"
"""Simulated annealing of routes that must see every point and most of the floor.

A step changes a few corners, has the routes repaired, and is kept or undone. A corner exists only
where a route bends, so the work does not grow with the points that are seen in passing.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, M_PI, cos, exp, log, sin, sqrt
from cython.cimports.sweep_coverage.planning.routing.driving import random_below, random_share
from cython.cimports.sweep_coverage.planning.routing.leg_index import address
from cython.cimports.sweep_coverage.planning.viewing.ground_kernel import NO_HUB
from cython.cimports.sweep_coverage.planning.viewing.polyline_kernel import (
    FIXED,
    JOINED,
    KEPT,
    LOOSE,
    NO_TARGET,
    NOWHERE,
)
from cython.cimports.sweep_coverage.planning.viewing.reshape_kernel import LONGEST_STRING, MOVES
from cython.cimports.sweep_coverage.site.roadmap_kernel import norm

REPAIR_ROUNDS = cython.declare(cython.int, 8)
ROUNDS_THAT_DROP = cython.declare(cython.int, 3)
"""Later rounds only add corners, so that they come to an end."""
TOTAL_WEIGHT = cython.declare(cython.double, 0.1)
"""Of the seconds of all the routes, beside those of the longest."""
OVERRUN_PRICE = cython.declare(cython.double, 100.0)
STRIDE_RANGE = cython.declare(cython.double, 4.0)
"""The natural logarithm of the ratio of the largest shift to the smallest."""
CORNER_PRICE = cython.declare(cython.double, 0.03)
"""As a share of a large shift. With free corners, a route would weave between the sampled cells."""
MOST_CELLS_GAINED = cython.declare(cython.int, 60)
"""A step is given up early if this many more cells would not pay for it."""


class Reshaper:
    """Routes under search, and the best that they have been. Costs are in robot-seconds."""

    def __init__(self, repairer: Any, mix: Any, scale: float, allowed_unseen: int) -> None:
        """``mix`` has the chance of each move, and ``scale`` the metres of a large shift."""
        self.repairer, self.scale, self.allowed_unseen = repairer, scale, allowed_unseen
        self.lines, self.sight = self.repairer.lines, self.repairer.sight
        self.corners, self.random = self.lines.corners, cython.address(self.repairer.random)
        for move, chance in enumerate(np.cumsum(mix) / np.sum(mix)):
            self.mix[move] = chance
        self.best_rows = np.empty((self.lines.capacity, 7))
        self.rows = cython.cast(cython.p_double, address(self.best_rows))
        self.best_cost, self.pace = INFINITY, 0.0
        for route in range(self.lines.route_count):
            self.robots += self.lines.routes[route].robots
            self.pace += 1 / self.lines.routes[route].speed / self.lines.route_count

    def begin(self) -> bool:
        """Repair the routes as they were given. Return whether they then see every point."""
        is_whole = cython.declare(cython.bint, False)
        with cython.nogil:
            self.repairer.is_thorough = self.lines.born < 2000
            for round_ in range(self.sight.point_count + 2):
                if not (self.lines.retime() and self.lines.recount()):
                    break
                self._rescale()
                is_whole, self.repairer.may_drop = not self.lines.lost_count, round_ == 0
                if is_whole or not self.repairer.see_lost():
                    break
            self.repairer.is_thorough, self.repairer.queued = False, 0
        if is_whole:
            self.lines.commit()
            self._keep_if_best()
        return is_whole

    def best(self) -> Any:
        """Return the best routes as rows of x, y, target, hold, route, next row and seconds."""
        return self.best_rows[: self.best_count].copy()

    def state(self) -> Any:
        """Return the number of corners, and of unseen cells, as the routes are now."""
        return self.lines.count, self.lines.unseen_cells

    def anneal(self, steps: int, heat: float, squarings: int, cell_price: float) -> None:
        """Take steps at a temperature. ``squarings`` sets how nearly only the longest counts."""
        count = cython.cast(cython.int, steps)
        self.heat, self.cell_price, self.repairer.squarings = heat, cell_price, squarings
        if self.repairer.has_cells:
            self.corner_price = CORNER_PRICE * self.scale * self.pace + 2 * self.heat
        self.repairer.least_gain = max(0.02 * self.heat / self.pace, 1e-8 * self.scale)
        with cython.nogil:
            self._rescale()
            cost = self._cost()
            for step in range(count):
                self.limit = cost - self.heat * log(random_share(self.random))
                self.repairer.may_drop, self.repairer.queued = True, 0
                if self._change() and self._repair():
                    self.lines.commit()
                    cost = self._cost()
                    if self.lines.count < 500 or step % 32 == 0:
                        self._keep_if_best()
                else:
                    self.lines.undo()
            self._keep_if_best()

    def _longest(self) -> float:
        longest = 0.0
        for route in range(self.lines.route_count):
            longest = max(
                longest, self.lines.routes[route].seconds / self.lines.routes[route].robots
            )
        return longest

    def _rescale(self) -> None:
        self.repairer.longest = self._longest() + 1e-9

    def _overrun(self) -> float:
        metres = 0.0
        for route in range(self.lines.route_count):
            metres += max(self.lines.routes[route].metres - self.lines.routes[route].max_travel, 0)
        return metres

    def _cost(self) -> float:
        seconds = self.lines.routes[0].seconds
        if self.lines.route_count > 1:
            total = strain = 0.0
            for route in range(self.lines.route_count):
                total += self.lines.routes[route].seconds
                strain += self.repairer.strain(route, self.lines.routes[route].seconds)
            strain /= self.robots
            for _ in range(self.repairer.squarings):
                strain = sqrt(strain)
            seconds = max(strain * self.repairer.longest * self.robots, total)
            seconds += TOTAL_WEIGHT * total
        corners = 0.0
        for route in range(self.lines.route_count if self.corner_price else 0):
            corners += self.lines.routes[route].corners
        metres = self.lines.nearness + OVERRUN_PRICE * self._overrun()
        seconds += metres * self.pace + self.corner_price * corners
        return seconds + self.cell_price * self.lines.unseen_cells

    def _keep_if_best(self) -> None:
        longest, overrun = self._longest(), self._overrun()
        lacking = max(self.lines.unseen_cells - self.allowed_unseen, 0)
        metres = self.lines.nearness
        metres += CORNER_PRICE * self.scale * self.lines.count * self.repairer.has_cells
        cost = longest * self.robots + metres * self.pace
        for route in range(self.lines.route_count):
            cost += 1e-3 * self.lines.routes[route].seconds
        if self.best_cost < INFINITY:
            if overrun != self.best_overrun:
                is_better = overrun < self.best_overrun
            elif lacking != self.best_lacking:
                is_better = lacking < self.best_lacking
            else:
                is_better = cost < self.best_cost * (1 - 1e-10)
            if not is_better:
                return
        self.best_cost, self.best_value, self.best_count = cost, longest, self.lines.count
        self.best_overrun, self.best_lacking = overrun, lacking
        self.best_unseen = self.lines.unseen_cells
        for rank in range(self.lines.count):
            corner, row = self.corners + self.lines.living[rank], self.rows + 7 * rank
            row[0], row[1], row[2], row[3] = corner.x, corner.y, corner.target, corner.hold
            row[4], row[5], row[6] = corner.route, self.lines.ranks[corner.next], corner.seconds

    def _repair(self) -> bool:
        """Finish the edit in hand, and return whether it is within the limit."""
        for round_ in range(REPAIR_ROUNDS):
            self.repairer.may_drop = round_ < ROUNDS_THAT_DROP
            if not self.is_torn:
                self.repairer.tighten()
            self.is_torn = False
            if not self.lines.retime():
                return False
            hoped_for = self.cell_price * min(self.lines.unseen_cells, MOST_CELLS_GAINED)
            if self._cost() - hoped_for > self.limit or not self.lines.recount():
                return False
            if not self.lines.lost_count:
                return self._cost() <= self.limit
            # Only the repair of a large change is likely to win cells back.
            if self.repairer.has_cells and self._cost() - hoped_for * self.is_large > self.limit:
                return False
            if not self.repairer.see_lost():
                return False
        return False

    def _change(self) -> bool:
        chance, move = random_share(self.random), 0
        while move < MOVES - 1 and chance > self.mix[move]:
            move += 1
        number = self.lines.living[random_below(self.random, self.lines.count)]
        self.is_torn, self.is_large = False, move == 0
        self.repairer.settled = self.lines.count
        if move == 0:
            return self._ruin(number)
        if self.corners[number].hold == NOWHERE:
            return False
        if move == 1:
            return self._reverse(number)
        if move == 2:
            return self._transfer(number)
        if move == 3:
            return self._shift(number)
        if move == 4:
            return self._drop(number)
        if move == 5:
            return self._bend(number)
        if move == 6:
            return self._reach()
        self.repairer.loosen(number)
        return self.repairer.queued > 0

    def _near(self, number: cython.int) -> int:
        """Return a random corner that is near another in space."""
        corner, listed = self.corners + number, self.repairer.neighbour_count
        if corner.target != NO_TARGET and listed and self.lines.count > 60:
            for _ in range(0 if self.repairer.has_cells else 6):
                rank = random_below(self.random, random_below(self.random, listed) + 1)
                near = self.repairer.neighbours[corner.target * listed + rank]
                other = self.lines.corner_of[near]
                if self.corners[other].target == near and self.corners[other].route >= 0:
                    return other
        best, least = number, INFINITY
        for _ in range(1 + random_below(self.random, min(self.lines.count // 2, 60) + 1)):
            other = self.lines.living[random_below(self.random, self.lines.count)]
            to = self.corners + other
            squared = (to.x - corner.x) * (to.x - corner.x) + (to.y - corner.y) * (to.y - corner.y)
            if squared < least and other != number and to.route >= 0 and to.hold != NOWHERE:
                best, least = other, squared
        return best

    def _ruin(self, number: cython.int) -> bool:
        """Take out a few strings of corners that are near one another."""
        self.is_torn = True
        longest = 2 + random_below(self.random, LONGEST_STRING - 1)
        strings, seed, has_removed = 1 + random_below(self.random, 3), number, False
        gaps = cython.declare(cython.int[3])
        for string in range(strings):
            gaps[string], number = -1, self._near(seed) if string else seed
            if self.corners[number].route < 0:
                continue
            size = 1 + random_below(self.random, longest)
            for _ in range(random_below(self.random, size)):
                if self.corners[self.corners[number].previous].hold == LOOSE:
                    number = self.corners[number].previous
            for _ in range(size):
                if not self.lines.remove(number):
                    break
                has_removed, number = True, self.corners[number].next
            gaps[string] = self._open_gap(number)
        for string in range(strings):
            number = gaps[string]
            while number >= 0 and self.corners[number].route < 0:
                number = self.corners[number].previous
            if number >= 0 and self.corners[number].hold != JOINED:
                self.repairer.loosen(number)
                self.repairer.loosen(self.corners[number].next)
                if not self.repairer.connect(number):
                    return False
        return has_removed

    def _open_gap(self, number: cython.int) -> int:
        """Drop what only leads round walls on the way to a corner, and return the one before."""
        if not self.repairer.has_cells:
            while self.corners[number].target == NO_TARGET and self.lines.remove(number):
                number = self.corners[number].next
            while self.corners[self.corners[number].previous].target == NO_TARGET:
                if not self.lines.remove(self.corners[number].previous):
                    break
        return self.corners[number].previous

    def _apart(self, one: cython.int, other: cython.int) -> float:
        """Return about the metres of the way between two corners."""
        start, end, hubs = self.corners + one, self.corners + other, self.lines.ground.hub_count
        if NOWHERE in (start.hold, end.hold):
            return 0.0
        metres = norm(end.x - start.x, end.y - start.y)
        if hubs:
            first, last = self.repairer.hub_of(one), self.repairer.hub_of(other)
            if NO_HUB not in (first, last):
                metres = max(metres, 0.85 * self.lines.ground.hub_metres[first * hubs + last] - 1)
        return metres

    def _is_hopeless(self, metres: float) -> bool:
        """Whether tightening is unlikely to win back so long a detour."""
        return metres * self.pace > self.limit - self._cost() + self.scale * self.pace * 2

    def _rejoin(self, number: cython.int) -> bool:
        number = self._open_gap(self.corners[number].next)
        self.repairer.loosen(number)
        self.repairer.loosen(self.corners[number].next)
        return self.repairer.connect(number)

    def _reverse(self, number: cython.int) -> bool:
        """Cross two runs over, which turns round the stretch between them."""
        other = self._near(number)
        if random_below(self.random, 2):
            number, other = self.corners[number].previous, self.corners[other].previous
        one, two = self.corners + number, self.corners + other
        if one.route != two.route or other in (number, one.next, one.previous):
            return False
        added = self._apart(number, other) + self._apart(one.next, two.next)
        if self._is_hopeless(added - one.metres - two.metres):
            return False
        ahead, behind = one.next, two.next
        while True:
            is_held = self.corners[ahead].hold >= KEPT
            if is_held and self.corners[behind].hold >= KEPT:
                return False
            if ahead == other and not is_held:
                break
            if behind == number and self.corners[behind].hold == LOOSE:
                number, other = other, number
                break
            if not is_held:
                ahead = self.corners[ahead].next
            if self.corners[behind].hold == LOOSE:
                behind = self.corners[behind].next
        first = self.corners[number].next
        self.lines.reverse(first, other)
        return self._rejoin(number) and (self.corners[first].route < 0 or self._rejoin(first))

    def _transfer(self, first: cython.int) -> bool:
        """Move a string of corners to a run that is near it, either way round."""
        size, last, host = 1 + random_below(self.random, LONGEST_STRING), first, self._near(first)
        if random_below(self.random, 2):
            host = self.corners[host].previous
        before, after = self.corners[first].previous, self.corners[host].next
        for rank in range(size):
            last = self.string[rank] = self.corners[last].next if rank else first
            if self.corners[last].hold != LOOSE or last in (host, after, before):
                return False
        if self.corners[host].hold == JOINED:
            return False
        if self.corners[host].hold == NOWHERE and self.corners[after].hold >= FIXED:
            return False
        forwards = self._apart(host, first) + self._apart(last, after)
        backwards = self._apart(host, last) + self._apart(first, after)
        added = min(forwards, backwards) + self._apart(before, self.corners[last].next)
        cut = self.corners[before].metres + self.corners[last].metres + self.corners[host].metres
        if self._is_hopeless(added - cut):
            return False
        number = host
        for rank in range(size):
            old = self.string[rank if forwards <= backwards else size - 1 - rank]
            corner = self.corners + old
            number = self.lines.insert(number, corner.x, corner.y, corner.target)
            if number < 0 or not self.lines.remove(old):
                return False
        self.repairer.settled = self.lines.count + self.lines.born
        for end in range(3):
            at = before if end == 0 else host if end == 1 else number
            if self.corners[at].route >= 0 and not self._rejoin(at):
                return False
        return True

    def _stride(self) -> None:
        """Set ``step_x`` and ``step_y`` to a random vector, of any of a wide range of lengths."""
        length = self.scale * exp(-STRIDE_RANGE * random_share(self.random))
        angle = 2 * M_PI * random_share(self.random)
        self.step_x, self.step_y = length * cos(angle), length * sin(angle)

    def _put(self, number: cython.int, x: float, y: float) -> bool:
        """Move a corner, which gives up a target that it no longer sees, if it may."""
        corner = self.corners + number
        if corner.hold >= FIXED:
            return False
        self.lines.move(number, x, y)
        if corner.target != NO_TARGET and not self.sight.sees(x, y, corner.target):
            if corner.hold == KEPT or self.sight.targets[corner.target].passing < 0:
                return False
            corner.target = NO_TARGET
        # With no run to test, nothing would show that it had left the floor.
        is_alone = corner.next == number or not (
            self.lines.has_run(number) or self.lines.has_run(corner.previous)
        )
        return not is_alone

    def _shift(self, number: cython.int) -> bool:
        """Move a corner with those in the same place, and perhaps the next one too."""
        self._stride()
        corner, kind = self.corners + number, random_below(self.random, 4)
        if kind == 0:
            other = self.corners + (corner.next if self.step_x > 0 else corner.previous)
            apart = norm(other.x - corner.x, other.y - corner.y)
            if apart and other.hold != NOWHERE:
                along = self.step_y / apart
                self.step_x, self.step_y = (
                    along * (other.x - corner.x),
                    along * (other.y - corner.y),
                )
        x, y, first = corner.x, corner.y, number
        while self.corners[number].previous != first:
            corner = self.corners + self.corners[number].previous
            if corner.x != x or corner.y != y or corner.hold == NOWHERE:
                break
            number = self.corners[number].previous
        first, places = number, 2 if kind == 1 else 1
        while True:
            if not self._put(number, x + self.step_x, y + self.step_y):
                return False
            number = self.corners[number].next
            corner = self.corners + number
            if number == first:
                return self.lines.ground.is_open
            if corner.hold == NOWHERE:
                return self.lines.ground.is_open or self.corners[first].previous != number
            if corner.x != x or corner.y != y:
                x, y, places = corner.x, corner.y, places - 1
                if not places:
                    return True

    def _drop(self, number: cython.int) -> bool:
        """Take out a corner, and perhaps move a neighbour some way towards where it was."""
        corner = self.corners + number
        if not self.lines.remove(number):
            return False
        if not self.repairer.has_cells:
            self.repairer.loosen(corner.previous)
            self.repairer.loosen(corner.next)
            return True
        if random_below(self.random, 3) == 0:
            return True
        other = corner.next if random_below(self.random, 2) else corner.previous
        share, at = random_share(self.random), self.corners + other
        self._stride()
        x, y = at.x + share * (corner.x - at.x), at.y + share * (corner.y - at.y)
        if not (self.lines.ground.is_open or self.lines.routes[at.route].corners > 3):
            return True
        return self._put(other, x + self.step_x / 2, y + self.step_y / 2)

    def _bend(self, number: cython.int) -> bool:
        """Add a corner beside a run, or past the end of an open route."""
        start, end = self.corners + number, self.corners + self.corners[number].next
        if start.hold == JOINED:
            return False
        self._stride()
        share = random_share(self.random) if end.hold != NOWHERE else 0.0
        x = start.x + share * (end.x - start.x) + self.step_x
        y = start.y + share * (end.y - start.y) + self.step_y
        return self.lines.insert(number, x, y, NO_TARGET) >= 0

    def _reach(self) -> bool:
        """Bend a route to see a cell that nothing sees."""
        points, cells = self.sight.point_count, self.sight.target_count - self.sight.point_count
        for _ in range(200 if self.lines.unseen_cells else 0):
            cell = points + random_below(self.random, cells)
            if self.lines.views[cell] == 0:
                if not self.repairer.see(cell):
                    return False
                self.repairer.tighten()
                for rank in range(self.lines.saved_count):
                    corner = self.corners + self.lines.saved[rank].number
                    corner.target = NO_TARGET if corner.target == cell else corner.target
                return True
        return False
