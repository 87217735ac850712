"""The smallest fleet of default robots that keeps to ``max_period``."""

from __future__ import annotations

import math

from sweep_coverage.formats.limits import MAX_ROBOTS
from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.planning.patrol.few import best_patrol
from sweep_coverage.planning.patrol.fleet_search import shortest_period
from sweep_coverage.planning.patrol.groupings import MOST_CLUSTERS, Clusters
from sweep_coverage.planning.patrol.regrouping import PatrolFleet
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.route_vehicle import Order, loop_vehicle
from sweep_coverage.planning.routing.routes import RouteSet, best_of
from sweep_coverage.planning.routing.search_context import CLOSE_ENOUGH, SearchContext
from sweep_coverage.planning.routing.travel import Travel

ROUNDING = 1 + 1e-9


def margin_stretch(travel: Travel, tours: dict[int, Order]) -> float:
    """Return how many times as long the tours take with the preferred margin, and at least 1."""
    if not travel.site.has_preferred_margin:
        return 1.0
    motion = travel.scenario.default_robot.motion
    shortest, roomy = (
        sum(
            Lap(travel.waypoints(tour.tolist(), loop=True, share=share), motion).duration
            for tour in tours.values()
        )
        for share in (0.0, 1.0)
    )
    return max(roomy / shortest, 1.0) if shortest else 1.0


def smallest_fleet(
    context: SearchContext, tours: dict[int, Order], period: float, fewest: int, budget: Budget
) -> tuple[PatrolFleet, RouteSet]:
    """Take robots away for as long as the search still meets the period."""
    fleet, routes = _first_fleet(context, tours, period)
    context.aim(period / (1 + CLOSE_ENOUGH))
    leap = 1
    while len(fleet.travel.robots) > fewest and not budget.is_spent:
        leap = min(leap, len(fleet.travel.robots) - fewest)
        smaller = _without(fleet, routes, leap)
        if smaller is None:
            break
        trial = best_patrol(context.locations, smaller.travel) or shortest_period(
            smaller, _guesses(smaller, routes), budget.part(0.7 if leap == 1 else 0.3)
        )
        context.aim(context.goal)
        if trial.value <= period * ROUNDING:
            fleet, routes = smaller, trial
            leap = max(
                1 + leap // 2 * 3, int(len(fleet.travel.robots) * (1 - trial.value / period))
            )
        elif leap == 1:
            break
        else:
            leap //= 2
    return fleet, routes


def _guesses(fleet: PatrolFleet, routes: RouteSet) -> list[RouteSet]:
    guesses = [guess for guess in (fleet.with_teams(routes.orders), *fleet.guesses()) if guess]
    return sorted(guesses, key=lambda guess: guess.rank)


def _first_fleet(
    context: SearchContext, tours: dict[int, Order], period: float
) -> tuple[PatrolFleet, RouteSet]:
    locations, alone = context.locations, context.locations.travel.with_fleet(1)
    sizes, loops = {}, []
    for region, tour in tours.items():
        clusters = Clusters(
            context, loop_vehicle(locations, alone, [0], region), tour, MOST_CLUSTERS
        )
        robots, chosen = clusters.within(period)
        local = [clusters.loops[cluster] for cluster in chosen]
        if len(tour) < robots and locations.dwell[tour].max() <= period:
            robots, local = len(tour), list(tour[:, None])
        if robots == math.inf:
            point = alone.scenario.points[tour[locations.dwell[tour].argmax()]]
            raise NoPlanError(
                f"no fleet keeps to max_period {period:g} s: point {point.name!r} has a dwell of "
                f"{point.dwell:g} s, and there is no other place for a loop to take turns through"
            )
        sizes[region] = int(robots)
        loops += local
    if sum(sizes.values()) > MAX_ROBOTS:
        raise NoPlanError(
            f"no fleet of up to {MAX_ROBOTS:,} robots was found for max_period {period:g} s; "
            f"it takes about {sum(sizes.values()):,}"
        )
    fleet = _fleet_of(context, tours, sizes)
    routes = fleet.with_teams(loops)
    assert routes is not None
    return fleet, best_of(routes, fleet.guesses()[0])


def _fleet_of(
    context: SearchContext, tours: dict[int, Order], sizes: dict[int, int]
) -> PatrolFleet:
    regions, first = [], 0
    for region, size in sizes.items():
        regions.append(Region(region, tours[region], list(range(first, first + size))))
        first += size
    return PatrolFleet(context, context.locations.travel.with_fleet(first), regions)


def _without(fleet: PatrolFleet, routes: RouteSet, robots: int) -> PatrolFleet | None:
    """Return the fleet less some robots, taken from the regions that would miss them least."""
    sizes = {region.number: len(region.robots) for region in fleet.regions}
    work = dict.fromkeys(sizes, 0.0)
    for vehicle, (period, _) in zip(routes.vehicles, routes.efforts, strict=True):
        work[vehicle.region] += period * vehicle.team_size
    for _ in range(robots):
        spare = [region for region, size in sizes.items() if size > 1]
        if not spare:
            return None
        sizes[min(spare, key=lambda region: work[region] / (sizes[region] - 1))] -= 1
    return _fleet_of(fleet.context, {region.number: region.tour for region in fleet.regions}, sizes)
