"""Whether a parked robot is in another's way."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from sweep_coverage.planning.routing.route_vehicle import Order
from sweep_coverage.planning.routing.travel import Travel


def crowding(travel: Travel, orders: Iterable[Order]) -> tuple[str, ...]:
    """Warn if a robot stands for good where another needs room to reach a point."""
    points, room = travel.scenario.points, 2 * travel.scenario.radius
    for order in orders:
        if room and len(np.unique(travel.position_ids[order])) == 1:
            gaps = travel.lengths_between(order[0], np.arange(len(points)))
            gaps[order] = np.inf
            if gaps.min() < room:
                return (
                    f"a robot stands on point {points[order[0]].name!r}, {gaps.min():.3g} m from "
                    f"point {points[gaps.argmin()].name!r}, which leaves no room for another "
                    "robot there; merge the two points or use fewer robots",
                )
    return ()
