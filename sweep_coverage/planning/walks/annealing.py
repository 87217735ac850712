"""Time a set of walks, or cool it, on one worker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.search_context import Worker
from sweep_coverage.planning.walks.walk_kernel import WalkAnnealer
from sweep_coverage.planning.walks.walk_set import Walk, WalkFleet, WalkSet

HEAT, COLD = 0.5, 0.02
"""Temperatures, as a share of the time from one visit to the next."""
BLUNT, SHARP = 14.0, 400.0
"""The powers of the gaps at those temperatures."""
THRIFT = 0.1
SPARE_VISITS = 6


class Layout:
    """The arrays that the kernel reads. It writes its best walks to ``orders`` and ``sizes``."""

    def __init__(self, fleet: WalkFleet, walks: Sequence[Walk]) -> None:
        urgency, flat = fleet.urgency, np.concatenate([walk.order for walk in walks])
        self.limits, self.yaws, self.neighbours = urgency.limits, urgency.yaws, urgency.neighbours
        self.regions = fleet.context.locations.regions
        self.vehicles = [fleet.vehicle(walk.robots, walk.region) for walk in walks]
        self.driven = [fleet.legs.table(vehicle.motion) for vehicle in self.vehicles]
        self.robots = sum(len(walk.robots) for walk in walks)
        counts = np.bincount(flat, minlength=len(self.limits))
        in_proportion = np.minimum((counts * self.limits).max() / self.limits, counts.max())
        self.rooms = (2 * np.maximum(counts, in_proportion) + SPARE_VISITS).astype(np.int32)
        self.room = int(self.rooms.sum())
        self.orders = np.zeros(self.room, dtype=np.int32)
        self.orders[: len(flat)] = flat
        self.sizes = np.array([len(walk.order) for walk in walks], dtype=np.int32)
        self.peaks = np.zeros(len(walks))
        self._walks = walks

    @staticmethod
    def allocate(size: int) -> np.ndarray:
        return np.zeros(size, dtype=np.uint8)

    def best(self) -> WalkSet:
        orders = np.split(self.orders[: self.sizes.sum()].copy(), self.sizes.cumsum()[:-1])
        walks = [
            replace(walk, order=order) for walk, order in zip(self._walks, orders, strict=True)
        ]
        return WalkSet(walks, self.peaks.copy())


def measured(fleet: WalkFleet, walks: Sequence[Walk]) -> WalkSet:
    """Return walks with their value, and any points that they lack put where they cost least."""
    layout = Layout(fleet, walks)
    WalkAnnealer(layout, 0)
    return layout.best()


def verified(fleet: WalkFleet, walks: Sequence[Walk]) -> WalkSet:
    """Return ``measured`` walks whose every leg is as it will be driven. Not for a worker."""
    if fleet.legs.differ:
        walks = measured(fleet, walks).walks
        fleet.legs.learn(walk.order for walk in walks)
    return measured(fleet, walks)


def anneal(
    worker: Worker,
    fleet: WalkFleet,
    walks: Sequence[Walk],
    budget: Budget,
    start: float = 0.0,
    heat: float = 1.0,
) -> WalkSet:
    """Return the best walks seen while cooling, from a share ``start`` of the way down.

    ``heat`` multiplies the first temperature.
    """
    layout, context = Layout(fleet, walks), worker.context
    annealer = WalkAnnealer(layout, worker.seed())
    visits = int(layout.sizes.sum())
    for used, steps in budget.slices():
        cooled = start + (1 - start) * used
        temperature = (heat * HEAT) ** (1 - cooled) * COLD**cooled / visits
        annealer.run(steps, temperature, BLUNT * (SHARP / BLUNT) ** cooled, THRIFT)
        if not fleet.legs.differ:
            context.report(annealer.best_value)
        if context.is_enough(annealer.best_value):
            break
    return layout.best()
