# What the kernels share and must inline: random numbers, and the cost of legs, turns and routes.

cimport cython
from libc.math cimport M_PI, atan2, fabs, isnan, sqrt
from libc.stdint cimport uint64_t

from sweep_coverage.planning.routing.leg_index cimport LegIndex, address, indexed, read_index


cdef enum:
    NOWHERE = -1  # the open end of a route, which every place reaches at no cost
    BEHIND = -2  # where a robot would have come from to stand at its starting yaw


cdef struct Costs:  # a RouteVehicle, which must outlive it
    const double* positions
    const double* lengths
    const double* times
    const double* headings
    const double* dwell
    const double* yaws  # NaN at a place with none, and NULL where no place has one
    const int* position_ids
    Py_ssize_t places
    double speed
    double pace  # seconds a metre
    double turn_pace  # seconds a radian
    double acceleration  # zero for no limit
    double ramp_metres
    double ramp_seconds
    double backwards  # the heading opposite to the starting yaw
    double max_travel
    double team_size
    double share  # one over the size of the team
    int start
    int end
    int before_start
    int region
    bint ring
    bint laps
    LegIndex index  # where it has no rows, the lengths, times and headings are matrices


cdef struct Effort:
    double seconds
    double metres


cdef inline int read_costs(Costs* costs, object vehicle) except -1:
    locations, motion = vehicle.locations, vehicle.motion
    costs.positions = <double*>address(locations.positions)
    costs.lengths = <double*>address(locations.lengths)
    costs.times = <double*>address(locations.times(motion))
    costs.headings = <double*>address(locations.headings if motion.turn_rate else None)
    read_index(&costs.index, locations.sparse)
    costs.dwell = <double*>address(locations.dwell)
    costs.yaws = <double*>address(locations.yaws)
    costs.position_ids = <int*>address(locations.position_ids)
    costs.places = locations.place_count
    costs.speed = motion.speed
    costs.pace = 1.0 / motion.speed
    costs.turn_pace = 1.0 / motion.turn_rate if motion.turn_rate else 0.0
    costs.acceleration = motion.acceleration or 0.0
    costs.ramp_seconds = motion.speed / motion.acceleration if motion.acceleration else 0.0
    costs.ramp_metres = costs.ramp_seconds / costs.pace
    costs.backwards = (vehicle.yaw or 0.0) % (2 * M_PI) - M_PI
    costs.max_travel = vehicle.max_travel
    costs.team_size = vehicle.team_size
    costs.share = 1.0 / vehicle.team_size
    costs.start = vehicle.start
    costs.end = vehicle.start if vehicle.returns else NOWHERE
    costs.before_start = NOWHERE if vehicle.yaw is None else BEHIND
    costs.region = vehicle.region
    costs.ring = vehicle.is_ring
    costs.laps = vehicle.laps
    return 0


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    # SplitMix64
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = state[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline int random_below(uint64_t* state, int limit) noexcept nogil:
    return <int>(((random_bits(state) >> 32) * <uint64_t>limit) >> 32)


cdef inline double random_share(uint64_t* state) noexcept nogil:
    # Above zero, and at most one.
    return ((random_bits(state) >> 11) + 1) * 1.1102230246251565e-16


cdef inline double stored(
    const Costs* costs, const double* values, int origin, int goal
) noexcept nogil:
    if costs.index.rows == NULL:
        return values[origin * costs.places + goal]
    return indexed(&costs.index, values, origin, goal)


cdef inline double leg_metres(const Costs* costs, int origin, int goal) noexcept nogil:
    if (origin | goal) < 0:
        return 0.0
    if costs.lengths != NULL:
        return stored(costs, costs.lengths, origin, goal)
    cdef double east = costs.positions[2 * origin] - costs.positions[2 * goal]
    cdef double north = costs.positions[2 * origin + 1] - costs.positions[2 * goal + 1]
    return sqrt(east * east + north * north)


@cython.cdivision(True)
cdef inline double leg_seconds(const Costs* costs, int origin, int goal) noexcept nogil:
    if costs.times != NULL and (origin | goal) >= 0:
        return stored(costs, costs.times, origin, goal)
    cdef double metres = leg_metres(costs, origin, goal)
    if metres >= costs.ramp_metres:
        return metres * costs.pace + costs.ramp_seconds
    return 2.0 * sqrt(metres / costs.acceleration)


cdef inline bint coincide(const Costs* costs, int one, int other) noexcept nogil:
    return (one | other) >= 0 and costs.position_ids[one] == costs.position_ids[other]


cdef inline double heading(const Costs* costs, int origin, int goal) noexcept nogil:
    if goal == BEHIND:
        return costs.backwards
    cdef double known
    if costs.headings != NULL:
        known = stored(costs, costs.headings, origin, goal)
        if not isnan(known):
            return known
    return atan2(
        costs.positions[2 * goal + 1] - costs.positions[2 * origin + 1],
        costs.positions[2 * goal] - costs.positions[2 * origin],
    )


cdef inline double angle_between(double one, double other) noexcept nogil:
    # Both are between -pi and pi.
    return M_PI - fabs(M_PI - fabs(one - other))


cdef inline bint has_yaw(const Costs* costs, int at) noexcept nogil:
    return costs.yaws != NULL and at >= 0 and not isnan(costs.yaws[at])


cdef inline double turn_seconds(const Costs* costs, int origin, int at, int goal) noexcept nogil:
    # Neither origin nor goal may coincide with the place between them.
    if costs.turn_pace == 0:
        return 0.0
    if has_yaw(costs, at):
        return turn_by_yaw(costs, origin, at, goal)
    if origin == NOWHERE or (at | goal) < 0:
        return 0.0
    cdef double between = fabs(heading(costs, at, origin) - heading(costs, at, goal))
    return fabs(M_PI - between) * costs.turn_pace


cdef inline double turn_by_yaw(const Costs* costs, int origin, int at, int goal) noexcept nogil:
    cdef double angle = 0.0
    if origin != NOWHERE:
        angle += M_PI - angle_between(heading(costs, at, origin), costs.yaws[at])
    if goal >= 0:
        angle += angle_between(costs.yaws[at], heading(costs, at, goal))
    return angle * costs.turn_pace


cdef inline double turn_spared(const Costs* costs, int origin, int at, int goal) noexcept nogil:
    # By beginning and ending a ring at a place. The robot still turns away from a yaw there.
    return turn_seconds(costs, origin, at, NOWHERE if has_yaw(costs, at) else goal)


cdef inline Effort route_effort(const Costs* costs, const int* order, int count) noexcept nogil:
    # A ring that is driven once begins at its sharpest corner, and is spared that turn.
    cdef double sharpest = 0.0
    cdef Effort effort = Effort(0.0, 0.0)
    cdef int index, goal, at = costs.start, origin = costs.before_start
    if count == 0:
        return effort
    if costs.ring:
        at = order[count - 1]
        for index in range(count - 2, -1, -1):
            if not coincide(costs, order[index], at):
                origin = order[index]
                break
    for index in range(count + (not costs.ring)):
        goal = order[index] if index < count else costs.end
        if index < count:
            effort.seconds += costs.dwell[goal]
        if not coincide(costs, at, goal):
            if costs.ring and not costs.laps:
                sharpest = max(sharpest, turn_spared(costs, origin, at, goal))
            effort.seconds += leg_seconds(costs, at, goal) + turn_seconds(costs, origin, at, goal)
            effort.metres += leg_metres(costs, at, goal)
            origin, at = at, goal
    effort.seconds -= sharpest
    return effort


cdef inline double route_value(const Costs* costs, Effort effort) noexcept nogil:
    # A loop that stays in one place has no room for a second robot.
    return effort.seconds * costs.share if effort.metres > 1e-7 else effort.seconds


# The search lowers a smooth stand-in for the longest route. A route pays a little for all of its
# time, and pays for its time over a target at a rate that rises with the excess.
cdef struct Prices:
    double thrift  # for each metre that the route's time would drive
    double target  # seconds
    double stiffness  # the rise in the rate for each second of excess
    double softness  # one over the stiffness
    double steepest  # the highest rate
    double overrun  # for each metre above max_travel


cdef inline double route_price(
    const Costs* costs, const Prices* prices, Effort effort
) noexcept nogil:
    cdef double late = max(0.0, route_value(costs, effort) - prices.target)
    cdef double rate = min(late * prices.stiffness, prices.steepest)
    cdef double price = rate * (late - 0.5 * rate * prices.softness) * costs.team_size
    price += effort.seconds * costs.speed * prices.thrift
    return price + max(0.0, effort.metres - costs.max_travel) * prices.overrun
