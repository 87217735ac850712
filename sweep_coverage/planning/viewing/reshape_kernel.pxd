cimport cython
from libc.stdint cimport uint64_t

from sweep_coverage.planning.viewing.polyline_kernel cimport Corner, Polylines
from sweep_coverage.planning.viewing.repair_kernel cimport Repairer
from sweep_coverage.planning.viewing.sight_kernel cimport Sight


cdef enum:
    MOVES = 8
    LONGEST_STRING = 10


@cython.final
cdef class Reshaper:
    cdef Repairer repairer
    cdef Polylines lines
    cdef Sight sight
    cdef Corner* corners
    cdef uint64_t* random
    cdef double mix[MOVES]
    cdef int string[LONGEST_STRING]
    cdef double scale, pace, robots, heat, cell_price, corner_price, limit, step_x, step_y
    cdef bint is_torn, is_large
    cdef int allowed_unseen, best_count
    cdef object best_rows
    cdef double* rows
    cdef readonly double best_cost, best_value, best_overrun
    cdef readonly int best_lacking, best_unseen

    cdef double _longest(self) noexcept nogil
    cdef void _rescale(self) noexcept nogil
    cdef double _overrun(self) noexcept nogil
    cdef double _cost(self) noexcept nogil
    @cython.locals(is_better=bint)
    cdef void _keep_if_best(self) noexcept nogil
    cdef bint _repair(self) noexcept nogil
    cdef bint _change(self) noexcept nogil
    cdef int _near(self, int number) noexcept nogil
    @cython.locals(has_removed=bint)
    cdef bint _ruin(self, int number) noexcept nogil
    cdef int _open_gap(self, int number) noexcept nogil
    cdef double _apart(self, int one, int other) noexcept nogil
    cdef bint _is_hopeless(self, double metres) noexcept nogil
    cdef bint _rejoin(self, int number) noexcept nogil
    @cython.locals(is_held=bint)
    cdef bint _reverse(self, int number) noexcept nogil
    cdef bint _transfer(self, int first) noexcept nogil
    cdef void _stride(self) noexcept nogil
    @cython.locals(is_alone=bint)
    cdef bint _put(self, int number, double x, double y) noexcept nogil
    cdef bint _shift(self, int number) noexcept nogil
    cdef bint _drop(self, int number) noexcept nogil
    cdef bint _bend(self, int number) noexcept nogil
    cdef bint _reach(self) noexcept nogil
