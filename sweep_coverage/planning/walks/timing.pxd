# The seconds that a walk takes from one visit to the next, and what a late visit costs.

from libc.math cimport M_PI, isnan

from sweep_coverage.planning.routing.driving cimport (
    Costs, angle_between, coincide, heading, leg_seconds,
)


cdef struct DrivenLeg:  # a slot of the hash table that driven_legs.py fills
    double key  # negative while it is empty
    double seconds
    double heading


cdef struct Team:
    Costs costs
    const double* yaws  # of every point, even those that coincide
    const DrivenLeg* driven
    long long mask  # the table's slots less one, or 0 where there is none
    double stretch  # what the seconds of a leg that the table lacks are multiplied by


cdef inline const DrivenLeg* driven_leg(const Team* team, int origin, int goal) noexcept nogil:
    cdef long long key = origin * team.costs.places + goal
    cdef long long slot = (key * 40503 >> 3) & team.mask
    while team.driven[slot].key >= 0:
        if team.driven[slot].key == key:
            return team.driven + slot
        slot = (slot + 1) & team.mask
    return NULL


cdef inline double drive_seconds(const Team* team, int origin, int goal) noexcept nogil:
    cdef const DrivenLeg* leg = driven_leg(team, origin, goal) if team.mask else NULL
    return leg.seconds if leg != NULL else leg_seconds(&team.costs, origin, goal) * team.stretch


cdef inline double leaving(const Team* team, int origin, int goal) noexcept nogil:
    cdef const DrivenLeg* leg = driven_leg(team, origin, goal) if team.mask else NULL
    return leg.heading if leg != NULL else heading(&team.costs, origin, goal)


cdef inline double turning_seconds(const Team* team, int origin, int at, int goal) noexcept nogil:
    # Exact, but for the turn after a visit with no yaw in the same position, which is left out.
    cdef double angle = 0.0, facing = team.yaws[origin], wanted = team.yaws[at]
    if not coincide(&team.costs, origin, at):
        facing = leaving(team, at, origin)
        facing += -M_PI if facing > 0 else M_PI
    if not isnan(wanted):
        angle = 0.0 if isnan(facing) else angle_between(facing, wanted)
        facing = wanted
    if not (isnan(facing) or coincide(&team.costs, at, goal)):
        angle += angle_between(facing, leaving(team, at, goal))
    return angle * team.costs.turn_pace


cdef inline double strain_root(double share, double sharpness) noexcept nogil:
    return max(0.0, 1.0 + (share - 1.0) * sharpness * 0.0625)


cdef inline double strain_of(double share, double sharpness) noexcept nogil:
    # About share ** sharpness, for four multiplications.
    cdef double power = strain_root(share, sharpness)
    power *= power
    power *= power
    power *= power
    return power * power


cdef inline double strain_slope(double share, double sharpness) noexcept nogil:
    cdef double root = strain_root(share, sharpness)
    cdef double cube = root * root * root
    cdef double sixth = cube * cube
    return sharpness * sixth * sixth * cube
