cimport cython
from libc cimport math

from sweep_coverage.fleet.robot.obstacle_sensing cimport ObstacleSensor

cdef double WANTED_GAP, TIGHT_GAP, LEAST_GAP, NEAR_MISS, GAP_WORTH, LENGTHWISE_COST, RETURN_SLOPE
cdef double LENGTHWISE_RETURN, GOAL_SLOPE, NEAR_HORIZON, NO_WAY
cdef int DIRECTIONS, MOST_CORNERS


@cython.final
cdef class Sidestep:
    cdef readonly double x, y, gap
    cdef bint is_blocked, ends_at_goal
    cdef ObstacleSensor _sensor
    cdef int _corners, _legs, _nearby
    cdef double[8] _corner_xs, _corner_ys, _corner_alongs, _corner_acrosses  # MOST_CORNERS
    cdef double[8] _start_alongs, _start_acrosses, _lengths, _coses, _sines
    cdef double[768] _alongs, _acrosses  # as many as the sensor has points
    cdef double[16] _spoke_coses, _spoke_sines  # DIRECTIONS
    cdef double _along, _across, _found_along, _found_across, _cos, _sin

    cdef void reset(self)
    cdef void clear_corners(self)
    cdef bint add_corner(self, double x, double y, bint is_goal)
    cdef void survey(self, double x, double y, double yaw, double heading, double reach)
    cdef void choose(self, double driven, double horizon, double most)
    cdef bint would_gain_by(self, double horizon, double most, bint is_last_resort)
    cdef double lookahead(self, double usual)
    cdef void _relax(self, double driven, double most)
    cdef double _search(self, double horizon, double most)
    cdef double _hopeless(self)
    cdef double _cost_of(self, double gap)
    cdef bint _is_walled_off(self, double across)
    cdef void _lay_legs(self, double shift_along, double shift_across, double horizon)
    cdef double _add_leg(self, double along, double across, double on, double over, double most)
    cdef double _gap_straight_to(self, double along, double across, double floor)
    cdef double _gap_above(self, double floor)
    cdef void _swap(self, int one, int other)
