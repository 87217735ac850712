from libc.stdint cimport uint64_t

cimport cython

from sweep_coverage.site.roadmap_kernel cimport Barriers


cdef extern from *:
    int ACQUIRE "__ATOMIC_ACQUIRE"
    int RELEASE "__ATOMIC_RELEASE"
    int load_shared "__atomic_load_n"(int* place, int order) noexcept nogil
    int add_shared "__atomic_fetch_add"(int* place, int amount, int order) noexcept nogil
    void store_shared "__atomic_store_n"(int* place, int value, int order) noexcept nogil


cdef struct Target:  # a row of Targets.rows
    double x, y
    double passing  # the square of its reach, or -1 if it needs a stop
    double reach  # its range, less the tolerance
    double tolerance
    double depth  # metres before it in which a sight line may cross a wall or, of a cell, meets none
    double sure_x, sure_y  # a place that is known to see it
    double dwell
    double face_x, face_y  # the heading to turn to, or nothing
    double is_faced


cdef struct Group:  # neighbouring targets, which share a word of bits
    double x, y
    double reach  # no run that is further off sees any of them
    double inner  # and one that is this near sees them all


cdef struct Word:
    uint64_t bits
    int group


cdef struct Seen:  # a set of targets
    uint64_t* bits  # for each group
    int* groups  # those that have been written to
    int count


@cython.final
cdef class Sight:
    cdef list kept
    cdef const Target* targets
    cdef const Group* groups
    cdef const Group* blocks  # of groups
    cdef int block_count, groups_a_block
    cdef int target_count, point_count, group_count, group_size
    cdef bint has_walls
    cdef Barriers walls, near_walls
    cdef double left, bottom, pitch, stride, cell_tolerance
    cdef int columns, rows, capacity
    cdef double room  # metres with no wall round the square that is being filled in
    cdef int* used
    cdef Word* scratch
    cdef int* firsts
    cdef Word* words

    cdef bint sees(self, double x, double y, int target) noexcept nogil
    cdef bint _sees_around(self, double x, double y, int target, double extra) noexcept nogil
    cdef bint _sees_cell(self, double x, double y, const Target* cell) noexcept nogil
    cdef double _room_round(self, double x, double y) noexcept nogil
    cdef bint _is_cone_empty(
        self, double x, double y, const Target* target, double radius
    ) noexcept nogil
    @cython.locals(count=int)
    cdef const Word* _seen_in_square(self, int column, int row) noexcept nogil
    cdef void add_run(self, Seen* seen, double x, double y, double to_x, double to_y) noexcept nogil
    @cython.locals(bits=uint64_t)
    cdef void _add_discs(
        self, Seen* seen, double x, double y, double run_x, double run_y
    ) noexcept nogil


cdef inline void add_word(Seen* seen, int group, uint64_t bits) noexcept nogil:
    if seen.bits[group] == 0:
        seen.groups[seen.count] = group
        seen.count += 1
    seen.bits[group] |= bits


cdef inline uint64_t bit(int rank) noexcept nogil:
    return (<uint64_t>1) << rank


cdef inline double squared_miss(
    double x, double y, double run_x, double run_y, double inverse
) noexcept nogil:
    # squared_gap, given one over the run's squared length, and with no branch.
    cdef double along = min(max((x * run_x + y * run_y) * inverse, 0.0), 1.0)
    x -= along * run_x
    y -= along * run_y
    return x * x + y * y
