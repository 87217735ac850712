# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="valid-type, name-defined, index, attr-defined"
"""Measure routes, and cut one tour into routes that finish together."""

from typing import Any

import cython
import numpy as np
from cython.cimports.sweep_coverage.planning.routing.driving import (
    Costs,
    Effort,
    coincide,
    leg_metres,
    leg_seconds,
    read_costs,
    route_effort,
    route_value,
    turn_seconds,
    turn_spared,
)
from cython.cimports.sweep_coverage.planning.routing.leg_index import address

HALVINGS = cython.declare(cython.int, 22)


def measure(vehicle: Any, order: cython.int[::1]) -> tuple[float, float]:
    """Return a route's seconds, divided among its team, and its metres."""
    costs = cython.declare(Costs)
    if len(order) == 0:
        return 0.0, 0.0
    read_costs(cython.address(costs), vehicle)
    effort: Effort = route_effort(cython.address(costs), cython.address(order[0]), len(order))
    return route_value(cython.address(costs), effort), effort.metres


def sharpest_corner(vehicle: Any, ring: cython.int[::1]) -> int:
    """Return the index in a ring at which to begin, so as to be spared the most turning."""
    costs = cython.declare(Costs)
    read_costs(cython.address(costs), vehicle)
    position_ids = vehicle.locations.position_ids[ring]
    corners = np.flatnonzero(position_ids != np.roll(position_ids, 1))
    places = np.asarray(ring)[corners].tolist()
    turns = []
    for index in range(len(places) if costs.turn_pace > 0 else 0):
        before, after = places[(index or len(places)) - 1], places[(index + 1) % len(places)]
        turns.append(turn_spared(cython.address(costs), before, places[index], after))
    return int(corners[np.argmax(turns)]) if turns else 0


def split_tour(vehicles: Any, tour: cython.int[::1], ceiling: cython.double) -> tuple[float, Any]:
    """Give each vehicle in turn as much of the tour as it can do in the least time that suffices.

    Return that time and where each share ends. If the ceiling does not suffice, the time is
    infinite and the shares stop short of the tour's end.
    """
    memory = np.zeros((len(vehicles), cython.sizeof(Costs)), dtype=np.uint8)
    costs: cython.pointer(Costs) = cython.cast(cython.pointer(Costs), address(memory))
    ends: cython.int[::1] = np.zeros(len(vehicles), dtype=np.int32)
    index: cython.int
    for index in range(len(vehicles)):
        read_costs(costs + index, vehicles[index])
    floor: cython.double = 0.0
    with cython.nogil:
        ceiling = share_out(costs, tour, ceiling, ends)
        if ceiling < 1e300:
            for _ in range(HALVINGS):
                limit: cython.double = (floor + ceiling) / 2
                reached: cython.double = share_out(costs, tour, limit, ends)
                floor, ceiling = (floor, reached) if reached <= limit else (limit, ceiling)
            share_out(costs, tour, ceiling, ends)
    return ceiling if ceiling < 1e300 else np.inf, np.asarray(ends)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def share_out(
    fleet: cython.pointer(Costs), tour: cython.int[::1], limit: cython.double, ends: cython.int[::1]
) -> cython.double:
    """Return the longest share's seconds, or 1e300 if points are left over."""
    taken: cython.int = 0
    longest: cython.double = 0.0
    vehicle: cython.int
    for vehicle in range(ends.shape[0]):
        costs: cython.pointer(Costs) = fleet + vehicle
        origin: cython.int = costs.before_start
        at: cython.int = costs.start
        end: cython.int = tour[taken] if costs.ring and taken < tour.shape[0] else costs.end
        effort: Effort = Effort(0.0, 0.0)
        while taken < tour.shape[0]:
            point: cython.int = tour[taken]
            effort.seconds += costs.dwell[point]
            if not coincide(costs, at, point):
                effort.seconds += leg_seconds(costs, at, point)
                effort.seconds += turn_seconds(costs, origin, at, point)
                effort.metres += leg_metres(costs, at, point)
                origin, at = at, point
            seconds: cython.double = (effort.seconds + leg_seconds(costs, at, end)) * costs.share
            if seconds > limit or effort.metres + leg_metres(costs, at, end) > costs.max_travel:
                break
            taken, longest = taken + 1, max(longest, seconds)
        ends[vehicle] = taken
    return longest if taken == tour.shape[0] else 1e300
