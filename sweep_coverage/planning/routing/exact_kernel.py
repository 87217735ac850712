# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="valid-type, name-defined, index, attr-defined"
"""Try every order of every subset of a few points."""

from typing import Any

import cython
import numpy as np
from cython.cimports.sweep_coverage.planning.routing.driving import (
    Costs,
    Effort,
    read_costs,
    route_effort,
)


@cython.final
@cython.cclass
class Subsets:
    """One vehicle's quickest route over each subset, whose bits stand for the points.

    Its seconds are infinite where the vehicle cannot get there, or not within ``max_travel``.
    """

    vehicle: object
    costs: Costs
    regions: cython.int[::1]
    count: cython.int
    order: cython.int[32]
    quickest: cython.double[::1]
    orders: cython.int[:, ::1]
    seconds = cython.declare(object, visibility="readonly")

    def __init__(self, vehicle: Any) -> None:
        """A vehicle whose region is negative may work in any one region."""
        self.vehicle, self.regions = vehicle, vehicle.locations.regions
        self.count = vehicle.locations.point_count
        read_costs(cython.address(self.costs), vehicle)
        self.seconds = np.append(0.0, np.full((1 << self.count) - 1, np.inf))
        self.quickest = self.seconds
        self.orders = np.full((1 << self.count, self.count), -1, dtype=np.int32)
        with cython.nogil:
            self.extend(0, 0, self.costs.region)

    def order_of(self, subset: cython.longlong) -> Any:
        order = np.asarray(self.orders)[subset]
        return order[order >= 0]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def extend(self, length: cython.int, subset: cython.int, region: cython.int) -> cython.void:
        point: cython.int
        index: cython.int
        for point in range(self.order[0] if self.costs.ring and length else 0, self.count):
            if subset >> point & 1 or 0 <= region != self.regions[point]:
                continue
            self.order[length] = point
            grown: cython.int = subset | 1 << point
            effort: Effort = route_effort(cython.address(self.costs), self.order, length + 1)
            in_range: cython.bint = effort.metres <= self.costs.max_travel * (1 + 1e-10) + 1e-10
            if in_range and effort.seconds < self.quickest[grown]:
                self.quickest[grown] = effort.seconds
                for index in range(length + 1):
                    self.orders[grown, index] = self.order[index]
            self.extend(length + 1, grown, self.regions[point])
