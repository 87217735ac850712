cimport cython
from libc cimport math

from sweep_coverage.fleet.robot.movers cimport Movers

cdef int MOST_POINTS, MOST_MOVES
cdef double PATCH, PATCH_GROWTH, PATCH_DEPTH, ROUGHEST_NOISE, BLIND_MEMORY, BLIND_REACH
cdef double OUTLINE_BREAK, WIDEST_MOVER, FARTHEST_MOVER, LONGEST_DELAY, TURN_MEMORY


@cython.final
cdef class ObstacleSensor:
    cdef readonly int count
    cdef readonly double[768] xs, ys  # MOST_POINTS
    cdef readonly Movers movers
    cdef readonly long long scans_read
    cdef readonly object delay
    cdef object scan, _earlier
    cdef double[128] _forwards, _lefts, _turns  # MOST_MOVES
    cdef int _newest, _moves_since_scan
    cdef double _next_lesson
    cdef double[768] _ages
    cdef const double[:] _ranges
    cdef double radius, reach, turning, _noise, _laser_x, _laser_y
    cdef int _patch_beams, _outline_beams
    cdef double _patch_x, _patch_y, _patch_range, _patch_angle
    cdef double _outline_x, _outline_y, _first_x, _first_y, _last_x, _last_y, _last_range
    cdef bint _starts_free

    cpdef void move(self, double distance, double turn, double slant, double dt)
    @cython.locals(first=double, step=double, sweep=double, seam=int, steps=int, beams=int)
    cpdef void read_scan(self, int lag, double period)
    @cython.locals(delays=int)
    cdef void _learn_delay(self, object scan, double period)
    cdef void _forget_visible(self, double facing, double half_view, double nearest)
    @cython.locals(metres=double, beam=int, samples=int)
    cdef void _read_beams(
        self, int start, int end, double first, double step, double nearest, double farthest
    )
    cdef void _add_to_patch(self, double x, double y, double metres)
    cdef void _end_patch(self)
    cdef void _add_to_outline(self, double x, double y, double metres, bint is_after_void)
    cdef void _end_outline(self)
