# What the other kernels of the roadmap need of Barriers.

cimport cython
from libc.math cimport sqrt


cdef inline double norm(double x, double y) noexcept nogil:
    return sqrt(x * x + y * y)


@cython.cdivision(True)
cdef inline double squared_gap(double x, double y, double run_x, double run_y) noexcept nogil:
    # From a point to the segment that runs from the origin.
    cdef double along = x * run_x + y * run_y
    cdef double squared_run = run_x * run_x + run_y * run_y
    if along > 0:
        along = 1.0 if along >= squared_run else along / squared_run
        x -= along * run_x
        y -= along * run_y
    return x * x + y * y


@cython.final
cdef class Barriers:
    cdef double[:, ::1] edges
    cdef long long[::1] first
    cdef int[::1] filed
    cdef double clearance, left, bottom, size
    cdef Py_ssize_t columns, rows

    cdef void _file(self, bint store) noexcept
    cdef bint meets(
        self, int index, double x, double y, double run_x, double run_y, double length
    ) noexcept nogil
    cdef int edge_in_way(self, double x, double y, double to_x, double to_y) noexcept nogil
    cdef bint clear(self, double x, double y, double to_x, double to_y) noexcept nogil
