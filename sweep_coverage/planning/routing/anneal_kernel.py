# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="valid-type, name-defined, index, attr-defined"
"""Ruin and recreate under simulated annealing, for routes whose longest should be short.

A step removes a few strings of neighbouring points and puts each point back where it costs least,
after Christiaens and Vanden Berghe (2020). Its work does not grow with the number of points.
Routes are priced as driving.pxd describes, by a smooth stand-in for the longest of them.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import log
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.sweep_coverage.planning.routing.chain import (
    Node,
    added_effort,
    join,
)
from cython.cimports.sweep_coverage.planning.routing.driving import (
    Costs,
    Effort,
    Prices,
    leg_seconds,
    random_below,
    random_bits,
    random_share,
    read_costs,
    route_price,
    route_value,
)
from cython.cimports.sweep_coverage.planning.routing.leg_index import address

MOST_STRINGS = cython.declare(cython.int, 3)
LONGEST_STRING = cython.declare(cython.int, 15)
ROUTE_ENDS_TRIED = cython.declare(cython.int, 2)
NEIGHBOURS_TRIED = cython.declare(cython.int, 8)

Change = cython.struct(point=cython.int, after=cython.int, route=cython.int, effort=Effort)
Route = cython.struct(effort=Effort, price=cython.double, first=cython.int, best_first=cython.int)
Offer = cython.struct(price=cython.double, detour=cython.double, after=cython.int, route=cython.int)


@cython.final
@cython.cclass
class Annealer:
    """A route for each vehicle, and the best such routes seen."""

    kept: list
    costs: cython.pointer(Costs)
    nodes: cython.pointer(Node)
    routes: cython.pointer(Route)
    neighbours: cython.int[:, ::1]
    regions: cython.int[::1]
    best_next: cython.int[::1]
    unsaved: cython.int[::1]
    is_unsaved: cython.char[::1]
    unsaved_count: cython.int
    point_count: cython.int
    route_count: cython.int
    random: uint64_t
    changes: Change[256]
    changed: cython.int
    gaps: cython.int[16]
    gap_count: cython.int
    price_change: cython.double
    loyalty: cython.double
    robot_count: cython.double
    best_total: cython.double
    prices = cython.declare(Prices, visibility="public")
    value = cython.declare(cython.double, visibility="readonly")
    overrun = cython.declare(cython.double, visibility="readonly")
    best_value = cython.declare(cython.double, visibility="readonly")
    best_overrun = cython.declare(cython.double, visibility="readonly")

    def __init__(self, vehicles: Any, neighbours: Any, seed: int) -> None:
        locations = vehicles[0].locations
        self.point_count, self.route_count = locations.point_count, len(vehicles)
        self.neighbours, self.regions, self.random = neighbours, locations.regions, seed
        size = self.point_count + self.route_count
        costs = np.zeros((self.route_count, cython.sizeof(Costs)), dtype=np.uint8)
        routes = np.zeros((self.route_count, cython.sizeof(Route)), dtype=np.uint8)
        nodes = np.zeros((size, cython.sizeof(Node)), dtype=np.uint8)
        self.kept = [tuple(vehicles), costs, routes, nodes]
        self.costs = cython.cast(cython.pointer(Costs), address(costs))
        self.routes = cython.cast(cython.pointer(Route), address(routes))
        self.nodes = cython.cast(cython.pointer(Node), address(nodes))
        self.best_next, self.unsaved = np.zeros((2, size), dtype=np.int32)
        self.is_unsaved = np.zeros(size, dtype=np.int8)
        index: cython.int
        for index in range(self.point_count):
            self.nodes[index] = Node(index, index, -1, index, index, -1, 0.0)
        for index in range(self.route_count):
            read_costs(self.costs + index, vehicles[index])
        self.robot_count = sum([vehicle.team_size for vehicle in vehicles])
        self.prices = Prices(0.0, 0.0, 1.0, 1.0, self.robot_count, 0.0)
        self.best_value = self.best_overrun = self.best_total = np.inf

    def prefer(self, homes: cython.int[::1], loyalty: cython.double) -> None:
        """Charge ``loyalty`` for each point that is out of its home route, if it has one."""
        point: cython.int
        self.loyalty = loyalty
        for point in range(self.point_count):
            self.nodes[point].home = homes[point]

    def load(self, orders: Any) -> None:
        """Take up routes. Points that are in none are put where they cost least."""
        flat: cython.int[::1] = np.concatenate(orders)
        ends: cython.int[::1] = np.cumsum([len(order) for order in orders], dtype=np.int32)
        route: cython.int
        index: cython.int
        with cython.nogil:
            for index in range(self.point_count):
                self.nodes[index].route = -1
            for route in range(self.route_count):
                head: cython.int = self.point_count + route
                costs: cython.pointer(Costs) = self.costs + route
                self.nodes[head] = Node(head, head, route, costs.start, costs.end, -1, 0.0)
                self.routes[route].first, self.routes[route].effort = head, Effort(0.0, 0.0)
                self.touch(head)
                for index in range(ends[route - 1] if route else 0, ends[route]):
                    self.changed = 0
                    self.insert(flat[index], head)
                    head = flat[index]
            self.reprice()
            self.gap_count = 0
            for index in range(self.point_count):
                if self.nodes[index].route < 0:
                    self.changed = 0
                    self.insert(index, self.cheapest_place(index))
            self.review()

    def forget_best(self) -> None:
        """Take the current routes as the best."""
        self.best_value = self.best_overrun = self.best_total = np.inf
        self.review()

    def orders(self, best: cython.bint) -> list[Any]:
        """Return the best routes seen, or the current ones."""
        flat: cython.int[::1] = np.empty(self.point_count, dtype=np.int32)
        ends: cython.int[::1] = np.zeros(self.route_count + 1, dtype=np.int32)
        filled: cython.int = 0
        route: cython.int
        for route in range(self.route_count):
            first: cython.int = self.routes[route].best_first if best else self.routes[route].first
            node: cython.int = first
            while True:
                if node < self.point_count:
                    flat[filled], filled = node, filled + 1
                node = self.best_next[node] if best else self.nodes[node].next
                if node == first:
                    break
            ends[route + 1] = filled
        points = np.asarray(flat)
        return [points[ends[route] : ends[route + 1]] for route in range(self.route_count)]

    def run(self, steps: cython.int, temperature: cython.double, softness: cython.double) -> None:
        """Take steps. Routes that differ by less than ``softness`` seconds count as level."""
        self.prices.softness, self.prices.stiffness = softness, 1 / softness
        with cython.nogil:
            self.aim()
            for _ in range(steps):
                self.changed, self.gap_count, self.price_change = 0, 0, 0.0
                allowed: cython.double = -temperature * log(
                    random_share(cython.address(self.random))
                )
                self.ruin()
                removed: cython.int = self.changed
                if self.recreate(allowed):
                    if abs(self.price_change) > 1e-9 * temperature:
                        self.aim()
                    self.review()
                else:
                    self.take_back(removed)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def below(self, limit: cython.int) -> cython.int:
        return random_below(cython.address(self.random), limit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def aim(self) -> cython.void:
        """Set the target so that the mean rate is one, which keeps prices in seconds of work."""
        route: cython.int
        for _ in range(self.route_count + 1):
            excess: cython.double = -self.robot_count * self.prices.softness
            late_robots: cython.double = 0.0
            longest: cython.double = 0.0
            for route in range(self.route_count):
                value: cython.double = route_value(self.costs + route, self.routes[route].effort)
                longest = max(longest, value)
                if value > self.prices.target:
                    excess += (value - self.prices.target) * self.costs[route].team_size
                    late_robots += self.costs[route].team_size
            if late_robots == 0:
                self.prices.target = longest - self.prices.softness
            elif abs(excess) > 1e-3 * self.prices.softness:
                self.prices.target += excess / late_robots
            else:
                break
        self.reprice()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reprice(self) -> cython.void:
        route: cython.int
        for route in range(self.route_count):
            self.set_effort(route, self.routes[route].effort)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def set_effort(self, route: cython.int, effort: Effort) -> cython.void:
        price: cython.double = route_price(self.costs + route, cython.address(self.prices), effort)
        self.price_change += price - self.routes[route].price
        self.routes[route].effort, self.routes[route].price = effort, price

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def review(self) -> cython.void:
        """Measure the current routes, and save them if they are the best so far."""
        index: cython.int
        total: cython.double = 0.0
        self.value = self.overrun = 0.0
        for index in range(self.route_count):
            effort: Effort = self.routes[index].effort
            self.value = max(self.value, route_value(self.costs + index, effort))
            self.overrun += max(
                0.0, effort.metres - self.costs[index].max_travel * (1 + 1e-10) - 1e-10
            )
            total += effort.seconds
        if self.overrun != self.best_overrun:
            if self.overrun > self.best_overrun:
                return
        elif self.value > self.best_value * (1 + (1e-11 if total < self.best_total else -1e-11)):
            return
        self.best_value, self.best_overrun, self.best_total = self.value, self.overrun, total
        for index in range(self.route_count):
            self.routes[index].best_first = self.routes[index].first
        for index in range(self.unsaved_count):
            self.best_next[self.unsaved[index]] = self.nodes[self.unsaved[index]].next
            self.is_unsaved[self.unsaved[index]] = False
        self.unsaved_count = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def touch(self, node: cython.int) -> cython.void:
        if not self.is_unsaved[node]:
            self.is_unsaved[node], self.unsaved[self.unsaved_count] = True, node
            self.unsaved_count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def link(self, point: cython.int, after: cython.int) -> cython.void:
        route: cython.int = self.nodes[after].route
        self.nodes[point].route = route
        if self.costs[route].ring and after >= self.point_count:
            self.routes[route].first = point
            join(self.costs + route, self.nodes, point, point)
        else:
            join(self.costs + route, self.nodes, point, self.nodes[after].next)
            join(self.costs + route, self.nodes, after, point)
        self.touch(after)
        self.touch(point)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def unlink(self, point: cython.int) -> cython.int:
        """Take a point out of its list, and return the node that it came after."""
        route: cython.int = self.nodes[point].route
        after: cython.int = self.nodes[point].previous
        if after == point:
            after = self.point_count + route
        else:
            join(self.costs + route, self.nodes, after, self.nodes[point].next)
        if self.routes[route].first == point:
            self.routes[route].first = after
        self.nodes[point].route = -1
        self.touch(after)
        return after

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def account(self, point: cython.int, after: cython.int, sign: cython.int) -> cython.void:
        """Note that a point, now in no route, joins or has left the place after a node."""
        route: cython.int = self.nodes[after].route
        added: Effort = added_effort(self.costs + route, self.nodes, self.point_count, point, after)
        effort: Effort = self.routes[route].effort
        self.changes[self.changed] = Change(point, after, route, effort)
        self.changed += 1
        effort.seconds += sign * added.seconds
        effort.metres += sign * added.metres
        self.set_effort(route, effort)
        if 0 <= self.nodes[point].home != route:
            self.price_change += sign * self.loyalty

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def insert(self, point: cython.int, after: cython.int) -> cython.void:
        self.account(point, after, 1)
        self.link(point, after)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_back(self, removed: cython.int) -> cython.void:
        index: cython.int
        for index in range(self.changed - 1, -1, -1):
            change: Change = self.changes[index]
            if index >= removed:
                self.unlink(change.point)
            else:
                self.link(change.point, change.after)
            self.set_effort(change.route, change.effort)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def ruin(self) -> cython.void:
        centre: cython.int = self.below(self.point_count)
        strings: cython.int = 1 + self.below(MOST_STRINGS)
        last_route: cython.int = self.nodes[centre].route
        picky: cython.bint = self.below(2)
        rank: cython.int
        self.remove_string(centre)
        for rank in range(self.neighbours.shape[1]):
            point: cython.int = self.neighbours[centre, rank]
            if point < 0 or self.gap_count >= strings:
                break
            route: cython.int = self.nodes[point].route
            if route >= 0 and not (picky and route == last_route):
                last_route = route
                self.remove_string(point)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def remove_string(self, point: cython.int) -> cython.void:
        length: cython.int = 1 + self.below(LONGEST_STRING)
        after: cython.int = 0
        for _ in range(self.below(length)):
            if self.nodes[point].previous < self.point_count:
                point = self.nodes[point].previous
        for _ in range(length):
            following: cython.int = self.nodes[point].next
            after = self.unlink(point)
            self.account(point, after, -1)
            if following >= self.point_count or following == point:
                break
            point = following
        self.gaps[self.gap_count] = after
        self.gap_count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def recreate(self, allowed: cython.double) -> cython.bint:
        """Put the removed points back. Give up once the price has risen by more than allowed."""
        points = cython.declare(cython.int[128])
        keys = cython.declare(cython.double[128])
        count: cython.int = self.changed
        rule: cython.int = self.below(8)
        index: cython.int
        for index in range(count):
            point: cython.int = self.changes[index].point
            key: cython.double = random_share(cython.address(self.random))
            if rule < 3:
                costs: cython.pointer(Costs) = self.costs + self.changes[index].route
                origin: cython.int = costs.start if costs.start >= 0 else self.changes[0].point
                key = leg_seconds(costs, origin, point) * (1 if rule == 0 else -1)
            slot: cython.int = index
            while slot > 0 and keys[slot - 1] > key:
                points[slot], keys[slot], slot = points[slot - 1], keys[slot - 1], slot - 1
            points[slot], keys[slot] = point, key
        for index in range(count):
            self.insert(points[index], self.cheapest_place(points[index]))
            if self.price_change > allowed:
                return False
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cheapest_place(self, point: cython.int) -> cython.int:
        """Return the node to put a point after: by a neighbour, in a gap or at a route's end."""
        offer: Offer = Offer(1e300, 1e300, -1, -1)
        best: cython.pointer(Offer) = cython.address(offer)
        blinks: uint64_t = random_bits(cython.address(self.random))
        tried: cython.int = 0
        index: cython.int
        for index in range(self.neighbours.shape[1]):
            node: cython.int = self.neighbours[point, index]
            if node < 0 or tried == NEIGHBOURS_TRIED:
                break
            if self.nodes[node].route >= 0:
                tried += 1
                if (blinks >> (tried * 5 % 59)) & 63:
                    self.consider(point, node, best)
                    self.consider(point, self.nodes[node].previous, best)
        for index in range(self.gap_count):
            if self.nodes[self.gaps[index]].route >= 0:
                self.consider(point, self.gaps[index], best)
        route: cython.int = self.below(self.route_count)
        for index in range(self.route_count):
            if index >= ROUTE_ENDS_TRIED and offer.after >= 0 and self.gap_count > 0:
                break
            route = route + 1 if route + 1 < self.route_count else 0
            if self.costs[route].region == self.regions[point]:
                self.consider(point, self.routes[route].first, best)
                self.consider(point, self.nodes[self.routes[route].first].previous, best)
        return offer.after

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    @cython.inline
    def consider(
        self, point: cython.int, after: cython.int, best: cython.pointer(Offer)
    ) -> cython.void:
        route: cython.int = self.nodes[after].route
        costs: cython.pointer(Costs) = self.costs + route
        node: cython.pointer(Node) = self.nodes + after
        if costs.ring and after >= self.point_count and self.routes[route].first != after:
            return
        detour: cython.double = leg_seconds(costs, node.place, point) - node.onward
        detour += leg_seconds(costs, point, self.nodes[node.next].goal)
        if route == best.route and detour >= best.detour:
            return
        effort: Effort = added_effort(costs, self.nodes, self.point_count, point, after)
        detour = effort.seconds - costs.dwell[point]
        effort.seconds += self.routes[route].effort.seconds
        effort.metres += self.routes[route].effort.metres
        price: cython.double = route_price(costs, cython.address(self.prices), effort)
        price -= self.routes[route].price
        if 0 <= self.nodes[point].home != route:
            price += self.loyalty
        if price < best.price:
            best[0] = Offer(price, detour, after, route)
