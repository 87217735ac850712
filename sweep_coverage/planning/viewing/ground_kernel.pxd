cimport cython

from sweep_coverage.site.roadmap_kernel cimport Barriers


cdef enum:
    NO_HUB = -1
    HUBS_A_SQUARE = 4


@cython.final
cdef class Ground:
    cdef list kept
    cdef bint is_open
    cdef Barriers barriers, near_walls
    cdef double least, wanted, pitch
    cdef Py_ssize_t columns
    cdef float* rooms
    cdef int hub_count, hub_columns, hub_rows
    cdef double hub_left, hub_bottom, hub_pitch
    cdef const double* hubs
    cdef const int* nearest_hubs
    cdef const float* hub_metres
    cdef const int* hub_before

    cdef double _exact_room(self, double x, double y) noexcept nogil
    cdef double room(self, double x, double y) noexcept nogil
    @cython.locals(is_doubtful=bint)
    cdef double nearness(self, double x, double y, double to_x, double to_y) noexcept nogil
    cdef int hub_near(self, double x, double y) noexcept nogil
