# mypy: disable-error-code="valid-type, name-defined, index, attr-defined"
"""Fill and read the hash table of a ``SparseLegs``. Places are contiguous arrays of C ints."""

from typing import Any

import cython
import numpy as np
from cython.cimports.sweep_coverage.planning.routing.leg_index import (
    LegIndex,
    address,
    indexed,
    read_index,
    slot_for,
)


def claim_slots(sparse: Any, origins: Any, goals: Any) -> Any:
    """Enter legs between stand-ins in the table, and return the slot of each."""
    index = cython.declare(LegIndex)
    read_index(cython.address(index), sparse)
    slots = np.empty(len(origins), dtype=np.intc)
    slot_of: cython.p_int = cython.cast(cython.p_int, address(slots))
    origin_of: cython.p_int = cython.cast(cython.p_int, address(origins))
    goal_of: cython.p_int = cython.cast(cython.p_int, address(goals))
    table: cython.p_int = cython.cast(cython.p_int, address(sparse.goals))
    leg: cython.Py_ssize_t
    for leg in range(len(origins)):
        slot_of[leg] = slot_for(cython.address(index), origin_of[leg], goal_of[leg])
        table[slot_of[leg]] = goal_of[leg]
    return slots


def look_up(sparse: Any, values: Any, origins: Any, goals: Any) -> Any:
    """Return the value of each leg, in the shape of the places."""
    index = cython.declare(LegIndex)
    read_index(cython.address(index), sparse)
    result = np.empty(origins.shape)
    found: cython.p_double = cython.cast(cython.p_double, address(result))
    stored: cython.p_double = cython.cast(cython.p_double, address(values))
    origin_of: cython.p_int = cython.cast(cython.p_int, address(origins))
    goal_of: cython.p_int = cython.cast(cython.p_int, address(goals))
    count: cython.Py_ssize_t = origins.size
    leg: cython.Py_ssize_t
    with cython.nogil:
        for leg in range(count):
            found[leg] = indexed(cython.address(index), stored, origin_of[leg], goal_of[leg])
    return result
