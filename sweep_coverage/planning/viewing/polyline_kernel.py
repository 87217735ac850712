# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: annotation_typing=False, infer_types=True
# mypy: disable-error-code="attr-defined, has-type, index, name-defined, operator, valid-type"
"""Routes as rings of corners, with their times and views, under edits that can be undone."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, atan2, fabs
from cython.cimports.sweep_coverage.planning.routing.leg_index import address
from cython.cimports.sweep_coverage.planning.viewing.polyline_kernel import (
    JOINED,
    KEPT,
    LOOSE,
    NO_TARGET,
    NOWHERE,
    UNKNOWN_HUB,
    Corner,
    Polyline,
    Run,
    Saved,
    drive_seconds,
    lowest_bit,
)
from cython.cimports.sweep_coverage.planning.viewing.sight_kernel import bit
from cython.cimports.sweep_coverage.site.roadmap_kernel import norm

SAME_PLACE = cython.declare(cython.double, 1e-9)


class Polylines:
    """An edit is any number of changes, then ``retime`` and ``recount``, then one of two ends."""

    def __init__(self, sight: Any, ground: Any, routes: Any, rings: Any) -> None:
        """Each ring has rows of x, y, target and hold. The first edit has added them all."""
        self.sight, self.ground, self.route_count = sight, ground, len(routes)
        targets, points = self.sight.target_count, self.sight.point_count
        self.capacity = sum(map(len, rings)) + 3 * points + (targets - points) // 4 + 500
        self.change_capacity = 16 * targets + 10_000
        corners = np.zeros((self.capacity, cython.sizeof(Corner)), dtype=np.uint8)
        saved = np.empty((self.capacity, cython.sizeof(Saved)), dtype=np.uint8)
        by_corner = np.zeros((4, self.capacity), dtype=np.intc)
        by_corner[:2] = np.arange(self.capacity)
        by_target = np.zeros((6, targets), dtype=np.intc)
        bits = np.zeros((2, targets), dtype=np.uint64)
        changes = np.empty(self.change_capacity, dtype=np.intc)
        routes = np.array(routes, dtype=float)
        self.kept = [corners, saved, by_corner, by_target, bits, changes, routes]
        self.corners = cython.cast(cython.pointer(Corner), address(corners))
        self.saved = cython.cast(cython.pointer(Saved), address(saved))
        self.routes = cython.cast(cython.pointer(Polyline), address(routes))
        self.changes = cython.cast(cython.p_int, address(changes))
        self.living = cython.cast(cython.p_int, address(by_corner))
        self.ranks, self.stale = self.living + self.capacity, self.living + 2 * self.capacity
        self.saved_in = self.living + 3 * self.capacity
        self.views = cython.cast(cython.p_int, address(by_target))
        self.corner_of, self.lost = self.views + targets, self.views + 2 * targets
        self.is_lost = self.views + 3 * targets
        self.before.groups, self.after.groups = self.views + 4 * targets, self.views + 5 * targets
        self.before.bits = cython.cast(cython.typeof(self.before.bits), address(bits))
        self.after.bits = self.before.bits + targets
        self.edit, self.unseen_cells = 1, targets - points
        for number in range(self.capacity):
            self.corners[number].route = -1
        for point in range(points):
            self.lost[point], self.is_lost[point] = point, True
        self.lost_count = points
        for route, ring in enumerate(rings):
            first, size = self.born, cython.cast(cython.int, len(ring))
            self.born += size
            self.routes[route].corners = size
            for rank in range(size):
                corner = self.edited(first + rank)
                corner.x, corner.y, corner.target, corner.hold = ring[rank]
                corner.next, corner.previous = first + (rank + 1) % size, first + rank - 1
                corner.route, corner.hub = route, UNKNOWN_HUB
                self._mark(first + rank)
            self.corners[first].previous = first + size - 1

    def edited(self, number: cython.int) -> Any:
        """Return a corner that may be changed."""
        if self.saved_in[number] != self.edit:
            self.saved_in[number] = self.edit
            self.saved[self.saved_count].number = number
            self.saved[self.saved_count].corner = self.corners[number]
            self.saved_count += 1
        return self.corners + number

    def _mark(self, number: cython.int) -> None:
        corner = self.edited(number)
        if not corner.is_stale:
            corner.is_stale = True
            self.stale[self.stale_count] = number
            self.stale_count += 1

    def _total(self, corner: Any, sign: cython.int) -> None:
        if corner.route >= 0:
            route = self.routes + corner.route
            route.seconds += sign * corner.seconds
            route.metres += sign * corner.metres
            route.corners += sign
            self.nearness += sign * corner.nearness

    def insert(self, after: cython.int, x: float, y: float, target: cython.int) -> int:
        """Return the number of a new corner, or -1 if there is no room for one."""
        if self.count + self.born >= self.capacity:
            return -1
        number = self.living[self.count + self.born]
        self.born += 1
        corner, previous = self.edited(number), self.edited(after)
        corner.x, corner.y, corner.target, corner.hold = x, y, target, LOOSE
        corner.next, corner.previous, corner.route = previous.next, after, previous.route
        corner.metres = corner.seconds = corner.nearness = 0.0
        corner.hub = UNKNOWN_HUB
        self.edited(previous.next).previous = number
        previous.next = number
        self.routes[corner.route].corners += 1
        self._mark(after)
        self._mark(number)
        return number

    def remove(self, number: cython.int) -> bool:
        """Take a corner out, unless it is held or is all of its route."""
        corner = self.corners + number
        if corner.hold >= KEPT or corner.next == number:
            return False
        self.edited(number)
        self.edited(corner.previous).next = corner.next
        self.edited(corner.next).previous = corner.previous
        self._mark(corner.previous)
        self._total(corner, -1)
        corner.route = -1
        return True

    def move(self, number: cython.int, x: float, y: float) -> None:
        corner = self.edited(number)
        corner.x, corner.y, corner.hub = x, y, UNKNOWN_HUB
        self._mark(number)
        self._mark(corner.previous)

    def reverse(self, first: cython.int, last: cython.int) -> None:
        """Turn round a stretch of a route, which is not the whole of it."""
        before, after = self.corners[first].previous, self.corners[last].next
        carried, number = self.corners[last], first
        while number != after:
            corner = self.edited(number)
            earlier = corner[0]
            corner.next, corner.previous = earlier.previous, earlier.next
            corner.metres, corner.nearness = carried.metres, carried.nearness
            corner.counted = carried.counted
            corner.counted.target = earlier.counted.target
            carried, number = earlier, earlier.next
        self.edited(before).next, self.corners[last].previous = last, before
        self.edited(after).previous, self.corners[first].next = first, after
        self._mark(before)
        self._mark(first)
        number = last
        while number != first:
            self._time(number)
            number = self.corners[number].next

    def has_run(self, number: cython.int) -> bool:
        """Whether a robot drives on from a corner."""
        corner = self.corners + number
        return corner.hold != NOWHERE and self.corners[corner.next].hold != NOWHERE

    def retime(self) -> bool:
        """Bring the times up to date. Return False if a run is not clear."""
        for rank in range(self.stale_count):
            corner = self.corners + self.stale[rank]
            corner.is_stale = False
            if corner.route < 0:
                continue
            to, metres, nearness = self.corners + corner.next, 0.0, 0.0
            if self.has_run(self.stale[rank]):
                metres = norm(to.x - corner.x, to.y - corner.y)
                if corner.hold != JOINED and metres > 0:
                    nearness = self.ground.nearness(corner.x, corner.y, to.x, to.y)
            if nearness == INFINITY:
                return False
            self.routes[corner.route].metres += metres - corner.metres
            self.nearness += nearness - corner.nearness
            corner.metres, corner.nearness = metres, nearness
        for rank in range(self.stale_count):
            first = number = self.stale[rank]
            if self.corners[first].route < 0:
                continue
            self._time(first)
            while self.routes[self.corners[first].route].turn_pace:
                number = self.corners[number].next
                if number == first or self.corners[number].hold == NOWHERE:
                    break
                self._time(number)
                if self.corners[number].metres > SAME_PLACE:
                    break
        self.stale_count = 0
        return True

    def _time(self, number: cython.int) -> None:
        """Time a corner as ``timetable`` does."""
        corner = self.edited(number)
        route = self.routes + corner.route
        seconds = drive_seconds(route, corner.metres)
        if corner.target != NO_TARGET:
            seconds += self.sight.targets[corner.target].dwell
        heading = cython.declare(cython.double[4])
        is_faced = route.turn_pace > 0 and self._facing(corner, heading + 2)
        if is_faced or (route.turn_pace and corner.metres > SAME_PLACE):
            heading[0] = heading[1] = 0.0
            earlier = self.corners + corner.previous
            while earlier != corner:
                if earlier.hold == NOWHERE:
                    heading[0], heading[1] = route.start_x, route.start_y
                    break
                if earlier.metres > SAME_PLACE:
                    heading[0], heading[1] = corner.x - earlier.x, corner.y - earlier.y
                    break
                if self._facing(earlier, heading):
                    break
                earlier = self.corners + earlier.previous
            for turn in range(0 if is_faced else 1, 2 if corner.metres > SAME_PLACE else 1):
                if turn:
                    to = self.corners + corner.next
                    heading[2], heading[3] = to.x - corner.x, to.y - corner.y
                if heading[0] or heading[1]:
                    aside = heading[0] * heading[3] - heading[1] * heading[2]
                    ahead = heading[0] * heading[2] + heading[1] * heading[3]
                    seconds += atan2(fabs(aside), ahead) * route.turn_pace
                heading[0], heading[1] = heading[2], heading[3]
        route.seconds += seconds - corner.seconds
        corner.seconds = seconds

    def _facing(self, corner: Any, heading: Any) -> bool:
        """Give the direction to turn to at a corner, if it has one."""
        if corner.target == NO_TARGET:
            return False
        target = self.sight.targets + corner.target
        east = target.x - corner.x if target.is_faced else target.face_x
        north = target.y - corner.y if target.is_faced else target.face_y
        if east or north:
            heading[0], heading[1] = east, north
        return east != 0 or north != 0

    def recount(self) -> bool:
        """Bring ``views`` and ``lost`` up to date. Return False if that is too much to undo."""
        for rank in range(self.saved_count):
            number = self.saved[rank].number
            corner = self.corners + number
            was, run = corner.counted, Run(corner.x, corner.y, corner.x, corner.y, NO_TARGET, False)
            if corner.route >= 0 and corner.hold != NOWHERE:
                run.exists, run.target = True, corner.target
                if self.has_run(number):
                    run.to_x, run.to_y = self.corners[corner.next].x, self.corners[corner.next].y
            if self.edit == 1:
                self.change_count = 0
            if self.change_count + self.sight.target_count + 2 > self.change_capacity:
                return False
            corner.counted = run
            if run.target != (was.target if was.exists else NO_TARGET):
                if run.target != NO_TARGET:
                    self._count(run.target, 1)
                if was.exists and was.target != NO_TARGET:
                    self._count(was.target, -1)
            ends = run.x == was.x and run.y == was.y and run.to_x == was.to_x
            back = run.x == was.to_x and run.y == was.to_y and run.to_x == was.x
            is_same = (ends and run.to_y == was.to_y) or (back and run.to_y == was.y)
            if is_same and run.exists == was.exists:
                continue
            before, after = cython.address(self.before), cython.address(self.after)
            if was.exists:
                self.sight.add_run(before, was.x, was.y, was.to_x, was.to_y)
            if run.exists:
                self.sight.add_run(after, run.x, run.y, run.to_x, run.to_y)
            self._count_set(after, before, 1)
            self._count_set(before, after, -1)
            for slot in range(before.count):
                before.bits[before.groups[slot]] = 0
            for slot in range(after.count):
                after.bits[after.groups[slot]] = 0
            before.count = after.count = 0
        listed, self.lost_count = self.lost_count, 0
        for rank in range(listed):
            point = self.lost[rank]
            self.lost[self.lost_count] = point
            self.is_lost[point] = self.views[point] == 0
            self.lost_count += self.is_lost[point]
        return True

    def _count(self, target: cython.int, change: cython.int) -> None:
        self.changes[self.change_count] = 2 * target + (change > 0)
        self.change_count += 1
        was_unseen = self.views[target] == 0
        self.views[target] += change
        if target >= self.sight.point_count:
            self.unseen_cells += (self.views[target] == 0) - was_unseen
        elif self.views[target] == 0 and not self.is_lost[target]:
            self.lost[self.lost_count], self.is_lost[target] = target, True
            self.lost_count += 1

    def _count_set(self, these: Any, but: Any, change: cython.int) -> None:
        for slot in range(these.count):
            group = these.groups[slot]
            bits = these.bits[group] & ~but.bits[group]
            while bits:
                self._count(group * self.sight.group_size + lowest_bit(bits), change)
                bits &= bits - bit(0)

    def commit(self) -> None:
        self.count += self.born
        for rank in range(self.saved_count):
            number = self.saved[rank].number
            corner = self.corners + number
            if corner.route < 0:
                self.count -= 1
                slot, last = self.ranks[number], self.living[self.count]
                self.living[slot], self.living[self.count] = last, number
                self.ranks[last], self.ranks[number] = slot, self.count
            elif corner.target != NO_TARGET:
                self.corner_of[corner.target] = number
        self._end_edit()

    def undo(self) -> None:
        for rank in range(self.saved_count):
            corner = self.corners + self.saved[rank].number
            self._total(corner, -1)
            corner[0] = self.saved[rank].corner
            self._total(corner, 1)
        for rank in range(self.change_count - 1, -1, -1):
            target = self.changes[rank] >> 1
            was_unseen = self.views[target] == 0
            self.views[target] += 1 - 2 * (self.changes[rank] & 1)
            if target >= self.sight.point_count:
                self.unseen_cells += (self.views[target] == 0) - was_unseen
        self._end_edit()

    def _end_edit(self) -> None:
        for rank in range(self.lost_count):
            self.is_lost[self.lost[rank]] = False
        self.born = self.saved_count = self.stale_count = self.change_count = self.lost_count = 0
        self.edit += 1
