"""Bring one long route close to its optimum, with both workers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.crossover_kernel import EdgeAssembly, cycle_of
from sweep_coverage.planning.routing.route_vehicle import Order, RouteVehicle
from sweep_coverage.planning.routing.routes import RouteSet, best_of
from sweep_coverage.planning.routing.search_context import WORKERS, SearchContext, Worker
from sweep_coverage.planning.routing.tours import first_tour, shorten, shorten_in_stretches
from sweep_coverage.planning.routing.travel import NO_START

FEWEST_POINTS_EVOLVED = 80
FEWEST_POINTS_IN_STRETCHES = 8000
SMALLEST_POPULATION, LARGEST_POPULATION = 12, 300
STEPS_A_MEMBER = 0.1
"""The work that each member of a population needs, per point to the power of 1.5."""
PARENTS_SHARE = 0.3
NOISE = 0.6
WIDTH = 10
STALLED_GENERATIONS = 12
GAP = -1


def perfect(context: SearchContext, vehicle: RouteVehicle, order: Order, budget: Budget) -> Order:
    """Kick, evolve a population if there is time for it to settle, and kick again."""
    count = len(order)
    size = min(budget.likely_steps / (STEPS_A_MEMBER * count**1.5), LARGEST_POPULATION, count)
    if count >= FEWEST_POINTS_EVOLVED and size >= SMALLEST_POPULATION:
        order = _kick(context, vehicle, order, budget.part(0.1, 5 * count))
        order = _evolve(context, vehicle, order, int(size), budget.part(0.9))
    return _kick(context, vehicle, order, budget.part(1.0, max(count**2 / 10, 60 * count)))


def _kick(context: SearchContext, vehicle: RouteVehicle, order: Order, budget: Budget) -> Order:
    for stage in budget.stages(4):
        if len(order) >= FEWEST_POINTS_IN_STRETCHES:
            order = shorten_in_stretches(context, vehicle, order, stage)
        else:
            kicked = context.together(partial(shorten, vehicle=vehicle, order=order, budget=stage))
            order = _shortest(vehicle, kicked)
        context.report_part(RouteSet([vehicle], [order]))
    return order


def _shortest(vehicle: RouteVehicle, orders: Sequence[Order]) -> Order:
    return best_of(*(RouteSet([vehicle], [order]) for order in orders)).orders[0]


def _evolve(
    context: SearchContext, vehicle: RouteVehicle, order: Order, size: int, budget: Budget
) -> Order:
    seeding = budget.part(PARENTS_SHARE, 0)

    def parents(worker: Worker) -> list[Order]:
        made: list[Order] = []
        while len(made) < size // WORKERS and not seeding.is_spent:
            made.append(first_tour(worker, vehicle, order, seeding, NOISE))
        return made

    tours = [tour for made in context.together(parents) for tour in made]
    if len(tours) < SMALLEST_POPULATION:
        return order
    population = _Population(context, vehicle, tours)
    stalled = 0
    while stalled < STALLED_GENERATIONS and not budget.is_spent:
        stalled = 0 if population.advance(budget) else stalled + 1
        order = _shortest(vehicle, [order, population.best()])
        context.report_part(RouteSet([vehicle], [order]))
    return order


class _Population:
    """Tours over nodes numbered along the first of them, after any gap and start."""

    def __init__(
        self, context: SearchContext, vehicle: RouteVehicle, tours: Sequence[Order]
    ) -> None:
        self.context, self.vehicle = context, vehicle
        ends = [GAP] * (not vehicle.returns) + [vehicle.start] * (vehicle.start != NO_START)
        self.end_count = len(ends)
        self.places = np.array([*ends, *tours[0]], dtype=np.int32)
        node_of = np.full(context.locations.place_count + 1, -1, dtype=np.int32)
        node_of[tours[0]] = np.arange(len(ends), len(self.places))
        neighbours = np.ascontiguousarray(node_of[context.neighbours[self.places, :WIDTH]])
        neighbours[self.places == GAP] = -1
        self.links = np.empty((len(tours), len(self.places), 2), dtype=np.int32)
        for links, tour in zip(self.links, tours, strict=True):
            cycle = np.concatenate([np.arange(len(ends)), node_of[tour]])
            links[cycle] = np.column_stack([np.roll(cycle, 1), np.roll(cycle, -1)])
        self.seconds = (
            np.array([RouteSet([vehicle], [tour]).longest for tour in tours]) * vehicle.team_size
        )
        self.crossovers = [
            EdgeAssembly(vehicle, self.places, neighbours, worker.seed())
            for worker in context.workers
        ]

    def advance(self, budget: Budget) -> bool:
        """Cross each tour with another, as it was. Return whether any got shorter."""
        population = np.ascontiguousarray(self.links.view(np.int64)[..., 0].T)[..., None].view(
            np.int32
        )
        ring = self.context.workers[0].random.permutation(len(self.links)).tolist()
        before = self.seconds.sum()

        def cross(worker: Worker) -> None:
            for at in range(worker.number, len(ring), WORKERS):
                if not budget.is_spent:
                    self.seconds[ring[at]] -= self.crossovers[worker.number].cross(
                        population, self.links[ring[at]], ring[at - 1]
                    )

        self.context.together(cross)
        return not math.isclose(self.seconds.sum(), before, rel_tol=1e-9)

    def best(self) -> Order:
        cycle = cycle_of(self.links[self.seconds.argmin()])
        if self.end_count == 2 and cycle[1] != 1:
            cycle = np.roll(cycle[::-1], 1)
        return np.asarray(self.places[cycle[self.end_count :]])
