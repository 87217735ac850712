"""An order of visit for each vehicle, and how good they are together."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sweep_coverage.model.geometry import Floats
from sweep_coverage.planning.routing.route_vehicle import Order, RouteVehicle
from sweep_coverage.planning.routing.split_kernel import measure


@dataclass(frozen=True, eq=False)
class RouteSet:
    """The search's form of a plan."""

    vehicles: Sequence[RouteVehicle]
    orders: Sequence[Order]

    @cached_property
    def efforts(self) -> Floats:
        """A row for each route: its seconds, divided among its team, and its metres."""
        return np.array([measure(*route) for route in zip(self.vehicles, self.orders, strict=True)])

    @property
    def longest(self) -> float:
        return float(self.efforts[:, 0].max())

    @cached_property
    def overrun(self) -> float:
        """The metres driven beyond ``max_travel``."""
        limits = np.array([vehicle.max_travel for vehicle in self.vehicles]) * (1 + 5e-10) + 5e-10
        return float(np.maximum(self.efforts[:, 1] - limits, 0.0).sum())

    @property
    def value(self) -> float:
        """The plan's value, which is infinite if it drives too far."""
        return math.inf if self.overrun else self.longest

    @cached_property
    def rank(self) -> tuple[float, float, float]:
        """Less is better. Where the longest routes tie, the others decide."""
        return self.overrun, float(f"{self.longest:.10g}"), float(self.efforts[:, 0].sum())

    @property
    def typical_leg(self) -> float:
        """The mean metres from one point to the next, in seconds of the fastest vehicle.

        The longest twentieth are left out, so that gaps between clusters do not count.
        """
        travel = self.vehicles[0].locations.travel
        fastest = max(
            (vehicle.motion for vehicle in self.vehicles), key=lambda motion: motion.speed
        )
        origins = np.concatenate([order[:-1] for order in self.orders])
        goals = np.concatenate([order[1:] for order in self.orders])
        legs = np.sort(travel.times_between(origins, goals, fastest))
        legs = legs[legs > 0]
        if len(legs) < 3:
            return self.longest / 10 + 1e-9
        return float(legs[: math.ceil(0.95 * len(legs))].mean())


def best_of(*options: RouteSet) -> RouteSet:
    """Return the best routes, and the first of those that tie."""
    return min(options, key=lambda routes: routes.rank)
