cimport cython
from libc cimport math

ctypedef const double[:] Ranges


@cython.locals(
    sectors=int, most=int, units=int, sector=int, beam=int, nearest=bytearray, ranges=Ranges,
    unit=double, step=double, turned=double, least=double, farthest=double, metres=double,
)
cpdef object surroundings_of(object scan, object pose, double radius)
