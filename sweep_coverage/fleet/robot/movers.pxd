cimport cython
from libc cimport math

cdef int MOST_THINGS
cdef double SHORTEST_INTERVAL, LONGEST_INTERVAL, FASTEST, SMOOTHING_TIME


@cython.final
cdef class Movers:
    cdef readonly int count
    cdef readonly double[48] xs, ys, radii, forward, leftward  # MOST_THINGS
    cdef double[48] _new_xs, _new_ys, _new_radii, _new_forward, _new_leftward
    cdef int _sighted
    cdef double age

    cdef void move(self, double forward, double left, double cos, double sin, double dt)
    cdef void sight(self, double x, double y, double radius)
    cdef void end_scan(self)
    cdef void _recognise(self, int fresh)
    cdef double _misfit(self, int old, int fresh)
