cimport cython
from libc cimport math

cdef double DRIFT, LEAST_GAIN, JUMP, LONGEST_REPEAT, TAU
cdef long NOISE_MEMORY


@cython.final
cdef class PoseFilter:
    cdef readonly double x, y, yaw, noise
    cdef readonly long long readings
    cdef readonly int lag
    cdef bint has_reading
    cdef double read_x, read_y, read_yaw, unseen, unseen_east, unseen_north, unseen_turn
    cdef int _count
    cdef double[26] _easts, _norths, _turns, _distances, _misfits  # MOST_MOVES
    cdef long long _averaged
    cdef double _variance, _repeated_for, _surprise_east, _surprise_north, _bias_east, _bias_north

    cdef void predict(self, double distance, double turn, double slant)
    cdef void lose_thread(self)
    cdef void trust(self, double x, double y, double yaw)
    cdef void correct(self, double x, double y, double yaw, double dt)
    cdef void _keep(self, double x, double y, double yaw)
    cdef void _add_up_unseen(self)
    cdef double _gain(self, double east, double north, double dt)
    cdef void _learn_noise(self, double moved_east, double moved_north)
    cdef void _learn_lag(self, double moved_east, double moved_north, double turned)
