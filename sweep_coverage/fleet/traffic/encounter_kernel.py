# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type, call-arg"
"""The cells of a coordination diagram: which conflict, and which are doomed."""

import cython
from cython.cimports.cpython.mem import PyMem_Free, PyMem_Malloc
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memset

CONFLICT = cython.declare(cython.uchar, 1)
DOOMED = cython.declare(cython.uchar, 2)
RUN = cython.declare(cython.int, 12)
"""Samples of a way that are ruled out together, by the box round them."""


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _squared(one: cython.p_double, other: cython.p_double) -> float:
    return (one[0] - other[0]) * (one[0] - other[0]) + (one[1] - other[1]) * (one[1] - other[1])


@cython.final
@cython.cclass
class Diagram:
    """A row for each sample of side 0's way, and a column for each of side 1's.

    ``fronts`` are the last samples that each has claimed, and ``stays`` says of each whether it
    will stand at its last sample. One that does not is gone from there on.
    """

    is_empty = cython.declare(cython.bint, visibility="readonly")
    cells: cython.p_uchar
    spans: cython.p_int
    # For each row, its first conflict's column and one past its last. With none, both are 0.
    rows: cython.int
    columns: cython.int

    def __init__(
        self,
        one: cython.double[:, ::1],
        other: cython.double[:, ::1],
        gap: float,
        fronts: tuple,
        stays: tuple,
    ) -> None:
        first: cython.p_double = cython.address(one[0, 0])
        second: cython.p_double = cython.address(other[0, 0])
        self.rows, self.columns, self.is_empty = one.shape[0], other.shape[0], True
        self._find_conflicts(first, second, gap)
        if self.is_empty:
            return
        if self.has_conflicts(0, fronts[0], 0, fronts[1]):
            self._allow_parting(0, first, second, fronts[0], fronts[1])
            self._allow_parting(1, second, first, fronts[1], fronts[0])
        self._find_doomed(stays[0], stays[1])

    def __dealloc__(self) -> None:
        PyMem_Free(self.spans)

    @cython.ccall
    @cython.exceptval(check=False)
    def is_doomed(self, side: cython.int, own: cython.int, other: cython.int) -> cython.bint:
        """Return whether every order of driving on from two samples ends in a conflict."""
        return not self.is_empty and self._cell(side, own, other)[0] != 0

    @cython.ccall
    @cython.exceptval(check=False)
    def has_conflicts(
        self, first: cython.int, last: cython.int, other_first: cython.int, other_last: cython.int
    ) -> cython.bint:
        """Return whether a run of side 0's samples conflicts with a run of side 1's."""
        row: cython.int
        for row in range(first, 0 if self.is_empty else last + 1):
            start: cython.int = max(other_first, self.spans[2 * row])
            if self._meets(0, row, start, min(other_last, self.spans[2 * row + 1] - 1)):
                return True
        return False

    def limit(
        self,
        side: cython.int,
        front: cython.int,
        wanted: cython.int,
        other: tuple,
        gives_way: cython.bint = True,
    ) -> int:
        """Return how far towards a wanted sample a claim may grow, given the other's claim.

        It never overlaps that claim. If ``gives_way``, it does not lead into a doomed cell either.
        """
        sample: cython.int
        other_rear: cython.int = other[0]
        other_front: cython.int = other[1]
        if wanted <= front or self.is_empty:
            return wanted
        for sample in range(front + 1, wanted + 1):
            if self._meets(side, sample, other_rear, other_front):
                wanted = sample - 1
                break
        if gives_way and not self.is_doomed(side, front, other_front):
            while self.is_doomed(side, wanted, other_front):
                wanted -= 1
        return wanted

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _cell(self, side: cython.int, own: cython.int, other: cython.int) -> cython.p_uchar:
        row: cython.Py_ssize_t = max(min(other if side else own, self.rows - 1), 0)
        column: cython.int = max(min(own if side else other, self.columns - 1), 0)
        return self.cells + row * self.columns + column

    @cython.cfunc
    @cython.exceptval(check=False)
    def _meets(
        self, side: cython.int, own: cython.int, first: cython.int, last: cython.int
    ) -> cython.bint:
        other: cython.int = first
        while other <= last and self._cell(side, own, other)[0] != CONFLICT:
            other += 1
        return other <= last

    @cython.cfunc
    def _find_conflicts(
        self, one: cython.p_double, other: cython.p_double, gap: float
    ) -> cython.void:
        first: cython.int = 0
        row: cython.int
        column: cython.int
        while first < self.columns:
            end: cython.int = min(first + RUN, self.columns)
            west: float = INFINITY
            south: float = INFINITY
            east: float = -INFINITY
            north: float = -INFINITY
            for column in range(first, end):
                x: float = other[2 * column]
                y: float = other[2 * column + 1]
                west, east = min(west, x - gap), max(east, x + gap)
                south, north = min(south, y - gap), max(north, y + gap)
            for row in range(self.rows):
                if west < one[2 * row] < east and south < one[2 * row + 1] < north:
                    for column in range(first, end):
                        if _squared(one + 2 * row, other + 2 * column) < gap * gap:
                            self._note_conflict(row, column)
            first = end

    @cython.cfunc
    @cython.exceptval(-1)
    def _note_conflict(self, row: cython.int, column: cython.int) -> cython.int:
        """Each row's conflicts must come in the order of their columns."""
        if self.is_empty:
            size: cython.size_t = self.rows * (self.columns + 2 * cython.sizeof(cython.int))
            self.spans = cython.cast(cython.p_int, PyMem_Malloc(size))
            if not self.spans:
                raise MemoryError
            memset(self.spans, 0, size)
            self.cells = cython.cast(cython.p_uchar, self.spans + 2 * self.rows)
            self.is_empty = False
        if not self.spans[2 * row + 1]:
            self.spans[2 * row] = column
        self._cell(0, row, column)[0], self.spans[2 * row + 1] = CONFLICT, column + 1
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _allow_parting(
        self,
        side: cython.int,
        own: cython.p_double,
        others: cython.p_double,
        front: cython.int,
        other_front: cython.int,
    ) -> cython.void:
        """Let a robot that is already too close to a claim drive on, while it only draws away."""
        other: cython.int
        sample: cython.int
        for other in range(other_front + 1):
            before: float = 0.0
            for sample in range(self.columns if side else self.rows):
                squared: float = _squared(own + 2 * sample, others + 2 * other)
                if sample > front and squared < before - 1e-12:
                    break
                self._cell(side, sample, other)[0], before = 0, squared

    @cython.cfunc
    @cython.exceptval(check=False)
    def _find_doomed(self, first_stays: cython.bint, second_stays: cython.bint) -> cython.void:
        """Work back from the end. A free cell is open if the next row's or column's is."""
        row: cython.int
        column: cython.int
        for row in range(self.rows - 1, -1, -1):
            cells: cython.p_uchar = self._cell(0, row, 0)
            is_last: cython.bint = row == self.rows - 1
            is_open: cython.bint = is_last or not second_stays
            column = self.columns - 1
            while column >= 0:
                is_open |= not (first_stays if is_last else cells[self.columns + column])
                if cells[column]:
                    is_open = False
                elif not is_open:
                    cells[column] = DOOMED
                elif column < self.spans[2 * row]:
                    break
                else:
                    column = min(column, self.spans[2 * row + 1])
                column -= 1
