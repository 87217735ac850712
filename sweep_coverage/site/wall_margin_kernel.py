# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, operator, valid-type"
"""Distances to walls, found on demand, and a local search that moves a path away from them.

Nothing here releases the GIL, since threads share what a ``WallField`` remembers.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor, sqrt

NEARNESS_COST = cython.declare(cython.double, 8.0)
"""Scales what a metre driven inside the preferred clearance costs, in metres."""
LEAVING_SLOPE = cython.declare(cython.double, 0.4)
"""Metres of room that a path should gain per metre, from an end that is near a wall."""
FINEST_MOVE = cython.declare(cython.double, 0.008)
ROUGH_MOVE = cython.declare(cython.double, 0.04)
"""The smallest step in metres while it is still open which corners there will be."""
LEAST_GAIN = cython.declare(cython.double, 0.01)
MOST_REGAINED = cython.declare(cython.double, 3.0)
"""A corner stays, without more trials, if dropping it costs this many metres."""
MOST_MOVES = cython.declare(cython.int, 30)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _length(x: float, y: float) -> float:
    return sqrt(x * x + y * y)


@cython.final
@cython.cclass
class WallField:
    """The distance to the nearest edge, up to ``reach``.

    A node of a lattice finds its nearest edge when first asked. The table that remembers this
    wraps round every ``side`` nodes, so its size does not depend on the site's.
    """

    edges: cython.double[:, ::1]
    """Rows of x and y from the corner of the buckets, the run, and one over its square."""
    first: cython.longlong[::1]
    filed: cython.longlong[::1]
    known: cython.longlong[:, ::1]
    """For each slot: one more than the number of its node, and that node's nearest edge."""
    known_gaps: cython.double[::1]
    left: float
    bottom: float
    bucket: float
    columns: cython.Py_ssize_t
    rows: cython.Py_ssize_t
    side: cython.Py_ssize_t
    reach: float
    pitch: float
    nodes_a_metre: float

    def __init__(self, edges: np.ndarray, reach: float, pitch: float, side: int) -> None:
        """``side`` must be a power of two."""
        self.reach, self.pitch, self.side = reach, pitch, side
        self.nodes_a_metre = 1 / pitch
        self.known = np.zeros((side * side, 2), dtype=np.longlong)
        self.known_gaps = np.zeros(side * side)
        self.columns = self.rows = 0
        self.bucket = 1.0
        if not len(edges):
            return
        low = np.minimum(edges[:, :2], edges[:, 2:]) - reach
        high = np.maximum(edges[:, :2], edges[:, 2:]) + reach
        origin = low.min(axis=0)
        self.left, self.bottom = origin
        across = 4.0 + 2.0 * sqrt(len(edges))
        self.bucket = max(reach / 2, (high - origin).max() / across)
        low, high = (((at - origin) / self.bucket).astype(np.longlong) for at in (low, high))
        self.columns, self.rows = high.max(axis=0) + 1
        widths, heights = (high - low + 1).T
        counts = widths * heights
        owners = np.repeat(np.arange(len(edges), dtype=np.longlong), counts)
        up, along = np.divmod(
            np.arange(len(owners)) - (counts.cumsum() - counts)[owners], widths[owners]
        )
        buckets = (low[owners, 1] + up) * self.columns + low[owners, 0] + along
        # Numbers of 16 bits are sorted by radix, which is several times quicker.
        narrow = buckets.astype(np.min_scalar_type(self.columns * self.rows))
        self.filed = owners[np.argsort(narrow, kind="stable")]
        sizes = np.bincount(buckets + 1, minlength=self.columns * self.rows + 1)
        self.first = sizes.cumsum(dtype=np.longlong)
        runs = edges[:, 2:] - edges[:, :2]
        inverse = 1 / np.maximum((runs**2).sum(axis=1), 1e-30)
        self.edges = np.ascontiguousarray(np.column_stack([edges[:, :2] - origin, runs, inverse]))

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _squared_gap(self, index: cython.Py_ssize_t, x: float, y: float) -> float:
        edge: cython.p_double = cython.address(self.edges[index, 0])
        x -= edge[0]
        y -= edge[1]
        along: float = min(max((x * edge[2] + y * edge[3]) * edge[4], 0.0), 1.0)
        x -= along * edge[2]
        y -= along * edge[3]
        return x * x + y * y

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _slot(self, column: cython.longlong, row: cython.longlong) -> cython.Py_ssize_t:
        """Return where the table holds a node, having filled that in if need be."""
        slot: cython.Py_ssize_t = (row & (self.side - 1)) * self.side + (column & (self.side - 1))
        node: cython.longlong = (row << 32) + column + 1
        if self.known[slot, 0] != node:
            self.known[slot, 0] = node
            self._find_nearest(slot, column * self.pitch, row * self.pitch)
        return slot

    @cython.cfunc
    @cython.exceptval(check=False)
    def _find_nearest(self, slot: cython.Py_ssize_t, x: float, y: float) -> cython.void:
        column: cython.Py_ssize_t = cython.cast(cython.Py_ssize_t, x / self.bucket)
        row: cython.Py_ssize_t = cython.cast(cython.Py_ssize_t, y / self.bucket)
        bucket: cython.Py_ssize_t = min(row, self.rows - 1) * self.columns
        bucket += min(column, self.columns - 1)
        least: float = self.reach * self.reach
        entry: cython.Py_ssize_t
        self.known[slot, 1] = -1
        for entry in range(self.first[bucket], self.first[bucket + 1]):
            gap: float = self._squared_gap(self.filed[entry], x, y)
            if gap < least:
                least = gap
                self.known[slot, 1] = self.filed[entry]
        self.known_gaps[slot] = sqrt(least)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def room(self, x: float, y: float, enough: float) -> float:
        """Return the distance to the nearest of four nodes' edges. Over ``enough``, it is rough."""
        x -= self.left
        y -= self.bottom
        if not (0 <= x < self.columns * self.bucket and 0 <= y < self.rows * self.bucket):
            return self.reach
        column: cython.longlong = cython.cast(cython.longlong, x * self.nodes_a_metre)
        row: cython.longlong = cython.cast(cython.longlong, y * self.nodes_a_metre)
        slot: cython.Py_ssize_t = self._slot(column, row)
        at_least: float = self.known_gaps[slot] - 1.42 * self.pitch
        if at_least >= enough:
            return at_least
        last: cython.Py_ssize_t = self.known[slot, 1]
        least: float = self.reach * self.reach if last < 0 else self._squared_gap(last, x, y)
        corner: cython.int
        for corner in range(1, 4):
            slot = self._slot(column + (corner & 1), row + (corner >> 1))
            edge: cython.Py_ssize_t = self.known[slot, 1]
            if edge >= 0 and edge != last:
                least, last = min(least, self._squared_gap(edge, x, y)), edge
        return sqrt(least)


