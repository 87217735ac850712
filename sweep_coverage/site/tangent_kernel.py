# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type"
"""Find the bends that a clear run from a place, or from another bend, is tangent to."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.sweep_coverage.site.roadmap_kernel import Barriers, norm

IN_LINE = cython.declare(cython.double, 1e-9)
"""Metres off a side's line within which a bend is on it."""


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_tangent(bend: cython.p_double, run_x: float, run_y: float) -> cython.bint:
    before: float = bend[2] * run_x + bend[3] * run_y
    after: float = bend[4] * run_x + bend[5] * run_y
    # The last term is for the rounding of coordinates as large as UTM's, on very short runs.
    slack: float = 1e-7 * (run_x * run_x + run_y * run_y) + 1e-8 * (fabs(run_x) + fabs(run_y))
    return before * after <= slack


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _may_be_tangent(
    bend: cython.p_double, run_x: float, run_y: float, radius: float
) -> cython.bint:
    """Whether ``_is_tangent`` can hold for a run that is within a radius of this one."""
    before: float = bend[2] * run_x + bend[3] * run_y
    after: float = bend[4] * run_x + bend[5] * run_y
    slack: float = IN_LINE + 1.001 * radius + 1e-3 * (fabs(run_x) + fabs(run_y))
    return (min(before, after) <= slack) & (max(before, after) >= -slack)


@cython.final
@cython.cclass
class TangentFinder:
    """For one thread. A patch of bends that no tangent can reach is passed over as a whole.

    ``patches`` has a row for each: its centre, the normals that bound its sector, and its radius.
    Patch number ``n`` holds the bends from ``patch_from[n]`` up to ``patch_from[n + 1]``.
    """

    barriers: Barriers
    bends: cython.double[:, ::1]
    patches: cython.double[:, ::1]
    patch_from: cython.longlong[::1]
    found: cython.int[::1]
    count: cython.Py_ssize_t
    last_in_way: cython.int

    def __init__(
        self, barriers: Barriers, bends: np.ndarray, patches: np.ndarray, patch_from: np.ndarray
    ) -> None:
        self.barriers, self.bends = barriers, bends
        self.patches, self.patch_from = patches, patch_from
        self.found, self.count, self.last_in_way = np.empty(256, dtype=np.intc), 0, -1

    def views(
        self, places: cython.double[:, ::1], reaches: cython.double[::1]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the bends in reach at which a path from each place can first turn.

        They are laid end to end, and come with how many each place has.
        """
        counts: cython.longlong[::1] = np.zeros(places.shape[0], dtype=np.longlong)
        at: cython.Py_ssize_t
        self.count = 0
        with cython.nogil:
            for at in range(places.shape[0]):
                counts[at] = -self.count
                if reaches[at] > 0:
                    self._view(places[at, 0], places[at, 1], reaches[at])
                counts[at] += self.count
        return np.array(self.found[: self.count]), np.asarray(counts)

    def links(self, first: cython.int, end: cython.int) -> np.ndarray:
        """Return the pairs that join each of a range of bends to earlier ones."""
        bend: cython.int
        self.count = 0
        with cython.nogil:
            for bend in range(first, end):
                self._link(bend)
        return np.array(self.found[: self.count]).reshape(-1, 2)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _view(self, x: float, y: float, reach: float) -> cython.void:
        at: cython.Py_ssize_t
        index: cython.Py_ssize_t
        # A place between a corner's circle and its polygon has no tangent to the polygon.
        close: float = self.barriers.clearance / 2
        for at in range(self.patches.shape[0]):
            patch: cython.p_double = cython.address(self.patches[at, 0])
            if max(fabs(patch[0] - x), fabs(patch[1] - y)) > reach + patch[6]:
                continue
            if not _may_be_tangent(patch, patch[0] - x, patch[1] - y, patch[6] + 2 * close):
                continue
            for index in range(self.patch_from[at], self.patch_from[at + 1]):
                bend: cython.p_double = cython.address(self.bends[index, 0])
                away: float = max(fabs(bend[0] - x), fabs(bend[1] - y))
                turns: cython.bint = away < close or _is_tangent(bend, bend[0] - x, bend[1] - y)
                if turns and away <= reach and self._reaches(x, y, bend):
                    self._add(index)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _link(self, this: cython.int) -> cython.void:
        """Of the bends in line with a side, only the nearest each way is joined.

        The rest are reached through it. A ragged wall would otherwise join all its bends in pairs.
        Bends that coincide, as in a gap of just twice the clearance, are joined to each other.
        """
        start: cython.p_double = cython.address(self.bends[this, 0])
        nearest = cython.declare(cython.int[4])
        gaps = cython.declare(cython.double[4])
        at: cython.Py_ssize_t
        that: cython.Py_ssize_t
        way: cython.int
        for way in range(4):
            nearest[way], gaps[way] = -1, INFINITY
        for at in range(self.patches.shape[0]):
            if self.patch_from[at] >= this:
                break
            patch: cython.p_double = cython.address(self.patches[at, 0])
            run_x: float = patch[0] - start[0]
            run_y: float = patch[1] - start[1]
            if not (
                _may_be_tangent(start, run_x, run_y, patch[6])
                and _may_be_tangent(patch, run_x, run_y, patch[6])
            ):
                continue
            for that in range(self.patch_from[at], min(self.patch_from[at + 1], this)):
                end: cython.p_double = cython.address(self.bends[that, 0])
                run_x, run_y = end[0] - start[0], end[1] - start[1]
                if fabs(run_x) + fabs(run_y) <= IN_LINE:
                    self._join(this, that)
                    continue
                if not (_is_tangent(start, run_x, run_y) and _is_tangent(end, run_x, run_y)):
                    continue
                for way in range(2, 6, 2):
                    along: float = start[way] * run_y - start[way + 1] * run_x
                    off: float = start[way] * run_x + start[way + 1] * run_y
                    if fabs(off) < IN_LINE < fabs(along):
                        if fabs(along) < gaps[way - 1 - (along < 0)]:
                            gaps[way - 1 - (along < 0)] = fabs(along)
                            nearest[way - 1 - (along < 0)] = that
                        break
                else:
                    self._join(this, that)
        for way in range(4):
            if nearest[way] >= 0:
                self._join(this, nearest[way])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _join(self, this: cython.int, that: cython.int) -> cython.void:
        end: cython.p_double = cython.address(self.bends[that, 0])
        if self._reaches(self.bends[this, 0], self.bends[this, 1], end):
            self._add(this)
            self._add(that)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _reaches(self, x: float, y: float, bend: cython.p_double) -> cython.bint:
        """Whether a run is clear. The edge that hid the last bend most likely hides this one."""
        run_x: float = bend[0] - x
        run_y: float = bend[1] - y
        if self.last_in_way >= 0 and self.barriers.meets(
            self.last_in_way, x, y, run_x, run_y, norm(run_x, run_y)
        ):
            return False
        in_way: cython.int = self.barriers.edge_in_way(x, y, bend[0], bend[1])
        if in_way >= 0:
            self.last_in_way = in_way
        return in_way < 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add(self, bend: cython.int) -> cython.void:
        if self.count == self.found.shape[0]:
            with cython.gil:
                self.found = np.tile(self.found, 2)
        self.found[self.count] = bend
        self.count += 1
