"""The best sweep of a few points."""

from __future__ import annotations

from dataclasses import replace

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.planning.routing.driver import Driver, sweep_driver
from sweep_coverage.planning.routing.exact_kernel import Subsets
from sweep_coverage.planning.routing.routes import Routes
from sweep_coverage.planning.routing.search_context import Workshop
from sweep_coverage.planning.routing.small import Sharing, is_small
from sweep_coverage.planning.routing.travel import NO_START

MOST_ROBOTS = 200


def best_sweep(shop: Workshop) -> Routes | None:
    """Return the optimum, or None where finding it would take too long."""
    ground = shop.ground
    regions = ground.travel.robot_regions.tolist()
    if len(regions) > MOST_ROBOTS:
        return None
    drivers = [sweep_driver(ground, robot, region) for robot, region in enumerate(regions)]
    kinds = {_kind(driver): driver for driver in drivers}
    if not is_small(ground.point_count, len(kinds), rings=drivers[0].is_ring):
        return None
    subsets = {kind: Subsets(driver) for kind, driver in kinds.items()}
    sharings = [Sharing.among_none(ground.point_count)]
    for driver in drivers:
        sharings.append(sharings[-1].with_route(subsets[_kind(driver)].seconds))
    if sharings[-1].longest[-1] == float("inf"):
        raise NoPlanError(
            "no sweep exists: every way to share out and order the points takes a robot past its "
            "max_travel, or to a part of the site that it cannot reach"
        )
    orders, left = [], len(sharings[-1].longest) - 1
    for driver, sharing in zip(drivers[::-1], sharings[::-1], strict=False):
        orders.append(subsets[_kind(driver)].order_of(sharing.latest[left]))
        left ^= sharing.latest[left]
    return Routes(drivers, orders[::-1])


def _kind(driver: Driver) -> Driver:
    spot = NO_START if driver.start == NO_START else int(driver.ground.spots[driver.start])
    return replace(driver, robots=(), start=spot, yaw=driver.yaw if driver.motion.turn_rate else 0)
