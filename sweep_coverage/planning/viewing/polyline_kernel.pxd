cimport cython
from libc.math cimport sqrt
from libc.stdint cimport uint64_t

from sweep_coverage.planning.viewing.ground_kernel cimport Ground
from sweep_coverage.planning.viewing.sight_kernel cimport Seen, Sight


cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t bits) noexcept nogil


cdef enum:
    NO_TARGET = -1
    UNKNOWN_HUB = -2


cdef enum:  # how firmly a corner is held; each implies those before it
    LOOSE
    KEPT  # it stays in the order
    FIXED  # it stays in its place
    JOINED  # nothing may come between it and the next
    NOWHERE  # it joins the ends of an open route, and is no place at all


cdef struct Run:
    double x, y, to_x, to_y
    int target
    bint exists


cdef struct Corner:
    double x, y
    int next, previous
    int route  # -1 once it is removed
    int target  # what it is there to see
    int hold
    int hub
    double metres, seconds, nearness  # of its dwell and turns, and of the run to the next
    Run counted  # that run, as it was when its targets were last counted
    bint is_stale


cdef struct Polyline:  # a row of the table of routes
    double speed, acceleration, turn_pace, robots, max_travel, start_x, start_y
    double seconds, metres, corners


cdef struct Saved:
    int number
    Corner corner


@cython.final
cdef class Polylines:
    cdef list kept
    cdef Sight sight
    cdef Ground ground
    cdef Corner* corners
    cdef Polyline* routes
    cdef Saved* saved
    cdef int* living  # a permutation of the corners, with those in use first
    cdef int* ranks
    cdef int* stale
    cdef int* saved_in  # the edit in which each corner was last saved
    cdef int* corner_of
    cdef int* views  # how many runs and corners see each target
    cdef int* lost  # points that nothing sees, and some that are seen again
    cdef int* is_lost
    cdef int* changes
    cdef Seen before, after
    cdef int capacity, route_count, count, born, saved_count, stale_count, edit
    cdef int lost_count, change_count, change_capacity, unseen_cells
    cdef double nearness

    cdef Corner* edited(self, int number) noexcept nogil
    cdef void _mark(self, int number) noexcept nogil
    cdef void _total(self, Corner* corner, int sign) noexcept nogil
    cdef int insert(self, int after, double x, double y, int target) noexcept nogil
    cdef bint remove(self, int number) noexcept nogil
    cdef void move(self, int number, double x, double y) noexcept nogil
    cdef void reverse(self, int first, int last) noexcept nogil
    cdef bint has_run(self, int number) noexcept nogil
    cdef bint retime(self) noexcept nogil
    @cython.locals(is_faced=bint)
    cdef void _time(self, int number) noexcept nogil
    cdef bint _facing(self, Corner* corner, double* heading) noexcept nogil
    @cython.locals(ends=bint, back=bint, is_same=bint)
    cdef bint recount(self) noexcept nogil
    @cython.locals(was_unseen=bint)
    cdef void _count(self, int target, int change) noexcept nogil
    cdef void _count_set(self, Seen* these, Seen* but, int change) noexcept nogil
    cdef void commit(self) noexcept nogil
    @cython.locals(was_unseen=bint)
    cdef void undo(self) noexcept nogil
    cdef void _end_edit(self) noexcept nogil


@cython.cdivision(True)
cdef inline double drive_seconds(const Polyline* route, double metres) noexcept nogil:
    if route.acceleration == 0 or metres <= 1e-9:
        return metres / route.speed
    if metres * route.acceleration >= route.speed * route.speed:
        return metres / route.speed + route.speed / route.acceleration
    return 2 * sqrt(metres / route.acceleration)