@cython.final
@cython.cclass
class PathEaser:
    """Moves, adds and drops the corners of paths between two ends, to lower their cost.

    The cost is the length, a price for each corner, and a charge for every metre that is nearer
    to a wall than is wanted. No change is taken that fails the exact test of clearance.
    """

    walls: WallField
    zones: WallField
    is_clear: object
    least: float
    wanted: float
    corner_price: float
    spacing: float
    ends: cython.double[:, ::1]
    """The x, y and room of each end."""
    path: cython.double[:, ::1]
    """For each vertex: x, y, and the cost of the run to the next."""
    spare: cython.double[:, ::1]
    unsettled: cython.int[::1]
    """Whether each corner, or one beside it, has moved since it was last tried."""
    count: cython.Py_ssize_t
    tightest: float
    """The least room on the runs priced since this was last reset."""
    worst: float
    """The greatest shortfall on the run last priced, as a share of the extra room."""
    worst_share: float
    """How far along that run it lies."""

    def __init__(
        self,
        walls: WallField,
        zones: WallField,
        is_clear: object,
        ends: np.ndarray,
        least: float,
        wanted: float,
        corner_price: float,
    ) -> None:
        """``is_clear`` is the exact test of a run, given the x and y of both its ends."""
        self.walls, self.zones, self.is_clear = walls, zones, is_clear
        self.least, self.wanted, self.corner_price = least, wanted, corner_price
        self.spacing = 1.5 * walls.pitch
        self.ends = np.empty((2, 3))
        end: cython.Py_ssize_t
        for end in range(2):
            self.ends[end, 0], self.ends[end, 1] = ends[end]
            self.ends[end, 2] = self._room(self.ends[end, 0], self.ends[end, 1])

    def eased(self, corners: np.ndarray) -> tuple[np.ndarray, float]:
        """Return a clear path with more room, and its cost."""
        self.count = len(corners)
        rows = np.zeros((2, 4 * self.count + 32, 3))
        rows[0, : self.count, :2] = corners
        self.path, self.spare = rows[0], rows[1]
        self.unsettled = np.empty(rows.shape[1], dtype=np.intc)
        at: cython.Py_ssize_t
        charge: float = 0
        for at in range(self.count - 1):
            self._price(at)
            charge += self.path[at, 2] - self._run_length(at)
        if charge > 1e-9:
            self._drop_corners(False)
            self._relax(1, self.count - 2, ROUGH_MOVE)
            self._add_corners()
            self._drop_corners(True)
            self._relax(1, self.count - 2, FINEST_MOVE)
        return np.array(self.path[: self.count, :2]), self._cost()

    def squeeze(self, corners: cython.double[:, ::1]) -> tuple[float, float]:
        """Return a path's worst shortfall, as a share of the extra room, and the metres to it."""
        worst: float = 0
        where: float = 0
        driven: float = 0
        at: cython.Py_ssize_t
        for at in range(corners.shape[0] - 1):
            run: cython.p_double = cython.address(corners[at, 0])
            length: float = _length(run[2] - run[0], run[3] - run[1])
            self._run_cost(run[0], run[1], run[2], run[3], INFINITY)
            if self.worst > worst:
                worst, where = self.worst, driven + self.worst_share * length
            driven += length
        return worst, where

    def clear_cost(self, corners: cython.double[:, ::1]) -> float:
        """Return the cost of a path's runs, which is infinite unless they are all clear."""
        cost: float = 0
        at: cython.Py_ssize_t
        for at in range(corners.shape[0] - 1):
            run: cython.p_double = cython.address(corners[at, 0])
            if not self.is_clear(run[0], run[1], run[2], run[3]):
                return INFINITY
            cost += self._run_cost(run[0], run[1], run[2], run[3], INFINITY)
        return cost

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _room(self, x: float, y: float) -> float:
        return min(self.walls.room(x, y, self.wanted), self.zones.room(x, y, self.wanted))

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _wanted_at(self, x: float, y: float) -> float:
        wanted: float = self.wanted
        end: cython.Py_ssize_t
        for end in range(2):
            if self.ends[end, 2] < wanted:
                away: float = _length(x - self.ends[end, 0], y - self.ends[end, 1])
                wanted = min(wanted, self.ends[end, 2] + LEAVING_SLOPE * away)
        return wanted

    @cython.cfunc
    @cython.exceptval(check=False)
    def _run_cost(self, x: float, y: float, to_x: float, to_y: float, limit: float) -> float:
        """Return a run's cost, or any figure over the limit once it is known to pass that."""
        length: float = _length(to_x - x, to_y - y)
        samples: float = max(ceil(length / self.spacing), 1.0)
        step: float = length / samples
        step_x: float = (to_x - x) / samples
        step_y: float = (to_y - y) / samples
        cost: float = length
        self.worst = 0
        sample: float = 0.5
        while sample < samples and cost <= limit:
            here_x: float = x + step_x * sample
            here_y: float = y + step_y * sample
            room: float = self._room(here_x, here_y)
            self.tightest = min(self.tightest, room)
            if room >= self.wanted:
                sample += 1 + floor((room - self.wanted) / self.spacing)
                continue
            short: float = (self._wanted_at(here_x, here_y) - room) / (self.wanted - self.least)
            if short > 0:
                cost += NEARNESS_COST * step * short * (1 + short)
                if short > self.worst:
                    self.worst, self.worst_share = short, sample / samples
            sample += 1
        return cost

    @cython.cfunc
    @cython.exceptval(check=False)
    def _price(self, at: cython.Py_ssize_t) -> cython.void:
        run: cython.p_double = cython.address(self.path[at, 0])
        run[2] = self._run_cost(run[0], run[1], run[3], run[4], INFINITY)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _run_length(self, at: cython.Py_ssize_t) -> float:
        run: cython.p_double = cython.address(self.path[at, 0])
        return _length(run[3] - run[0], run[4] - run[1])

    @cython.cfunc
    @cython.exceptval(check=False)
    def _cost(self) -> float:
        cost: float = self.corner_price * (self.count - 2)
        at: cython.Py_ssize_t
        for at in range(self.count - 1):
            cost += self.path[at, 2]
        return cost

    @cython.cfunc
    def _is_clear(self, first: cython.Py_ssize_t, last: cython.Py_ssize_t) -> cython.bint:
        """Whether the runs just priced, between two vertices, keep the least clearance."""
        # The field can be out by a diagonal of its lattice, and samples are some way apart.
        if (
            min(self.tightest, self.wanted)
            > self.least + 1.42 * self.walls.pitch + self.spacing / 2
        ):
            return True
        if self.tightest < self.least - 1e-6:
            return False
        at: cython.Py_ssize_t
        for at in range(first, last):
            run: cython.p_double = cython.address(self.path[at, 0])
            if not self.is_clear(run[0], run[1], run[3], run[4]):
                return False
        return True

    @cython.cfunc
    def _shift(
        self, at: cython.Py_ssize_t, many: cython.Py_ssize_t, x: float, y: float
    ) -> cython.bint:
        """Move one corner or two by a vector, if that is cheaper and clear."""
        before = cython.declare(cython.double[9])
        rows: cython.p_double = cython.address(self.path[at - 1, 0])
        allowed: float = -LEAST_GAIN
        index: cython.Py_ssize_t
        for index in range(3 * many + 3):
            before[index] = rows[index]
        for index in range(1, many + 1):
            rows[3 * index] += x
            rows[3 * index + 1] += y
        for index in range(many + 1):
            allowed += rows[3 * index + 2] - self._run_length(at - 1 + index)
        self.tightest = INFINITY
        for index in range(many + 1):
            if allowed >= 0:
                run: cython.p_double = rows + 3 * index
                allowed += self._run_length(at - 1 + index)
                run[2] = self._run_cost(run[0], run[1], run[3], run[4], allowed)
                allowed -= run[2]
        if allowed >= 0 and self._is_clear(at - 1, at + many):
            return True
        for index in range(3 * many + 3):
            rows[index] = before[index]
        return False

    @cython.cfunc
    def _nudge(self, at: cython.Py_ssize_t, step: float) -> cython.bint:
        """Try a corner along and across each of its runs, and then its onward run sideways."""
        moved: cython.bint = False
        run: cython.Py_ssize_t
        for run in range(at - 1, at + 1):
            scale: float = step / max(self._run_length(run), 1e-9)
            x: float = (self.path[run + 1, 0] - self.path[run, 0]) * scale
            y: float = (self.path[run + 1, 1] - self.path[run, 1]) * scale
            if self._shift(at, 1, -y, x) or self._shift(at, 1, y, -x):
                moved = True
                continue
            if self._shift(at, 1, x, y) or self._shift(at, 1, -x, -y):
                moved = True
        if not moved and at < self.count - 2:
            return self._shift(at, 2, -y, x) or self._shift(at, 2, y, -x)
        return moved

    @cython.cfunc
    def _relax(
        self, first: cython.Py_ssize_t, last: cython.Py_ssize_t, finest: float
    ) -> cython.void:
        """Move some corners by ever smaller steps, while that pays."""
        step: float = max(0.8 * (self.wanted - self.least), finest)
        at: cython.Py_ssize_t
        _: cython.int
        self.unsettled[:] = True
        for _ in range(MOST_MOVES):
            moved: cython.bint = False
            for at in range(max(first, 1), min(last, self.count - 2) + 1):
                if self.unsettled[at] and self._nudge(at, step):
                    moved = self.unsettled[at - 1] = self.unsettled[at + 1] = True
                else:
                    self.unsettled[at] = False
            if not moved:
                step /= 3
                if step < finest:
                    return
                self.unsettled[:] = True

    @cython.cfunc
    @cython.exceptval(check=False)
    def _copy(self, source: cython.double[:, ::1], target: cython.double[:, ::1]) -> cython.void:
        at: cython.Py_ssize_t
        column: cython.Py_ssize_t
        for at in range(self.count):
            for column in range(3):
                target[at, column] = source[at, column]

    @cython.cfunc
    def _keep_if_cheaper(self, cost: float, count: cython.Py_ssize_t) -> cython.bint:
        """Go back to the spare path, of that cost and count, unless this one is cheaper."""
        if self._cost() < cost:
            return True
        self.count = count
        self._copy(self.spare, self.path)
        return False

    @cython.cfunc
    def _drop_corners(self, relaxing: cython.bint) -> cython.void:
        at: cython.Py_ssize_t = 1
        while at < self.count - 1:
            if not (self._drop(at, False, relaxing) or self._drop(at, True, relaxing)):
                at += 1

    @cython.cfunc
    def _drop(
        self, at: cython.Py_ssize_t, merging: cython.bint, relaxing: cython.bint
    ) -> cython.bint:
        """Try without a corner, or with it and the next merged where their outer runs meet."""
        cost: float = self._cost()
        count: cython.Py_ssize_t = self.count
        self._copy(self.path, self.spare)
        if merging and not (at < count - 2 and self._move_next_to_meeting(at)):
            return False
        later: cython.Py_ssize_t
        column: cython.Py_ssize_t
        self.count -= 1
        for later in range(at, self.count):
            for column in range(3):
                self.path[later, column] = self.path[later + 1, column]
        self.tightest = INFINITY
        for later in range(at - 1, at + merging):
            self._price(later)
        if not self._is_clear(at - 1, at + merging):
            cost = -INFINITY
        elif relaxing and self._cost() < cost + MOST_REGAINED:
            self._relax(at - 1, at + merging, ROUGH_MOVE)
        return self._keep_if_cheaper(cost, count)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _move_next_to_meeting(self, at: cython.Py_ssize_t) -> cython.bint:
        """Put the next corner where the run out of it meets the run into this one, if near."""
        rows: cython.p_double = cython.address(self.path[at - 1, 0])
        in_x: float = rows[3] - rows[0]
        in_y: float = rows[4] - rows[1]
        out_x: float = rows[9] - rows[6]
        out_y: float = rows[10] - rows[7]
        cross: float = in_x * out_y - in_y * out_x
        if cross == 0:
            return False
        onward: float = ((rows[6] - rows[3]) * out_y - (rows[7] - rows[4]) * out_x) / cross
        if not 0 <= onward * _length(in_x, in_y) <= 2 * self._run_length(at):
            return False
        rows[6], rows[7] = rows[3] + onward * in_x, rows[4] + onward * in_y
        return True

    @cython.cfunc
    def _add_corners(self) -> cython.void:
        at: cython.Py_ssize_t = 0
        while at < self.count - 1 and self.count + 2 <= self.path.shape[0]:
            if not (self._add(at, 1) or self._add(at, 2)):
                at += 1

    @cython.cfunc
    def _add(self, at: cython.Py_ssize_t, many: cython.Py_ssize_t) -> cython.bint:
        """Try a corner where a run is most short of room, or one on either side of that."""
        length: float = self._run_length(at)
        if self.path[at, 2] - length <= many * self.corner_price:
            return False
        cost: float = self._cost()
        count: cython.Py_ssize_t = self.count
        self._copy(self.path, self.spare)
        self._price(at)
        index: cython.Py_ssize_t
        column: cython.Py_ssize_t
        for index in range(at + 1, count):
            for column in range(3):
                self.path[index + many, column] = self.spare[index, column]
        self.count += many
        for index in range(many):
            share: float = self.worst_share + (many - 1) * (2 * index - 1) * self.wanted / length
            share = min(max(share, self.worst_share / 2), (1 + self.worst_share) / 2)
            for column in range(2):
                run: float = self.spare[at + 1, column] - self.spare[at, column]
                self.path[at + 1 + index, column] = self.spare[at, column] + share * run
        for index in range(at, at + many + 1):
            self._price(index)
        self._relax(at, at + many + 1, ROUGH_MOVE)
        return self._keep_if_cheaper(cost, count)
