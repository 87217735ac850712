# Reading a figure of any leg from the arrays of a SparseLegs.


cdef struct Row:  # one for each place
    int first  # its first slot
    int mask  # its number of slots, a power of two, less one
    int stand_in  # the first place in the same position
    int hub


cdef struct LegIndex:
    const Row* rows
    const int* goals  # for each slot, or -1 where it is empty
    # Values are laid out as: the slots, each place's way to its hub, the matrix between hubs.
    Py_ssize_t spokes
    Py_ssize_t between_hubs
    Py_ssize_t hubs


cdef inline void* address(object array) except? NULL:
    return NULL if array is None else <void*><size_t>array.ctypes.data


cdef inline int read_index(LegIndex* index, object sparse) except -1:
    index.rows = NULL
    if sparse is not None:
        index.rows, index.goals = <Row*>address(sparse.rows), <int*>address(sparse.goals)
        index.spokes = len(sparse.goals)
        index.between_hubs = index.spokes + len(sparse.rows)
        index.hubs = sparse.hub_count
    return 0


cdef inline int slot_for(const LegIndex* index, int origin, int goal) noexcept nogil:
    # The slot that holds a leg, or the empty one that would.
    cdef const Row* row = index.rows + origin
    cdef int wanted = index.rows[goal].stand_in
    cdef unsigned int probe = (<unsigned int>wanted * 2654435761U) >> 12
    cdef int slot = row.first + (probe & row.mask)
    while index.goals[slot] != wanted and index.goals[slot] >= 0:
        probe += 1
        slot = row.first + (probe & row.mask)
    return slot


cdef inline double indexed(
    const LegIndex* index, const double* values, int origin, int goal
) noexcept nogil:
    cdef int slot = slot_for(index, origin, goal)
    if index.goals[slot] >= 0:
        return values[slot]
    # Adding the spokes first gives the same sum both ways, to the last bit.
    return (values[index.spokes + origin] + values[index.spokes + goal]) + values[
        index.between_hubs + index.rows[origin].hub * index.hubs + index.rows[goal].hub
    ]
