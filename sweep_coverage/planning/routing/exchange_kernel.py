# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="valid-type, name-defined, index, attr-defined"
"""Moves too long for ruin and recreate: reverse a stretch, swap two tails, or swap two routes.

Each of the first two cuts two legs and joins a point to a neighbour. It is first estimated
from the legs and turns at the cuts, and measured in full only if that looks good.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import log
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.sweep_coverage.planning.routing.driving import (
    NOWHERE,
    Costs,
    Effort,
    Prices,
    leg_seconds,
    random_below,
    random_share,
    read_costs,
    route_effort,
    route_price,
    turn_seconds,
)
from cython.cimports.sweep_coverage.planning.routing.leg_index import address

NEIGHBOURS_TRIED = cython.declare(cython.int, 7)
MEASURED_A_POINT = cython.declare(cython.int, 30)

Route = cython.struct(
    points=cython.p_int,
    count=cython.int,
    effort=Effort,
    price=cython.double,
    changed=cython.bint,
)


@cython.final
@cython.cclass
class Exchanger:
    """Makes passes over routes, in each of which a route changes at most once."""

    kept: list
    costs: cython.pointer(Costs)
    routes: cython.pointer(Route)
    neighbours: cython.int[:, ::1]
    route_of: cython.int[::1]
    index_of: cython.int[::1]
    elapsed: cython.double[::1]
    drafts: cython.int[:, ::1]
    results: cython.int[::1]
    stored: cython.int
    allowance: cython.longlong
    prices: Prices
    random: uint64_t

    def __init__(self, vehicles: Any, neighbours: Any, seed: int) -> None:
        count = vehicles[0].locations.point_count
        costs = np.zeros((len(vehicles), cython.sizeof(Costs)), dtype=np.uint8)
        routes = np.zeros((len(vehicles), cython.sizeof(Route)), dtype=np.uint8)
        self.kept, self.neighbours, self.random = [tuple(vehicles), costs, routes], neighbours, seed
        self.costs = cython.cast(cython.pointer(Costs), address(costs))
        self.routes = cython.cast(cython.pointer(Route), address(routes))
        self.route_of, self.index_of, self.results = np.zeros((3, count + 1), dtype=np.int32)
        self.elapsed, self.drafts = np.zeros(count), np.zeros((2, count), dtype=np.int32)
        route: cython.int
        for route in range(len(vehicles)):
            read_costs(self.costs + route, vehicles[route])

    def run(self, orders: Any, prices: Any, temperature: cython.double) -> list[Any] | None:
        """Return the routes after one pass, or None if they are as they were."""
        flat: cython.int[::1] = np.concatenate([*orders, np.zeros(1, dtype=np.int32)])
        ends: cython.int[::1] = np.cumsum([0, *map(len, orders)], dtype=np.int32)
        count: cython.int = len(flat) - 1
        route: cython.int
        step: cython.int
        self.prices, self.stored, self.allowance = prices, 0, MEASURED_A_POINT * (count + 50)
        with cython.nogil:
            for route in range(ends.shape[0] - 1):
                self.survey(route, cython.address(flat[ends[route]]), ends[route + 1] - ends[route])
            first: cython.int = random_below(cython.address(self.random), count)
            for step in range(count):
                allowed: cython.double = log(random_share(cython.address(self.random)))
                self.try_point((first + step) % count, -temperature * allowed)
            for route in range(ends.shape[0] - 1):
                allowed = -temperature * log(random_share(cython.address(self.random)))
                self.try_swap(
                    route, random_below(cython.address(self.random), ends.shape[0] - 1), allowed
                )
        if self.stored == 0:
            return None
        results, changed = np.array(self.results), list(orders)
        for route in range(len(changed)):
            if self.routes[route].changed:
                first = self.routes[route].points - cython.address(self.results[0])
                changed[route] = results[first : first + self.routes[route].count]
        return changed

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def survey(self, route: cython.int, points: cython.p_int, count: cython.int) -> cython.void:
        costs: cython.pointer(Costs) = self.costs + route
        effort: Effort = route_effort(costs, points, count)
        price: cython.double = route_price(costs, cython.address(self.prices), effort)
        self.routes[route] = Route(points, count, effort, price, False)
        seconds: cython.double = 0.0
        index: cython.int
        for index in range(count):
            point: cython.int = points[index]
            seconds += leg_seconds(costs, self.at(route, index - 1), point) + costs.dwell[point]
            seconds += turn_seconds(
                costs, self.at(route, index - 1), point, self.at(route, index + 1)
            )
            self.route_of[point], self.index_of[point], self.elapsed[point] = route, index, seconds

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def at(self, route: cython.int, index: cython.int) -> cython.int:
        """The place at an index, which may lie past either end."""
        count: cython.int = self.routes[route].count
        if 0 <= index < count:
            return self.routes[route].points[index]
        if self.costs[route].ring:
            return self.routes[route].points[(index + 2 * count) % count]
        if index == -1:
            return self.costs[route].start
        return self.costs[route].end if index == count else NOWHERE

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def joint(
        self,
        route: cython.int,
        index: cython.int,
        inward: cython.int,
        other: cython.int,
        other_index: cython.int,
        other_inward: cython.int,
    ) -> cython.double:
        """Seconds of a leg between two loose ends, with the turn at each."""
        costs: cython.pointer(Costs) = self.costs + route
        origin: cython.int = self.at(route, index)
        goal: cython.int = self.at(other, other_index)
        seconds: cython.double = leg_seconds(costs, origin, goal)
        if costs.turn_pace > 0:
            seconds += turn_seconds(costs, self.at(route, index + inward), origin, goal)
            seconds += turn_seconds(costs, origin, goal, self.at(other, other_index + other_inward))
        return seconds

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def try_point(self, point: cython.int, allowed: cython.double) -> cython.void:
        route: cython.int = self.route_of[point]
        index: cython.int = self.index_of[point]
        rank: cython.int
        side: cython.int
        for rank in range(min(NEIGHBOURS_TRIED, self.neighbours.shape[1])):
            neighbour: cython.int = self.neighbours[point, rank]
            if neighbour < 0 or self.allowance < 0:
                return
            other: cython.int = self.route_of[neighbour]
            near: cython.int = self.index_of[neighbour]
            for side in range(2):
                if self.routes[route].changed or self.routes[other].changed:
                    break
                if other == route:
                    self.try_reversal(
                        route, min(index, near) - side, max(index, near) - side, allowed
                    )
                elif not self.costs[route].ring:
                    self.try_tails(route, index - side, other, near - side, True, allowed)
                    if not self.routes[route].changed:
                        self.try_tails(route, index - side, other, near - 1 + side, False, allowed)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def try_reversal(
        self, route: cython.int, low: cython.int, high: cython.int, allowed: cython.double
    ) -> cython.void:
        """Reverse the points after one index, up to and including another."""
        count: cython.int = self.routes[route].count
        if high - low < 4 or high - low > count - 2:
            return
        effort: Effort = self.routes[route].effort
        added: cython.double = self.joint(route, low, -1, route, high, -1)
        added += self.joint(route, low + 1, 1, route, high + 1, 1)
        added -= self.joint(route, low, -1, route, low + 1, 1)
        added -= self.joint(route, high, -1, route, high + 1, 1)
        if (
            added > allowed
            or self.rise(route, Effort(effort.seconds + added, effort.metres)) > allowed
        ):
            return
        filled: cython.int = self.draft(0, 0, route, 0, low + 1, False)
        filled = self.draft(0, filled, route, low + 1, high + 1, True)
        self.draft(0, filled, route, high + 1, count, False)
        if self.measured_rise(0, route, count) <= allowed:
            self.store(0, route, count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def try_tails(
        self,
        route: cython.int,
        cut: cython.int,
        other: cython.int,
        other_cut: cython.int,
        crossed: cython.bint,
        allowed: cython.double,
    ) -> cython.void:
        """Cut two routes after an index each. Crossed, head joins head and tail joins tail."""
        count: cython.int = self.routes[route].count
        other_count: cython.int = self.routes[other].count
        ratio: cython.double = self.costs[other].speed / self.costs[route].speed
        head: cython.double = self.until(route, cut)
        other_head: cython.double = self.until(other, other_cut)
        leg: cython.double = leg_seconds(
            self.costs + route, self.at(route, cut), self.at(route, cut + 1)
        )
        other_leg: cython.double = leg_seconds(
            self.costs + other, self.at(other, other_cut), self.at(other, other_cut + 1)
        )
        tail: cython.double = self.routes[route].effort.seconds - head - leg
        other_tail: cython.double = self.routes[other].effort.seconds - other_head - other_leg
        mine: Effort = Effort(head + ratio * (other_head if crossed else other_tail), 0.0)
        theirs: Effort = Effort(tail / ratio + (other_tail if crossed else other_head), 0.0)
        joined: cython.int = self.at(other, other_cut + (not crossed))
        rejoined: cython.int = self.at(other, other_cut + crossed)
        mine.seconds += leg_seconds(self.costs + route, self.at(route, cut), joined)
        theirs.seconds += leg_seconds(self.costs + other, self.at(route, cut + 1), rejoined)
        if self.rise(route, mine) + self.rise(other, theirs) > allowed:
            return
        filled: cython.int = self.draft(0, 0, route, 0, cut + 1, False)
        other_filled: cython.int
        if crossed:
            filled = self.draft(0, filled, other, 0, other_cut + 1, True)
            other_filled = self.draft(1, 0, route, cut + 1, count, True)
            other_filled = self.draft(1, other_filled, other, other_cut + 1, other_count, False)
        else:
            filled = self.draft(0, filled, other, other_cut + 1, other_count, False)
            other_filled = self.draft(1, 0, other, 0, other_cut + 1, False)
            other_filled = self.draft(1, other_filled, route, cut + 1, count, False)
        if (
            self.measured_rise(0, route, filled) + self.measured_rise(1, other, other_filled)
            <= allowed
        ):
            self.store(0, route, filled)
            self.store(1, other, other_filled)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def try_swap(self, route: cython.int, other: cython.int, allowed: cython.double) -> cython.void:
        """Let two vehicles swap routes, unless it makes no difference who drives which."""
        if self.routes[route].changed or self.routes[other].changed:
            return
        if route == other or self.costs[route].region != self.costs[other].region:
            return
        count: cython.int = self.draft(0, 0, other, 0, self.routes[other].count, False)
        other_count: cython.int = self.draft(1, 0, route, 0, self.routes[route].count, False)
        rise: cython.double = self.measured_rise(0, route, count)
        rise += self.measured_rise(1, other, other_count)
        if rise <= allowed and abs(rise) > 1e-9 * (
            self.routes[route].price + self.routes[other].price
        ):
            self.store(0, route, count)
            self.store(1, other, other_count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def until(self, route: cython.int, index: cython.int) -> cython.double:
        return self.elapsed[self.routes[route].points[index]] if index >= 0 else 0.0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rise(self, route: cython.int, effort: Effort) -> cython.double:
        price: cython.double = route_price(self.costs + route, cython.address(self.prices), effort)
        return price - self.routes[route].price

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measured_rise(
        self, draft: cython.int, route: cython.int, count: cython.int
    ) -> cython.double:
        self.allowance -= count
        points: cython.p_int = cython.address(self.drafts[draft, 0])
        return self.rise(route, route_effort(self.costs + route, points, count))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def draft(
        self,
        draft: cython.int,
        filled: cython.int,
        route: cython.int,
        first: cython.int,
        end: cython.int,
        backwards: cython.bint,
    ) -> cython.int:
        """Add a stretch of a route to a draft, and return the draft's length."""
        index: cython.int
        for index in range(end - first):
            source: cython.int = end - 1 - index if backwards else first + index
            self.drafts[draft, filled + index] = self.routes[route].points[source]
        return filled + end - first

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def store(self, draft: cython.int, route: cython.int, count: cython.int) -> cython.void:
        index: cython.int
        for index in range(count):
            self.results[self.stored + index] = self.drafts[draft, index]
        self.routes[route].points = cython.address(self.results[self.stored])
        self.routes[route].count, self.routes[route].changed = count, True
        self.stored += count
