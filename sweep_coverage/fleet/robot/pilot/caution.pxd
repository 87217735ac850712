cimport cython
from libc cimport math

from sweep_coverage.fleet.robot.obstacle_sensing cimport ObstacleSensor
from sweep_coverage.fleet.robot.pilot.steering cimport Steering

cdef double GRAZE, SQUEEZING_SPEED, SQUEEZING_GAIN, PASSING_SPEED, PASSING_GAIN, STILL, WALKING
cdef double WALKER_GAIN, MOVER_REACTION, MOVER_GAP, MOVER_SPREAD, FORECAST_STEP


@cython.final
cdef class Caution:
    cdef ObstacleSensor _sensor
    cdef readonly double speed, cause_x, cause_y

    cdef double judge(self, Steering steering, double stand_off)
    cdef void _limit(self, double speed, double x, double y)
    cdef void _mind_surfaces(self, Steering steering, double stand_off)
    cdef void _mind_mover(self, Steering steering, int index)
