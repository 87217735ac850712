"""The best sweep of a few points."""

from __future__ import annotations

from dataclasses import replace

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.planning.routing.exact_kernel import Subsets
from sweep_coverage.planning.routing.route_vehicle import RouteVehicle, sweep_vehicle
from sweep_coverage.planning.routing.routes import RouteSet
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.small import Sharing, is_small
from sweep_coverage.planning.routing.travel import NO_START

MOST_ROBOTS = 200


def best_sweep(context: SearchContext) -> RouteSet | None:
    """Return the optimum, or None where finding it would take too long."""
    locations = context.locations
    regions = locations.travel.robot_regions.tolist()
    if len(regions) > MOST_ROBOTS:
        return None
    vehicles = [sweep_vehicle(locations, robot, region) for robot, region in enumerate(regions)]
    kinds = {_kind(vehicle): vehicle for vehicle in vehicles}
    if not is_small(locations.point_count, len(kinds), rings=vehicles[0].is_ring):
        return None
    subsets = {kind: Subsets(vehicle) for kind, vehicle in kinds.items()}
    sharings = [Sharing.among_none(locations.point_count)]
    for vehicle in vehicles:
        sharings.append(sharings[-1].with_route(subsets[_kind(vehicle)].seconds))
    if sharings[-1].longest[-1] == float("inf"):
        raise NoPlanError(
            "no sweep exists: every way to share out and order the points takes a robot past its "
            "max_travel, or to a part of the site that it cannot reach"
        )
    orders, left = [], len(sharings[-1].longest) - 1
    for vehicle, sharing in zip(vehicles[::-1], sharings[::-1], strict=False):
        orders.append(subsets[_kind(vehicle)].order_of(sharing.latest[left]))
        left ^= sharing.latest[left]
    return RouteSet(vehicles, orders[::-1])


def _kind(vehicle: RouteVehicle) -> RouteVehicle:
    position_id = (
        NO_START
        if vehicle.start == NO_START
        else int(vehicle.locations.position_ids[vehicle.start])
    )
    return replace(
        vehicle, robots=(), start=position_id, yaw=vehicle.yaw if vehicle.motion.turn_rate else 0
    )
