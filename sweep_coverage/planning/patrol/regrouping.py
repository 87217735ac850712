"""Search over which loops there are: split one, join two, share the robots out again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sweep_coverage.planning.patrol.groupings import groupings
from sweep_coverage.planning.patrol.teams import with_teams
from sweep_coverage.planning.routing.annealing import anneal
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.route_vehicle import Order
from sweep_coverage.planning.routing.routes import RouteSet, best_of
from sweep_coverage.planning.routing.search_context import SearchContext, Worker
from sweep_coverage.planning.routing.tours import shorten_each
from sweep_coverage.planning.routing.travel import Travel

STEPS_A_POINT = 15
FEWEST_STEPS = 300
HEAT = 0.3
PATIENCE = 80
HOPE = 1.02
"""Loops are worth balancing if, perfectly balanced, they would be within this of the best."""
DRIFT = 0.01
GUESSES_KEPT = 6


@dataclass(frozen=True)
class PatrolFleet:
    """Given robots, and the regions that they patrol."""

    context: SearchContext
    travel: Travel
    regions: Sequence[Region]

    def with_teams(self, loops: Sequence[Order]) -> RouteSet | None:
        return with_teams(self.context.locations, self.travel, self.regions, loops)

    def with_new_teams(self, routes: RouteSet) -> RouteSet:
        """Return the routes, or their loops with the robots better shared out."""
        return best_of(self.with_teams(routes.orders) or routes, routes)

    def reordered(self, random: np.random.Generator) -> PatrolFleet:
        """Return the fleet with one robot out of its place by speed, so that other teams form."""
        regions = [replace(region, robots=list(region.robots)) for region in self.regions]
        robots = regions[random.integers(len(regions))].robots
        robots.insert(random.integers(len(robots)), robots.pop(random.integers(len(robots))))
        return replace(self, regions=regions)

    def guesses(self) -> list[RouteSet]:
        """Return a few first patrols, best first."""
        options = []
        for region in self.regions:
            tried = (
                with_teams(self.context.locations, self.travel, [region], loops)
                for loops in groupings(self.context, self.travel, region)
            )
            distinct = {routes.rank: routes for routes in tried if routes is not None}
            options.append([distinct[rank] for rank in sorted(distinct)])
        guesses = []
        for index in range(min(GUESSES_KEPT, max(map(len, options)))):
            parts = [ranked[index % len(ranked)] for ranked in options]
            vehicles = [vehicle for part in parts for vehicle in part.vehicles]
            guesses.append(RouteSet(vehicles, [order for part in parts for order in part.orders]))
        return guesses


def regroup(
    worker: Worker, fleet: PatrolFleet, guesses: Sequence[RouteSet], budget: Budget
) -> RouteSet:
    """Balance each guess, then keep changing the loops of the best until that stops paying."""
    count, random = worker.context.locations.point_count, worker.random
    best = current = guesses[0]
    waiting, failures = list(guesses[worker.number :]), 0.0
    is_mixed = len({robot.motion for robot in fleet.travel.robots}) > 1
    patience = min(PATIENCE, 10 + 2 * count)
    for trial_budget in budget.rounds(max(FEWEST_STEPS, STEPS_A_POINT * count)):
        trial = None
        while trial is None and failures < patience and not budget.is_spent:
            ordered = fleet.reordered(random) if is_mixed and random.random() < 0.3 else fleet
            trial = waiting.pop(0) if waiting else ordered.with_teams(_changed(worker, current))
            if trial is not None:
                trial = shorten_each(worker, trial, trial_budget.part(1.0, 0))
            if trial is None or _balanced(trial) > best.value * HOPE:
                trial, failures = None, failures + 0.25
        if trial is None or worker.context.is_enough(best.value):
            break
        trial = anneal(worker, trial, trial_budget.part(0.9), HEAT)
        trial = fleet.with_new_teams(shorten_each(worker, trial, trial_budget.part(1.0, count / 4)))
        failures = 0 if trial.value < best.value * (1 - 1e-6) else failures + 1
        best = best_of(best, trial)
        if trial.value <= best.value * (1 + DRIFT * random.exponential()):
            current = trial
        worker.context.report(best.value)
    return best


def _balanced(routes: RouteSet) -> float:
    """Return the period if work could pass freely from loop to loop."""
    rates = np.array([vehicle.team_size * vehicle.motion.speed for vehicle in routes.vehicles])
    return float(routes.efforts[:, 0] @ rates / rates.sum())


def _changed(worker: Worker, routes: RouteSet) -> list[Order]:
    loops = [order for order in routes.orders if len(order)]
    for change in ([_split], [_split], [_joined], [_joined, _split], [_split, _joined])[
        worker.random.integers(5)
    ]:
        loops = change(worker, loops, routes)
    return loops


def _split(worker: Worker, loops: list[Order], routes: RouteSet) -> list[Order]:
    """Pinch a loop in two, where that adds little and leaves about whole robots' work in each."""
    travel, random = worker.context.locations.travel, worker.random
    sizes = np.array([len(loop) - 1 for loop in loops])
    if not sizes.any():
        return loops
    chosen = random.choice(len(loops), p=sizes / sizes.sum())
    loop = loops[chosen]
    following = np.roll(loop, -1)
    legs = travel.lengths_between(loop, following)
    along = np.full(travel.point_count + 1, -1)
    along[loop] = np.arange(len(loop))
    near = np.column_stack([along[following], along[worker.context.neighbours[following]]])
    firsts, columns = np.nonzero((near >= 0) & (near != along[loop][:, None]))
    lasts = near[firsts, columns]
    closing = travel.lengths_between(following[firsts], loop[lasts])
    added = closing + travel.lengths_between(loop[firsts], following[lasts])
    added -= legs[firsts] + legs[lasts]
    reached = np.cumsum(legs) - legs
    inner = (reached[lasts] - reached[firsts] - legs[firsts]) % (legs.sum() or 1.0) + closing
    share = (
        routes.efforts[:, 1].sum() / sum(vehicle.team_size for vehicle in routes.vehicles) or 1.0
    )
    misfit = np.abs(inner - np.maximum(np.round(inner / share), 1) * share)
    scores = added + random.uniform(0, 0.5) * misfit
    cut = np.argmin(
        scores + random.gumbel(size=len(scores)) * legs.mean() * -random.uniform(0, 0.5)
    )
    parts = np.split(np.roll(loop, -firsts[cut] - 1), [(lasts[cut] - firsts[cut]) % len(loop)])
    return [*loops[:chosen], *parts, *loops[chosen + 1 :]]


def _joined(worker: Worker, loops: list[Order], routes: RouteSet) -> list[Order]:
    """Join a loop to another where they come close."""
    travel, random = worker.context.locations.travel, worker.random
    chosen = random.integers(len(loops))
    owners = np.full(travel.point_count + 1, chosen)
    for number, loop in enumerate(loops):
        owners[loop] = number
    near = worker.context.neighbours[loops[chosen]]
    rows, columns = np.nonzero(owners[near] != chosen)
    if not len(rows):
        return loops
    goals = near[rows, columns]
    gaps = travel.lengths_between(loops[chosen][rows], goals)
    closest = np.argmin(gaps * random.uniform(1, 3, len(gaps)))
    other = owners[goals[closest]]
    entry = np.flatnonzero(loops[other] == goals[closest])[0]
    both = np.concatenate(
        [np.roll(loops[chosen], -rows[closest] - 1), np.roll(loops[other], -entry)]
    )
    return [both, *(loop for number, loop in enumerate(loops) if number not in (chosen, other))]
