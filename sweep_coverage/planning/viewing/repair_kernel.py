# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: annotation_typing=False, infer_types=True
# mypy: disable-error-code="attr-defined, has-type, index, name-defined, operator, valid-type"
"""Make edited routes whole again: round walls, within view of every point, and pulled tight."""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY, M_PI, cos, fabs, sin, sqrt
from cython.cimports.sweep_coverage.planning.routing.driving import random_below, random_share
from cython.cimports.sweep_coverage.planning.routing.leg_index import address
from cython.cimports.sweep_coverage.planning.viewing.ground_kernel import NO_HUB
from cython.cimports.sweep_coverage.planning.viewing.polyline_kernel import (
    FIXED,
    JOINED,
    LOOSE,
    NO_TARGET,
    NOWHERE,
    UNKNOWN_HUB,
    drive_seconds,
)
from cython.cimports.sweep_coverage.planning.viewing.repair_kernel import (
    PLACES_TRIED,
    QUEUE_SIZE,
    Offer,
    Place,
)
from cython.cimports.sweep_coverage.site.roadmap_kernel import norm, squared_gap

INSIDE = cython.declare(cython.double, 1e-7)
"""Metres inside a target's reach at which a corner is put, to be clear of rounding."""
FEW_CORNERS = cython.declare(cython.int, 40)
"""Up to this many, every run is tried for a target, and not only those of its neighbours."""
RECENT_CORNERS = cython.declare(cython.int, 30)
NEIGHBOURS_TRIED = cython.declare(cython.int, 8)
BLINK = cython.declare(cython.double, 0.03)
"""The chance of passing over a better offer."""
OVERRUN_PRICE = cython.declare(cython.double, 100.0)


def _on_the_way(target: Any, start: Any, end: Any) -> Any:
    """Return the place in a target's reach that adds least to a run, by Newton's method."""
    radius, run_x, run_y = target.reach - INSIDE, end.x - start.x, end.y - start.y
    if radius <= 0:
        return Place(target.sure_x, target.sure_y)
    along = (target.x - start.x) * run_x + (target.y - start.y) * run_y
    along = min(max(along / (run_x * run_x + run_y * run_y + 1e-300), 0.0), 1.0)
    out_x, out_y = start.x + along * run_x - target.x, start.y + along * run_y - target.y
    length = norm(out_x, out_y)
    if length <= radius + INSIDE / 2:
        return Place(start.x + along * run_x, start.y + along * run_y)
    for _ in range(4):
        out_x, out_y = out_x / length, out_y / length
        x, y = target.x + radius * out_x, target.y + radius * out_y
        back, on = norm(start.x - x, start.y - y) + 1e-12, norm(end.x - x, end.y - y) + 1e-12
        back_pull = ((start.y - y) * out_x - (start.x - x) * out_y) / back
        on_pull = ((end.y - y) * out_x - (end.x - x) * out_y) / on
        outward = ((start.x - x) * out_x + (start.y - y) * out_y) / back
        outward += ((end.x - x) * out_x + (end.y - y) * out_y) / on
        bending = radius * ((1 - back_pull * back_pull) / back + (1 - on_pull * on_pull) / on)
        turn = min(max((back_pull + on_pull) / (bending + fabs(outward) + 1e-12), -0.6), 0.6)
        out_x, out_y, length = out_x - turn * out_y, out_y + turn * out_x, sqrt(1 + turn * turn)
        if fabs(turn) < 0.02:
            break
    return Place(target.x + radius * out_x / length, target.y + radius * out_y / length)


def _place_of(corner: Any, other: Any) -> Any:
    """An open route's end is judged as if the robot came back from it."""
    return Place(other.x, other.y) if corner.hold == NOWHERE else Place(corner.x, corner.y)


