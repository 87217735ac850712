# Routes as circular doubly linked lists, with the exact cost of putting a point in.
# Nodes are the points, then a head for each route that stands for both of its ends.
# A ring has no ends, so its head is in use only while it is empty.

from sweep_coverage.planning.routing.driving cimport (
    NOWHERE, Costs, Effort, coincide, leg_metres, leg_seconds, turn_seconds,
)


cdef struct Node:
    int previous
    int next
    int route  # -1 while it is in none
    int place  # as the origin of a leg
    int goal  # as the goal of a leg
    int home  # the route that it should rather stay in, or -1
    double onward  # seconds of the leg to the next node


cdef inline int place_before(const Costs* costs, const Node* nodes, int points, int node) noexcept nogil:
    # Where the robot last was before it came to the node's position.
    cdef int at = node
    while at < points:
        at = nodes[at].previous
        if at == node:
            return NOWHERE
        if not coincide(costs, nodes[at].place, nodes[node].place):
            return nodes[at].place
    return costs.before_start


cdef inline int place_after(const Costs* costs, const Node* nodes, int points, int node) noexcept nogil:
    cdef int at = node
    while at < points:
        at = nodes[at].next
        if at == node:
            break
        if not coincide(costs, nodes[at].goal, nodes[node].goal):
            return nodes[at].goal
    return NOWHERE


cdef inline double added_turning(
    const Costs* costs, const Node* nodes, int points, int point, int after
) noexcept nogil:
    cdef int following = nodes[after].next
    cdef int origin = nodes[after].place, goal = nodes[following].goal
    if coincide(costs, origin, point) or coincide(costs, point, goal):
        return 0.0
    cdef int earlier = place_before(costs, nodes, points, after)
    cdef int later = place_after(costs, nodes, points, following)
    cdef double added = turn_seconds(costs, origin, point, goal)
    if costs.ring and earlier == NOWHERE:
        return 2 * added
    added += turn_seconds(costs, earlier, origin, point) + turn_seconds(costs, point, goal, later)
    if coincide(costs, origin, goal):
        return added - turn_seconds(costs, earlier, origin, later)
    return added - turn_seconds(costs, earlier, origin, goal) - turn_seconds(costs, origin, goal, later)


cdef inline Effort added_effort(
    const Costs* costs, const Node* nodes, int points, int point, int after
) noexcept nogil:
    cdef int origin = nodes[after].place, goal = nodes[nodes[after].next].goal
    cdef Effort added
    added.seconds = leg_seconds(costs, origin, point) + leg_seconds(costs, point, goal)
    added.seconds -= nodes[after].onward
    if costs.acceleration == 0 and costs.times == NULL:
        added.metres = added.seconds * costs.speed
    else:
        added.metres = leg_metres(costs, origin, point) + leg_metres(costs, point, goal)
        added.metres -= leg_metres(costs, origin, goal)
    added.seconds += costs.dwell[point]
    if costs.turn_pace > 0:
        added.seconds += added_turning(costs, nodes, points, point, after)
    return added


cdef inline void join(const Costs* costs, Node* nodes, int node, int following) noexcept nogil:
    nodes[node].next, nodes[following].previous = following, node
    nodes[node].onward = leg_seconds(costs, nodes[node].place, nodes[following].goal)
