cimport cython
from libc cimport math

cdef double TURN_TIME, BRAKING_SHARE, WIDEST_ROLLING_TURN, LEAST_LOOKAHEAD, LOOKAHEAD_TIME
cdef double REACTION_TIME


@cython.final
cdef class Steering:
    cdef double speed, turn_rate, acceleration, hardest_braking
    cdef bint turns_at_once, stops_at_once

    cdef double speed_to_brake(self, double distance, double end_speed, double dt)
    cdef double speed_to_react(self, double distance, double end_speed)
    cdef double stopping_distance(self)
    cdef double speed_to_turn(self, double angle, double swing)
    cdef double lookahead(self, double speed)
    cdef double turn_lead(self, double dt)
    cdef double turn_rate_for(self, double error, double dt)
