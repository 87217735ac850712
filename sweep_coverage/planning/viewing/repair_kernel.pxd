cimport cython
from libc.stdint cimport uint64_t

from sweep_coverage.planning.viewing.ground_kernel cimport Ground
from sweep_coverage.planning.viewing.polyline_kernel cimport Corner, Polylines
from sweep_coverage.planning.viewing.sight_kernel cimport Sight, Target


cdef struct Place:
    double x, y


cdef struct Offer:  # a way to see a target
    double price, x, y
    int after


cdef enum:
    QUEUE_SIZE = 256
    PLACES_TRIED = 3


cdef Place _on_the_way(const Target* target, Place start, Place end) noexcept nogil
cdef Place _place_of(Corner* corner, Corner* other) noexcept nogil


@cython.final
cdef class Repairer:
    cdef list kept
    cdef Polylines lines
    cdef Sight sight
    cdef Ground ground
    cdef Corner* corners
    cdef const int* neighbours
    cdef int neighbour_count
    cdef uint64_t random
    cdef int queue[QUEUE_SIZE]
    cdef int queued
    cdef int settled  # the rank below which corners may be there for the cells that they see
    cdef Place places[PLACES_TRIED]
    cdef int place_hubs[PLACES_TRIED]
    cdef int place_count
    cdef Offer best
    cdef double least_gain, longest
    cdef int squarings
    cdef bint has_cells, may_drop, is_thorough

    cdef double run_cost(self, Corner* at, double x, double y, double to_x, double to_y) noexcept nogil
    cdef double _cost_by_way_of(self, int number, double x, double y) noexcept nogil
    cdef int hub_of(self, int number) noexcept nogil
    cdef bint connect(self, int number) noexcept nogil
    cdef void loosen(self, int number) noexcept nogil
    cdef void tighten(self) noexcept nogil
    cdef bint _tighten_corner(self, int number) noexcept nogil
    @cython.locals(is_on_run=bint, may_go=bint)
    cdef bint _tighten_view(self, int number) noexcept nogil
    @cython.locals(is_left=bint)
    cdef bint _share_place(self, int number) noexcept nogil
    cdef double strain(self, int route, double seconds) noexcept nogil
    cdef double _price(self, int route, double metres, double seconds) noexcept nogil
    cdef void _choose_places(self, int target) noexcept nogil
    cdef void _consider(self, int number, int target) noexcept nogil
    cdef bint see(self, int target) noexcept nogil
    cdef bint see_lost(self) noexcept nogil
