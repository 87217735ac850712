"""Bring one long route close to its optimum, with both workers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.crossover_kernel import Breeder, cycle_of
from sweep_coverage.planning.routing.driver import Driver, Order
from sweep_coverage.planning.routing.routes import Routes, best_of
from sweep_coverage.planning.routing.search_context import WORKERS, Worker, Workshop
from sweep_coverage.planning.routing.tours import first_tour, shorten, shorten_in_stretches
from sweep_coverage.planning.routing.travel import NO_START

FEWEST_POINTS_BRED = 80
FEWEST_POINTS_IN_STRETCHES = 8000
SMALLEST_POPULATION, LARGEST_POPULATION = 12, 300
STEPS_A_MEMBER = 0.1
"""The work that each member of a population needs, per point to the power of 1.5."""
PARENTS_SHARE = 0.3
NOISE = 0.6
WIDTH = 10
STALLED_GENERATIONS = 12
GAP = -1


def perfect(shop: Workshop, driver: Driver, order: Order, budget: Budget) -> Order:
    """Kick, breed if there is time for a population to settle, and kick again."""
    count = len(order)
    size = min(budget.likely_steps / (STEPS_A_MEMBER * count**1.5), LARGEST_POPULATION, count)
    if count >= FEWEST_POINTS_BRED and size >= SMALLEST_POPULATION:
        order = _kick(shop, driver, order, budget.part(0.1, 5 * count))
        order = _breed(shop, driver, order, int(size), budget.part(0.9))
    return _kick(shop, driver, order, budget.part(1.0, max(count**2 / 10, 60 * count)))


def _kick(shop: Workshop, driver: Driver, order: Order, budget: Budget) -> Order:
    for stage in budget.stages(4):
        if len(order) >= FEWEST_POINTS_IN_STRETCHES:
            order = shorten_in_stretches(shop, driver, order, stage)
        else:
            kicked = shop.together(partial(shorten, driver=driver, order=order, budget=stage))
            order = _shortest(driver, kicked)
        shop.report_part(Routes([driver], [order]))
    return order


def _shortest(driver: Driver, orders: Sequence[Order]) -> Order:
    return best_of(*(Routes([driver], [order]) for order in orders)).orders[0]


def _breed(shop: Workshop, driver: Driver, order: Order, size: int, budget: Budget) -> Order:
    seeding = budget.part(PARENTS_SHARE, 0)

    def parents(worker: Worker) -> list[Order]:
        made: list[Order] = []
        while len(made) < size // WORKERS and not seeding.is_spent:
            made.append(first_tour(worker, driver, order, seeding, NOISE))
        return made

    tours = [tour for made in shop.together(parents) for tour in made]
    if len(tours) < SMALLEST_POPULATION:
        return order
    herd = _Herd(shop, driver, tours)
    stalled = 0
    while stalled < STALLED_GENERATIONS and not budget.is_spent:
        stalled = 0 if herd.advance(budget) else stalled + 1
        order = _shortest(driver, [order, herd.best()])
        shop.report_part(Routes([driver], [order]))
    return order


class _Herd:
    """Tours over nodes numbered along the first of them, after any gap and start."""

    def __init__(self, shop: Workshop, driver: Driver, tours: Sequence[Order]) -> None:
        self.shop, self.driver = shop, driver
        ends = [GAP] * (not driver.returns) + [driver.start] * (driver.start != NO_START)
        self.end_count = len(ends)
        self.places = np.array([*ends, *tours[0]], dtype=np.int32)
        node_of = np.full(shop.ground.place_count + 1, -1, dtype=np.int32)
        node_of[tours[0]] = np.arange(len(ends), len(self.places))
        neighbours = np.ascontiguousarray(node_of[shop.neighbours[self.places, :WIDTH]])
        neighbours[self.places == GAP] = -1
        self.links = np.empty((len(tours), len(self.places), 2), dtype=np.int32)
        for links, tour in zip(self.links, tours, strict=True):
            cycle = np.concatenate([np.arange(len(ends)), node_of[tour]])
            links[cycle] = np.column_stack([np.roll(cycle, 1), np.roll(cycle, -1)])
        self.seconds = np.array([Routes([driver], [tour]).longest for tour in tours]) * driver.crew
        self.breeders = [
            Breeder(driver, self.places, neighbours, worker.seed()) for worker in shop.workers
        ]

    def advance(self, budget: Budget) -> bool:
        """Cross each tour with another, as it was. Return whether any got shorter."""
        population = np.ascontiguousarray(self.links.view(np.int64)[..., 0].T)[..., None].view(
            np.int32
        )
        ring = self.shop.workers[0].random.permutation(len(self.links)).tolist()
        before = self.seconds.sum()

        def cross(worker: Worker) -> None:
            for at in range(worker.number, len(ring), WORKERS):
                if not budget.is_spent:
                    self.seconds[ring[at]] -= self.breeders[worker.number].cross(
                        population, self.links[ring[at]], ring[at - 1]
                    )

        self.shop.together(cross)
        return not math.isclose(self.seconds.sum(), before, rel_tol=1e-9)

    def best(self) -> Order:
        cycle = cycle_of(self.links[self.seconds.argmin()])
        if self.end_count == 2 and cycle[1] != 1:
            cycle = np.roll(cycle[::-1], 1)
        return np.asarray(self.places[cycle[self.end_count :]])
