"""Patrols that visit each point once a lap, for the search to start from and to beat."""

from __future__ import annotations

from collections.abc import Sequence

from sweep_coverage.planning.patrol.few import best_patrol
from sweep_coverage.planning.patrol.fleet_search import shortest_period
from sweep_coverage.planning.patrol.regrouping import PatrolFleet
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.routes import RouteSet
from sweep_coverage.planning.walks.annealing import verified
from sweep_coverage.planning.walks.walk_set import Walk, WalkFleet, WalkSet, ranked

MOSTLY = 0.6


def search_share(fleet: WalkFleet) -> float:
    """Return the share of the work that plain loops get: none where limits differ widely."""
    limits = fleet.urgency.limits
    if limits.min() == limits.max():
        return 0.7
    return 0.3 if (limits < 2 * limits.min()).mean() > MOSTLY else 0.0


def plain_loops(
    fleet: WalkFleet, regions: Sequence[Region], budget: Budget | None = None
) -> list[WalkSet]:
    """Return a shared loop in each region, and the loops with the shortest period, best first."""
    context = fleet.context.aside()
    plain = PatrolFleet(context, fleet.travel, regions)
    guesses = plain.guesses()
    best = best_patrol(context.locations, fleet.travel)
    if best is None:
        best = guesses[0] if budget is None else shortest_period(plain, guesses, budget)
    shared = plain.with_teams([region.tour for region in regions])
    options = {routes.rank: routes for routes in (shared, best) if routes is not None}
    return ranked([verified(fleet, _walks(routes)) for routes in options.values()])


def _walks(routes: RouteSet) -> list[Walk]:
    loops = zip(routes.vehicles, routes.orders, strict=True)
    return [Walk(vehicle.robots, vehicle.region, order) for vehicle, order in loops]