class Repairer:
    """Its changes are part of the edit in hand."""

    def __init__(self, lines: Any, neighbours: Any, seed: int) -> None:
        """``neighbours`` has a row of the nearest others for each point."""
        self.lines, self.random, self.kept = lines, seed, [neighbours]
        self.sight, self.ground = self.lines.sight, self.lines.ground
        self.corners = self.lines.corners
        self.neighbours = cython.cast(cython.p_int, address(neighbours))
        self.neighbour_count = neighbours.shape[1]
        self.has_cells = self.sight.target_count > self.sight.point_count
        self.longest, self.squarings, self.least_gain = 1.0, 3, 1e-6

    def run_cost(self, at: Any, x: float, y: float, to_x: float, to_y: float) -> float:
        """Return what a run costs in metres, with its stop, on the route of a corner."""
        route, metres = self.lines.routes + at.route, norm(to_x - x, to_y - y)
        if metres == 0:
            return 0.0
        return drive_seconds(route, metres) * route.speed + self.ground.nearness(x, y, to_x, to_y)

    def _cost_by_way_of(self, number: cython.int, x: float, y: float) -> float:
        """Return the cost of a corner's two runs, if it were at a place."""
        corner, cost = self.corners + number, 0.0
        before, after = self.corners + corner.previous, self.corners + corner.next
        if before.hold != NOWHERE:
            cost += self.run_cost(corner, before.x, before.y, x, y)
        if after.hold != NOWHERE and cost < INFINITY:
            cost += self.run_cost(corner, x, y, after.x, after.y)
        return cost

    def hub_of(self, number: cython.int) -> int:
        corner = self.corners + number
        if corner.hub == UNKNOWN_HUB:
            corner.hub = self.ground.hub_near(corner.x, corner.y)
        return corner.hub

    def connect(self, number: cython.int) -> bool:
        """Lead the run from a corner round the walls. Return False if no way is known."""
        if self.ground.is_open or not self.lines.has_run(number):
            return True
        start, last = self.corners + number, self.corners[number].next
        direct = self.ground.nearness(start.x, start.y, self.corners[last].x, self.corners[last].y)
        if direct < 2 * self.ground.wanted:
            return True
        hub, goal = self.hub_of(number), self.hub_of(last)
        row = cython.cast(cython.Py_ssize_t, goal) * self.ground.hub_count
        if hub == NO_HUB or goal == NO_HUB or self.ground.hub_metres[row + hub] == INFINITY:
            return direct < INFINITY
        while hub >= 0:
            place = self.ground.hubs + 2 * hub
            number = self.lines.insert(number, place[0], place[1], NO_TARGET)
            if number < 0:
                return False
            hub = self.ground.hub_before[row + hub]
        number = start.next
        while number != last:
            corner = self.corners + number
            before, after = self.corners + corner.previous, self.corners + corner.next
            cut = self.run_cost(corner, before.x, before.y, after.x, after.y)
            if cut < INFINITY and cut <= self._cost_by_way_of(number, corner.x, corner.y) + INSIDE:
                self.lines.remove(number)
            else:
                self.loosen(number)
            number = corner.next
        return True

    def loosen(self, number: cython.int) -> None:
        """Have ``tighten`` look at a corner. One that may be there to see cells is left alone."""
        if self.corners[number].hold >= FIXED or self.queued == QUEUE_SIZE:
            return
        if self.has_cells and self.lines.ranks[number] < self.settled:
            return
        for rank in range(self.queued):
            if self.queue[rank] == number:
                return
        self.queue[self.queued] = number
        self.queued += 1

    def tighten(self) -> None:
        """Move or drop the loosened corners, and then their neighbours, while that pays."""
        for _ in range(4 * self.queued + 20):
            if not self.queued:
                break
            number = self.queue[0]
            self.queued -= 1
            for rank in range(self.queued):
                self.queue[rank] = self.queue[rank + 1]
            corner = self.corners + number
            if corner.route < 0 or corner.next == number:
                continue
            if self.corners[corner.next].hold == self.corners[corner.previous].hold == NOWHERE:
                continue
            if corner.target == NO_TARGET:
                has_changed = self._tighten_corner(number)
            else:
                has_changed = self._tighten_view(number) or self._share_place(number)
            if has_changed:
                self.loosen(corner.previous)
                self.loosen(corner.next)
        self.queued = 0

    def _tighten_corner(self, number: cython.int) -> bool:
        """Cut a corner that is there only to get round something."""
        corner = self.corners + number
        before, after = self.corners + corner.previous, self.corners + corner.next
        if before.hold == NOWHERE or after.hold == NOWHERE:
            return self.lines.remove(number)
        cost = self._cost_by_way_of(number, corner.x, corner.y)
        if self.run_cost(corner, before.x, before.y, after.x, after.y) <= cost + INSIDE:
            return self.lines.remove(number)
        back = norm(before.x - corner.x, before.y - corner.y) + 1e-12
        on = norm(after.x - corner.x, after.y - corner.y) + 1e-12
        inward_x = (before.x - corner.x) / back + (after.x - corner.x) / on
        inward_y = (before.y - corner.y) / back + (after.y - corner.y) / on
        slope = norm(inward_x, inward_y)
        step = min(back, on) * slope * 0.35
        for _ in range(3):
            if step * slope <= self.least_gain:
                break
            x, y = corner.x + inward_x / slope * step, corner.y + inward_y / slope * step
            if self._cost_by_way_of(number, x, y) < cost - self.least_gain:
                self.lines.move(number, x, y)
                self.loosen(number)
                return True
            step *= 0.35
        return False

    def _tighten_view(self, number: cython.int) -> bool:
        """Slide a corner to where it sees its target most cheaply, or drop it for a plain run."""
        corner = self.corners + number
        target = self.sight.targets + corner.target
        if target.reach <= INSIDE:
            return False
        before, after = self.corners + corner.previous, self.corners + corner.next
        start, end = _place_of(before, after), _place_of(after, before)
        place = _on_the_way(target, start, end)
        is_on_run = norm(place.x - target.x, place.y - target.y) < target.reach - 2 * INSIDE
        may_go = is_on_run and self.may_drop and target.passing > 0 and corner.hold == LOOSE
        if may_go and self.ground.is_open:
            return self.lines.remove(number)
        cost, best = self._cost_by_way_of(number, corner.x, corner.y), Place(corner.x, corner.y)
        may_go = may_go and self.sight.sees(place.x, place.y, corner.target)
        if may_go and self.run_cost(corner, start.x, start.y, end.x, end.y) <= cost:
            return self.lines.remove(number)
        least = cost - self.least_gain
        for _ in range(1 if self.ground.is_open else 3):
            if norm(place.x - corner.x, place.y - corner.y) * 2 < self.least_gain:
                break
            if self.ground.is_open or self.sight.sees(place.x, place.y, corner.target):
                tried = self._cost_by_way_of(number, place.x, place.y)
                if tried < least:
                    least, best = tried, place
                    break
            place = Place(0.6 * corner.x + 0.4 * place.x, 0.6 * corner.y + 0.4 * place.y)
        for side in range(2 if self.lines.routes[corner.route].acceleration else 0):
            place = start if side else end
            if self.sight.sees(place.x, place.y, corner.target):
                tried = self._cost_by_way_of(number, place.x, place.y)
                if tried < least:
                    least, best = tried, place
        if best.x == corner.x and best.y == corner.y:
            return False
        self.lines.move(number, best.x, best.y)
        return True

    def _share_place(self, number: cython.int) -> bool:
        """Put a corner and the next where their reaches cross, which neither would find alone."""
        corner = self.corners + number
        other = self.corners + corner.next
        if other.target == NO_TARGET or other.hold >= FIXED or other.next == number:
            return False
        one, two = self.sight.targets + corner.target, self.sight.targets + other.target
        radius, other_radius = one.reach - INSIDE, two.reach - INSIDE
        before, after = self.corners + corner.previous, self.corners + other.next
        if norm(other.x - corner.x, other.y - corner.y) >= 0.3 * min(radius, other_radius):
            return False
        east, north = two.x - one.x, two.y - one.y
        squared = east * east + north * north + 1e-300
        along = (radius * radius - other_radius * other_radius + squared) / (2 * squared)
        aside = radius * radius / squared - along * along
        if aside <= 0 or before.hold == NOWHERE or after.hold == NOWHERE:
            return False
        is_left = east * (corner.y - one.y) > north * (corner.x - one.x)
        aside = sqrt(aside) if is_left else -sqrt(aside)
        x, y = one.x + along * east - aside * north, one.y + along * north + aside * east
        cost = self._cost_by_way_of(number, corner.x, corner.y)
        cost += self.run_cost(corner, other.x, other.y, after.x, after.y)
        shared = self.run_cost(corner, before.x, before.y, x, y)
        if shared + self.run_cost(corner, x, y, after.x, after.y) >= cost - self.least_gain:
            return False
        if not (self.sight.sees(x, y, corner.target) and self.sight.sees(x, y, other.target)):
            return False
        self.lines.move(number, x, y)
        self.lines.move(corner.next, x, y)
        self.loosen(other.next)
        return True

    def strain(self, route: cython.int, seconds: float) -> float:
        """Return a route's term in the smooth stand-in for the longest of them."""
        robots = self.lines.routes[route].robots
        share = min(seconds / robots / self.longest, 4.0)
        for _ in range(self.squarings):
            share *= share
        return robots * share

    def _price(self, route: cython.int, metres: float, seconds: float) -> float:
        """Return about how much the search would charge for more driving and dwell on a route."""
        line = self.lines.routes + route
        seconds += metres / line.speed
        price = seconds
        if self.lines.route_count > 1:
            rise = self.strain(route, line.seconds + seconds) - self.strain(route, line.seconds)
            price = 0.1 * seconds + rise * self.longest / (1 << self.squarings)
        overrun = min(line.metres + metres - line.max_travel, metres)
        return price + OVERRUN_PRICE * overrun / line.speed if overrun > 0 else price

    def _choose_places(self, target: cython.int) -> None:
        """Pick a few places that see a target, for a route that has to go round walls to it."""
        it, self.place_count = self.sight.targets + target, 0
        for tries_left in range(7 if it.reach > INSIDE else 0, -1, -1):
            x, y = it.sure_x, it.sure_y
            if tries_left:
                angle = 2 * M_PI * random_share(cython.address(self.random))
                inward = random_share(cython.address(self.random))
                apart = (it.reach - INSIDE) * (1 - inward * inward)
                x, y = it.x + apart * cos(angle), it.y + apart * sin(angle)
            hub = self.ground.hub_near(x, y) if self.sight.sees(x, y, target) else NO_HUB
            if hub != NO_HUB:
                self.places[self.place_count], self.place_hubs[self.place_count] = Place(x, y), hub
                self.place_count += 1
                if self.place_count == PLACES_TRIED:
                    break

    def _consider(self, number: cython.int, target: cython.int) -> None:
        """Keep the offer of a new corner after this one, if it is the best so far."""
        before, it = self.corners + number, self.sight.targets + target
        if before.route < 0 or before.hold == JOINED:
            return
        after, route = self.corners + before.next, before.route
        if before.hold == NOWHERE and after.hold in (FIXED, JOINED):
            return
        start, end = _place_of(before, after), _place_of(after, before)
        if before.hold == after.hold == NOWHERE:
            if not self.ground.is_open:
                return  # It may be in another part of the site.
            start = end = Place(it.sure_x, it.sure_y)
        run_x, run_y = end.x - start.x, end.y - start.y
        gap = max(sqrt(squared_gap(it.x - start.x, it.y - start.y, run_x, run_y)) - it.reach, 0.0)
        length, ways = norm(run_x, run_y), 1.0 if self.lines.has_run(number) else 0.5
        least = (sqrt(length * length + 4 * gap * gap) - length) * ways
        if self._price(route, least, it.dwell) >= self.best.price:
            return
        if self.best.after >= 0 and random_share(cython.address(self.random)) < BLINK:
            return
        line = self.lines.routes + route
        stop = line.speed / line.acceleration if line.acceleration else 0.0
        if (stop or not self.ground.is_open) and self.sight.sees(start.x, start.y, target):
            self.best = Offer(self._price(route, 0.0, it.dwell), start.x, start.y, number)
            return
        place = _on_the_way(it, start, end)
        metres = norm(place.x - start.x, place.y - start.y) + norm(place.x - end.x, place.y - end.y)
        price = self._price(route, (metres - length) * ways, it.dwell + stop)
        if price >= self.best.price:
            return
        if self.ground.is_open or (
            self.ground.nearness(start.x, start.y, place.x, place.y) < 2 * self.ground.wanted
            and self.sight.sees(place.x, place.y, target)
            and self.ground.nearness(place.x, place.y, end.x, end.y) < 2 * self.ground.wanted
        ):
            self.best = Offer(price, place.x, place.y, number)
            return
        if self.place_count < 0:
            self._choose_places(target)
        first = self.hub_of(before.next if before.hold == NOWHERE else number)
        last = self.hub_of(number if after.hold == NOWHERE else before.next)
        for rank in range(0 if NO_HUB in (first, last) else self.place_count):
            place = self.places[rank]
            row = self.ground.hub_metres + self.place_hubs[rank] * self.ground.hub_count
            metres = max(norm(place.x - start.x, place.y - start.y), row[first] * 0.9)
            metres += max(norm(place.x - end.x, place.y - end.y), row[last] * 0.9)
            if metres < INFINITY:
                price = self._price(route, (metres - length) * ways, it.dwell + stop)
                if price < self.best.price:
                    self.best = Offer(price, place.x, place.y, number)

    def see(self, target: cython.int) -> bool:
        """Bend the route that can see a target most cheaply. Return False if none is found."""
        self.best, self.place_count = Offer(INFINITY, 0.0, 0.0, -1), -1
        count, saved = self.lines.count + self.lines.born, self.lines.saved_count
        for rank in range(max(saved - RECENT_CORNERS, 0), saved):
            self._consider(self.lines.saved[rank].number, target)
        if count > FEW_CORNERS and not (self.has_cells or self.is_thorough):
            tried = 0
            for rank in range(self.neighbour_count):
                near = self.neighbours[target * self.neighbour_count + rank]
                number = self.lines.corner_of[near]
                if self.corners[number].target == near and self.corners[number].route >= 0:
                    self._consider(number, target)
                    self._consider(self.corners[number].previous, target)
                    tried += 1
                    if tried == NEIGHBOURS_TRIED:
                        break
            if tried >= 2 and self.best.after >= 0:
                count = 0
        for rank in range(count):
            self._consider(self.lines.living[rank], target)
        after = self.best.after
        if after < 0:
            return False
        corner, it = self.corners + after, self.sight.targets + target
        if self.ground.is_open and it.passing > 0 and self.may_drop and self.lines.has_run(after):
            run_x = self.corners[corner.next].x - corner.x
            run_y = self.corners[corner.next].y - corner.y
            if squared_gap(it.x - corner.x, it.y - corner.y, run_x, run_y) < it.passing:
                return True
        number = self.lines.insert(after, self.best.x, self.best.y, target)
        if number < 0 or not (self.connect(after) and self.connect(number)):
            return False
        self.loosen(self.corners[number].previous)
        self.loosen(self.corners[number].next)
        self.loosen(number)
        return self.lines.route_count == 1 or self.lines.retime()

    def see_lost(self) -> bool:
        """Bend the routes to the points that nothing sees, in a random order."""
        lost = self.lines.lost
        for left in range(self.lines.lost_count, 0, -1):
            rank = random_below(cython.address(self.random), left)
            lost[rank], lost[left - 1] = lost[left - 1], lost[rank]
            if self.lines.views[lost[left - 1]]:
                continue
            if not self.see(lost[left - 1]):
                return False
            if left > 1 and not self.ground.is_open:
                # What that bend sees on the way is known only by counting.
                if not (self.lines.retime() and self.lines.recount()):
                    return False
                return self.see_lost() if self.lines.lost_count < left else True
        return True
