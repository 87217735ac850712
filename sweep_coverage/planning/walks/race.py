"""Try many shapes of patrol briefly, and give ever more time to ever fewer of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.search_context import WORKERS, Worker
from sweep_coverage.planning.walks.annealing import anneal, measured, verified
from sweep_coverage.planning.walks.construction import WalkBuilder
from sweep_coverage.planning.walks.division import changed, divided
from sweep_coverage.planning.walks.walk_set import Walk, WalkFleet, WalkSet, ranked

TRIAL_STEPS_A_POINT = 15
FEWEST_TRIAL_STEPS = 100
FEWEST_TRIALS = 8
TRIALS_SHARE = 0.4
DRAFTS = 3
HEAT_STEPS_A_POINT = 100
POLISH_START = 0.5
FRESH_SHARE = 0.4
HEATS = ((8, 0.33, 0.0), (4, 0.4, 0.0), (2, 0.8, 0.2), (2, 1.0, 0.7))
"""How many patrols go on, their share of what is left, and how far cooled they begin."""


def best_walks(
    fleet: WalkFleet, regions: Sequence[Region], known: Sequence[WalkSet], budget: Budget
) -> WalkSet:
    """Return the best walks found, which are no worse than any that are known."""
    context = fleet.context
    trials = partial(
        _trials, fleet=fleet, regions=regions, known=known, budget=budget.part(TRIALS_SHARE)
    )
    best = ranked(known)[0]
    if context.is_enough(best.value) or budget.is_spent:
        return best
    field = ranked([found for lot in context.together(trials) for found in lot] or known)
    left = replace(budget, steps=budget.steps * (1 - TRIALS_SHARE))
    affordable = max(
        WORKERS, int(left.likely_steps / HEAT_STEPS_A_POINT / fleet.travel.point_count)
    )
    for size, share, start in HEATS:
        field = _as_driven(fleet, field[: min(size, affordable)])
        best = ranked([best, *field])[0]
        context.report(best.value)
        if context.is_enough(best.value) or budget.is_spent:
            return best
        field = ranked(_cooled(fleet, field, left.part(share), start))
        left = replace(left, steps=left.steps * (1 - share))
    return ranked([best, *_as_driven(fleet, field[:1])])[0]


def polished(fleet: WalkFleet, best: WalkSet, budget: Budget) -> WalkSet:
    """Return walks of the same shape that are at least as good."""
    best = _as_driven(fleet, [best])[0]
    for stage in budget.stages(3 if fleet.legs.differ else 1):
        if not (fleet.context.is_enough(best.value) or stage.is_spent):
            cooled = ranked(_cooled(fleet, [best], stage, POLISH_START))
            best = ranked([best, *_as_driven(fleet, cooled[:1])])[0]
    return best


def _as_driven(fleet: WalkFleet, field: Sequence[WalkSet]) -> list[WalkSet]:
    return ranked([verified(fleet, at.walks) for at in field])


def _cooled(
    fleet: WalkFleet, field: Sequence[WalkSet], budget: Budget, start: float
) -> list[WalkSet]:
    field = [*field, *field][: max(len(field), WORKERS)]

    def job(worker: Worker, number: int, share: Budget) -> WalkSet:
        return anneal(worker, fleet, field[number].walks, share, start)

    return fleet.context.share_out([1] * len(field), budget, job)


def _trials(
    worker: Worker,
    fleet: WalkFleet,
    regions: Sequence[Region],
    known: Sequence[WalkSet],
    budget: Budget,
) -> list[WalkSet]:
    builder = WalkBuilder(worker, fleet)
    steps = min(TRIAL_STEPS_A_POINT * len(builder.limits), budget.likely_steps / FEWEST_TRIALS)
    steps = max(steps, FEWEST_TRIAL_STEPS)
    found: list[WalkSet] = []
    waiting = list(known[worker.number :: WORKERS])
    fresh = FRESH_SHARE * budget.likely_steps / steps

    def draft() -> list[Walk]:
        if len(found) > max(fresh, 1) and worker.random.random() < 0.8:
            return changed(builder, found[int(min(len(found), 6) * worker.random.random() ** 2)])
        return [walk for at in regions for walk in divided(builder, at.tour, at.robots, at.number)]

    for trial in budget.rounds(steps):
        start = (
            waiting.pop(0)
            if waiting
            else ranked([measured(fleet, draft()) for _ in range(DRAFTS)])[0]
        )
        found = ranked([*found, anneal(worker, fleet, start.walks, trial)])
        if worker.context.is_enough(found[0].value):
            break
    return found[: HEATS[0][0]]
