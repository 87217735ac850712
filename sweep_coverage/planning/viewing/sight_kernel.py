# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: annotation_typing=False, infer_types=True
# mypy: disable-error-code="attr-defined, has-type, index, name-defined, operator, valid-type"
"""Which targets are seen from a place, and from a straight run.

Among walls, a run is looked up in a lattice of squares, each filled in by the first thread
that meets it. A square lists a point only if all of the square sees it.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memcpy
from cython.cimports.sweep_coverage.planning.routing.leg_index import address
from cython.cimports.sweep_coverage.planning.viewing.sight_kernel import (
    ACQUIRE,
    RELEASE,
    Group,
    Target,
    Word,
    add_shared,
    add_word,
    bit,
    load_shared,
    squared_miss,
    store_shared,
)
from cython.cimports.sweep_coverage.site.roadmap_kernel import norm, squared_gap

SIGHT_MARGIN = cython.declare(cython.double, 0.002)
"""Metres added to each tolerance, so that no sight line only just clears a corner."""


class Sight:
    """One thread's view of a problem's ``Targets``."""

    def __init__(self, targets: Any) -> None:
        self.kept = [targets]
        self.targets = cython.cast(cython.pointer(Target), address(targets.rows))
        self.groups = cython.cast(cython.pointer(Group), address(targets.groups))
        self.target_count, self.point_count = len(targets.rows), targets.point_count
        self.group_count, self.group_size = len(targets.groups), targets.group_size
        self.blocks = cython.cast(cython.pointer(Group), address(targets.blocks))
        self.block_count, self.groups_a_block = len(targets.blocks), targets.groups_a_block
        self.has_walls = targets.lattice is not None
        if self.has_walls:
            lattice = targets.lattice
            self.walls, self.near_walls = lattice.walls, lattice.near_walls
            self.left, self.bottom = lattice.corner
            self.columns, self.rows = lattice.shape
            self.pitch, self.stride = lattice.pitch, lattice.stride
            self.cell_tolerance = lattice.cell_tolerance
            self.kept.append(np.empty((self.group_count + 1, 2), dtype=np.uint64))
            self.scratch = cython.cast(cython.pointer(Word), address(self.kept[1]))
            self.firsts = cython.cast(cython.p_int, address(lattice.firsts))
            self.words = cython.cast(cython.pointer(Word), address(lattice.words))
            self.used = cython.cast(cython.p_int, address(lattice.used))
            self.capacity = len(lattice.words)

    def are_seen(self, places: Any, targets: Any) -> Any:
        """Return whether each target is seen from the place beside it."""
        places = np.ascontiguousarray(places, dtype=float)
        targets = np.ascontiguousarray(targets, dtype=np.intc)
        result = np.zeros(len(targets), dtype=bool)
        place = cython.cast(cython.p_double, address(places))
        target = cython.cast(cython.p_int, address(targets))
        flags = cython.cast(cython.p_char, address(result))
        count = cython.cast(cython.Py_ssize_t, len(targets))
        with cython.nogil:
            for pair in range(count):
                flags[pair] = self.sees(place[2 * pair], place[2 * pair + 1], target[pair])
        return result

    def sees(self, x: float, y: float, target: cython.int) -> bool:
        """Whether a target is in range and sight from all within its tolerance of a place."""
        if x == self.targets[target].sure_x and y == self.targets[target].sure_y:
            return True
        return self._sees_around(x, y, target, 0.0)

    def _sees_around(self, x: float, y: float, target: cython.int, extra: float) -> bool:
        it = self.targets + target
        east, north = x - it.x, y - it.y
        reach, squared = it.reach - extra, east * east + north * north
        if reach <= 0 or squared > reach * reach:
            return False
        if not self.has_walls:
            return True
        if target >= self.point_count:
            return self._sees_cell(x, y, it)
        radius = it.tolerance + extra + SIGHT_MARGIN
        if squared > radius * radius + it.depth * it.depth:
            length = sqrt(squared - radius * radius)
            for side in range(-1, 2, 2):
                along_x = (east * length - side * north * radius) / squared
                along_y = (north * length + side * east * radius) / squared
                far_x, far_y = it.x + along_x * length, it.y + along_y * length
                near_x, near_y = it.x + along_x * it.depth, it.y + along_y * it.depth
                if not self.walls.clear(far_x, far_y, near_x, near_y):
                    return False
        return self._is_cone_empty(x, y, it, radius)

    def _sees_cell(self, x: float, y: float, cell: Any) -> bool:
        """Only the stretch between the room round the place and that round the cell is tested."""
        east, north = cell.x - x, cell.y - y
        apart, near = norm(east, north) + 1e-9, max(self.room - 2 * self.cell_tolerance, 0.0)
        first, last = near / apart, 1 - max(cell.depth - self.cell_tolerance, 0.0) / apart
        for side in range(-1, 2 if first < last else -1, 2):
            aside = side * self.cell_tolerance / apart
            from_x, from_y = x - aside * north, y + aside * east
            run_x, run_y = cell.x - from_x, cell.y - from_y
            start_x, start_y = from_x + first * run_x, from_y + first * run_y
            if not self.walls.clear(start_x, start_y, from_x + last * run_x, from_y + last * run_y):
                return False
        return True

    def _room_round(self, x: float, y: float) -> float:
        """Return metres from a place that have no wall, as the room round the cells shows."""
        room = 0.0
        for group in range(self.point_count // self.group_size + 1, self.group_count):
            cell = self.targets + group * self.group_size
            room = max(room, cell.depth - norm(cell.x - x, cell.y - y))
        return room

    def _is_cone_empty(self, x: float, y: float, target: Any, radius: float) -> bool:
        """Whether no wall is in a disc, and no corner between its tangents from a target."""
        east, north = x - target.x, y - target.y
        apart = norm(east, north)
        squared_length = apart * apart - radius * radius
        filed_within = self.near_walls.clearance
        steps = cython.cast(cython.int, apart / 2 / sqrt(filed_within**2 - radius * radius)) + 1
        last = cython.cast(cython.Py_ssize_t, -1)
        for step in range(steps + 1):
            across = (x - east * step / steps - self.near_walls.left) / self.near_walls.size
            up = (y - north * step / steps - self.near_walls.bottom) / self.near_walls.size
            if not (0 <= across < self.near_walls.columns and 0 <= up < self.near_walls.rows):
                continue
            square = cython.cast(cython.Py_ssize_t, up) * self.near_walls.columns
            square += cython.cast(cython.Py_ssize_t, across)
            if square == last:
                continue
            last = square
            for slot in range(self.near_walls.first[square], self.near_walls.first[square + 1]):
                edge = cython.address(self.near_walls.edges[self.near_walls.filed[slot], 0])
                if step == 0:
                    run_x, run_y = edge[2] - edge[0], edge[3] - edge[1]
                    if squared_gap(x - edge[0], y - edge[1], run_x, run_y) < radius * radius:
                        return False
                for end in range(0, 4, 2):
                    corner_x, corner_y = edge[end] - target.x, edge[end + 1] - target.y
                    squared = corner_x * corner_x + corner_y * corner_y
                    aside = corner_x * north - corner_y * east
                    if (
                        aside * aside < squared * radius * radius
                        and corner_x * east + corner_y * north > 0
                        and target.depth * target.depth <= squared <= squared_length
                    ):
                        return False
        return True

    def _seen_in_square(self, column: cython.int, row: cython.int) -> Any:
        """Return a square's words, the last of which has no bits."""
        entry = self.firsts + row * self.columns + column
        first = load_shared(entry, ACQUIRE)
        if first:
            return self.words + first
        x, y = self.left + (column + 0.5) * self.pitch, self.bottom + (row + 0.5) * self.pitch
        count, self.room = 0, self._room_round(x, y)
        for group in range(self.group_count):
            circle, word = self.groups + group, self.scratch + count
            if fabs(x - circle.x) > circle.reach or fabs(y - circle.y) > circle.reach:
                continue
            word.bits, word.group, first = 0, group, group * self.group_size
            for target in range(first, min(first + self.group_size, self.target_count)):
                extra = 0.7072 * self.pitch if target < self.point_count else 0.0
                if self.targets[target].passing > 0 and self._sees_around(x, y, target, extra):
                    word.bits |= bit(target - first)
            count += word.bits != 0
        self.scratch[count].bits, self.room = 0, 0.0
        if load_shared(self.used, ACQUIRE) < self.capacity:
            first = add_shared(self.used, count + 1, RELEASE)
            if first + count < self.capacity:
                memcpy(self.words + first, self.scratch, (count + 1) * cython.sizeof(Word))
                store_shared(entry, first, RELEASE)
        return self.scratch

    def add_run(self, seen: Any, x: float, y: float, to_x: float, to_y: float) -> None:
        """Add what a run sees in passing, which is the same both ways."""
        if x > to_x or (x == to_x and y > to_y):
            x, y, to_x, to_y = to_x, to_y, x, y
        if not self.has_walls:
            self._add_discs(seen, x, y, to_x - x, to_y - y)
            return
        steps = cython.cast(cython.int, norm(to_x - x, to_y - y) / self.stride) + 1
        across, up = (x - self.left) / self.pitch, (y - self.bottom) / self.pitch
        step_x, step_y = (to_x - x) / self.pitch / steps, (to_y - y) / self.pitch / steps
        for step in range(steps + 1):
            column, row = across + step * step_x, up + step * step_y
            if 0 <= column < self.columns and 0 <= row < self.rows:
                word = self._seen_in_square(
                    cython.cast(cython.int, column), cython.cast(cython.int, row)
                )
                while word.bits:
                    add_word(seen, word.group, word.bits)
                    word += 1

    def _add_discs(self, seen: Any, x: float, y: float, run_x: float, run_y: float) -> None:
        inverse = 1.0 / (run_x * run_x + run_y * run_y + 1e-300)
        for block in range(self.block_count):
            circle, first_group = self.blocks + block, block * self.groups_a_block
            if squared_miss(circle.x - x, circle.y - y, run_x, run_y, inverse) > circle.reach**2:
                continue
            for group in range(
                first_group, min(first_group + self.groups_a_block, self.group_count)
            ):
                circle = self.groups + group
                squared = squared_miss(circle.x - x, circle.y - y, run_x, run_y, inverse)
                if squared > circle.reach**2:
                    continue
                first, bits = group * self.group_size, 0
                if circle.inner > 0 and squared < circle.inner**2:
                    bits = bit(self.group_size) - bit(0)
                for rank in range(0 if bits else min(self.group_size, self.target_count - first)):
                    target = self.targets + first + rank
                    squared = squared_miss(target.x - x, target.y - y, run_x, run_y, inverse)
                    bits |= bit(rank) * (squared <= target.passing)
                if bits:
                    add_word(seen, group, bits)
