cimport cython
from libc cimport math

from sweep_coverage.fleet.robot.obstacle_sensing cimport ObstacleSensor
from sweep_coverage.fleet.robot.pilot.caution cimport Caution
from sweep_coverage.fleet.robot.pilot.pose_filter cimport PoseFilter
from sweep_coverage.fleet.robot.pilot.sidestep cimport Sidestep
from sweep_coverage.fleet.robot.pilot.steering cimport Steering
from sweep_coverage.fleet.robot.pilot.track cimport Track

cdef double VISIT_TOLERANCE, ARRIVAL, SWING, STAND_OFF, LONGEST_STEP, CREEP, FACING, FORESIGHT
cdef double BLURRING_TURN, FIRST_LEEWAY, EXACT_AIM, TAU


@cython.final
cdef class Follower:
    cdef readonly double period, tolerance, linear, angular, wanted_leeway, _aim
    cdef readonly bint steered
    cdef readonly PoseFilter pose
    cdef readonly Track track
    cdef readonly ObstacleSensor sensor
    cdef readonly Sidestep sidestep
    cdef readonly object reached, obstacle
    cdef public double leeway, widest_leeway, spare_for
    cdef public bint is_alone, is_exact
    cdef public object final_stop
    cdef Steering _steering
    cdef readonly Caution _caution
    cdef object _is_goal
    cdef double _radius, _lateness, _end_speed, _beyond, _driven
    cdef bint _ends_at_goal, _is_new_leg
    cdef long long _scans_used

    cpdef bint is_at(self, double x, double y)
    cpdef void observe(self, double dt, object reading)
    cpdef void halt(self)
    cpdef str follow(self, double pace, double free_ahead)
    cdef bint _can_be_exact(self)
    cdef void _pass_time(self, double dt)
    cdef double _horizon(self)
    cdef bint _is_astray(self)
    cdef double _wider_than(self, double leeway)
    cpdef double narrower_leeway(self)
    cdef void _note_room_used(self)
    cdef double _most_shift(self, double leeway)
    cdef bint _choose_shift(self)
    cdef double _heading_error(self, double x, double y, bint has_laser)
    cdef double _speed_before(self, double free_ahead, double left, double error)
    cdef double _speed_by_laser(self, double error)
    cdef void _note_obstacle(self, double forward, double left, double heading)
    cdef void _ramp_to(self, double speed)
    @cython.locals(east=double, north=double)
    cdef void _plan_ending(self)
    cdef double _visiting_distance(self)
    cdef bint _has_arrived(self, double left)
    cdef str _arrive(self, double left, bint rolling)
