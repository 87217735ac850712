"""The search's form of a patrol with limits, and what all its stages share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from sweep_coverage.model.geometry import Floats
from sweep_coverage.planning.routing.missions import Loop
from sweep_coverage.planning.routing.regions import Region, region_tours, staffed_regions
from sweep_coverage.planning.routing.route_vehicle import Order, RouteVehicle, loop_vehicle
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.walks.driven_legs import DrivenLegs
from sweep_coverage.planning.walks.urgency import Urgency


@dataclass(frozen=True, eq=False)
class Walk:
    """The visits of one lap, in which a point may come up many times, and who drives it."""

    robots: tuple[int, ...]
    region: int
    order: Order

    @property
    def points(self) -> Order:
        return np.unique(self.order)


@dataclass(frozen=True, eq=False)
class WalkSet:
    """Walks that between them have every point, and the largest share of a limit on each."""

    walks: Sequence[Walk]
    peaks: Floats

    @property
    def value(self) -> float:
        return float(self.peaks.max())

    @property
    def loops(self) -> list[Loop]:
        return [Loop(walk.order.tolist(), walk.robots) for walk in self.walks]


@dataclass(frozen=True)
class WalkFleet:
    """The robots of ``travel``, and the points that they are to patrol."""

    context: SearchContext
    travel: Travel
    urgency: Urgency
    legs: DrivenLegs
    tours: dict[int, Order]
    """One through the points of each part of the site."""

    @staticmethod
    def of(context: SearchContext) -> WalkFleet:
        travel = context.locations.travel
        return WalkFleet(
            context, travel, Urgency(context), DrivenLegs(travel), region_tours(context)
        )

    def vehicle(self, robots: Sequence[int], region: int) -> RouteVehicle:
        return loop_vehicle(self.context.locations, self.travel, robots, region)

    def regions(self) -> list[Region]:
        """Return each part of the site, with the robots that work there."""
        return staffed_regions(self.context, self.travel, self.tours)


def ranked(options: Sequence[WalkSet]) -> list[WalkSet]:
    """Return the options from best to worst, and those that tie as they came."""
    return sorted(options, key=attrgetter("value"))


def without_stutters(order: Order) -> Order:
    """Return a lap in which no point comes twice in a row."""
    moves_on = order != np.roll(order, 1)
    return np.asarray(order[moves_on] if moves_on.any() else order[:1], dtype=np.int32)
