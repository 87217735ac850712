cimport cython
from libc cimport math

cdef double SAME_ODOMETER


@cython.final
cdef class Track:
    cdef readonly object steps
    cdef readonly double progress, heading, to_x, to_y
    cdef public bint is_planned
    cdef double passed, length, _from_x, _from_y, _cos, _sin

    cpdef double offset_of(self, double x, double y)
    cdef double distance_to(self, double x, double y)
    @cython.locals(east=double, north=double)
    cdef bint is_nearer_the_next_leg(self, double x, double y)
    cdef double locate(self, double x, double y, double unseen)
    cdef object advance(self, bint at_corner)
    cdef void _aim(self)
