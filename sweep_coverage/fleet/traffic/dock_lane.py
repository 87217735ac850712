"""The lane between a dock and its staging place, in which something else drives a robot."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.fleet.traffic.vehicle import Vehicle, separation
from sweep_coverage.fleet.traffic.way import Way


def has_lane(vehicle: Vehicle) -> bool:
    """Say whether a robot's claim is the lane that it asks for."""
    report = vehicle.link.report
    if report is None or report.lane is None or not vehicle.link.is_agreed:
        return False
    return vehicle.is_parked and tuple(step[:2] for step in vehicle.way.steps) == report.lane


def clear_lanes(vehicles: Sequence[Vehicle]) -> None:
    """Give each robot the lane that it asks for, once no other claim is near it."""
    for vehicle in vehicles:
        report = vehicle.link.report
        if report is None or report.lane is None or not vehicle.link.is_agreed or has_lane(vehicle):
            continue
        steps = [Step(*end) for end in report.lane]
        way = Way(
            steps,
            vehicle.claim.rear,
            vehicle.horizon,
            vehicle.spacing,
            vehicle.motion,
            vehicle.dwell_at,
        )
        others = (one for one in vehicles if one is not vehicle and one.is_solid)
        if not vehicle.is_solid or all(
            np.linalg.norm(way.points[:, None] - other.claimed_points(), axis=2).min()
            >= separation(vehicle, other)
            for other in others
        ):
            vehicle.take(way)
            vehicle.claim.grow_to(way.marks[-1])
