"""Try many shapes of patrol briefly, and give ever more time to ever fewer of them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.search_context import WORKERS, Worker
from sweep_coverage.planning.walks.annealing import anneal, measured, verified
from sweep_coverage.planning.walks.construction import WalkBuilder
from sweep_coverage.planning.walks.division import changed, divided
from sweep_coverage.planning.walks.walk_set import Walk, WalkFleet, WalkSet, ranked

TRIALS_SHARE = 0.3
TRIAL_STEPS_A_POINT = 25
FEWEST_TRIAL_STEPS = 100
FEWEST_TRIALS = 8
TRIALS_ALWAYS = 5
"""However few the iterations, lest only plain loops be tried."""
DRAFTS = (1, 2, 6)
"""A trial goes to the best of one of these numbers. Shared walks look poor as drafts."""
FRESH_SHARE = 0.5
"""Of the trials. Most of the later ones remake a part of an earlier one."""
HEATS = ((8, 0.25, 0.0), (4, 0.35, 0.0), (2, 0.6, 0.0), (2, 1.0, 0.1))
"""How many patrols go on, their share of what is left, and how far cooled they begin."""
HEAT_STEPS_A_POINT = 150
"""The work left for each patrol that goes on."""
HOTTEST = 5.0
"""Each run draws a heat of up to this many times the usual, which can change a walk's shape."""
HANDICAP = 0.025
"""For each better patrol with like teams, lest shared walks, which improve slowly, drop out."""
SLACK_WORTH = 0.15
POLISH_START = 0.3


def best_walks(
    fleet: WalkFleet, regions: Sequence[Region], known: Sequence[WalkSet], budget: Budget
) -> WalkSet:
    """Return the best walks found, which are no worse than any that are known."""
    context, best = fleet.context, ranked(known)[0]
    if context.is_enough(best.value) or budget.is_spent:
        return best
    trials = partial(
        _trials, fleet=fleet, regions=regions, known=known, budget=budget.part(TRIALS_SHARE)
    )
    field = [found for lot in context.together(trials) for found in lot] or list(known)
    left = replace(budget, steps=budget.steps * (1 - TRIALS_SHARE))
    affordable = left.likely_steps / HEAT_STEPS_A_POINT / fleet.travel.point_count
    for size, share, start in HEATS:
        size = WORKERS * max(1, int(min(size / WORKERS, affordable)))
        field = _as_driven(fleet, _promising(field, size, HANDICAP * (size > WORKERS)))
        best = ranked([best, *field])[0]
        context.report(best.value)
        if context.is_enough(best.value) or budget.is_spent:
            return best
        field = [*field, *field][: max(len(field), WORKERS)]
        cooled = _cooled(fleet, field, left.part(share), start)
        field = [ranked(pair)[0] for pair in zip(field, cooled, strict=True)]
        left = replace(left, steps=left.steps * (1 - share))
    return ranked([best, *_as_driven(fleet, ranked(field)[:1])])[0]


def polished(fleet: WalkFleet, best: WalkSet, budget: Budget) -> WalkSet:
    """Return walks of the same shape that are at least as good."""
    best = _as_driven(fleet, [best])[0]
    for stage in budget.stages(3 if fleet.legs.differ else 1):
        if not (fleet.context.is_enough(best.value) or stage.is_spent):
            cooled = ranked(_cooled(fleet, [best] * WORKERS, stage, POLISH_START))
            best = ranked([best, *_as_driven(fleet, cooled[:1])])[0]
    return best


def _as_driven(fleet: WalkFleet, field: Sequence[WalkSet]) -> list[WalkSet]:
    return ranked([verified(fleet, at.walks) for at in field])


def _promising(field: Sequence[WalkSet], size: int, handicap: float) -> list[WalkSet]:
    """Return the best few of different values, with a mix of ways to form teams."""
    chosen: dict[float, tuple[float, WalkSet]] = {}
    alike: Counter[tuple[int, int]] = Counter()
    for option in sorted(field, key=_score):
        if (value := float(f"{option.value:.9g}")) not in chosen:
            teams = [len(walk.robots) for walk in option.walks if len(walk.order)]
            shape = len(teams).bit_length(), max(teams).bit_length()
            chosen[value] = _score(option) * (1 + handicap * alike[shape]), option
            alike[shape] += 1
    return [option for _, option in sorted(chosen.values(), key=lambda entry: entry[0])[:size]]


def _score(option: WalkSet) -> float:
    """Walks with time to spare may yet take work from the others."""
    mean = np.average(option.peaks, weights=[len(walk.robots) for walk in option.walks])
    return float(option.value + SLACK_WORTH * (mean - option.value))


def _cooled(
    fleet: WalkFleet, field: Sequence[WalkSet], budget: Budget, start: float
) -> list[WalkSet]:
    def job(worker: Worker, number: int, share: Budget) -> WalkSet:
        heat = HOTTEST ** worker.random.random() if start == 0 and _is_deep(fleet, share) else 1.0
        return anneal(worker, fleet, field[number].walks, share, start, heat)

    return fleet.context.share_out([1] * len(field), budget, job)


def _is_deep(fleet: WalkFleet, budget: Budget) -> bool:
    """Say whether walks that melted would set again in time."""
    return budget.likely_steps >= 0.9 * TRIAL_STEPS_A_POINT * fleet.travel.point_count


def _trials(
    worker: Worker,
    fleet: WalkFleet,
    regions: Sequence[Region],
    known: Sequence[WalkSet],
    budget: Budget,
) -> list[WalkSet]:
    builder, random = WalkBuilder(worker, fleet), worker.random
    steps = min(TRIAL_STEPS_A_POINT * len(builder.limits), budget.likely_steps / FEWEST_TRIALS)
    steps = max(steps, FEWEST_TRIAL_STEPS)
    budget = replace(budget, steps=max(budget.steps, TRIALS_ALWAYS * FEWEST_TRIAL_STEPS))
    found: list[WalkSet] = []
    waiting, is_deep = (
        list(known[worker.number :: WORKERS]),
        _is_deep(fleet, replace(budget, steps=steps)),
    )
    fresh = budget.part(FRESH_SHARE)

    def draft(is_late: bool) -> list[Walk]:
        if found and is_late and len(fleet.travel.robots) > 1 and random.random() < 0.7:
            return changed(builder, found[int(min(len(found), 6) * random.random() ** 2)])
        return [walk for at in regions for walk in divided(builder, at.tour, at.robots, at.number)]

    for done, trial in enumerate(budget.rounds(steps)):
        is_late = done * steps >= fresh.steps or (fresh.is_spent and not budget.repeatable)
        drafts = [waiting.pop(0) if waiting else measured(fleet, draft(is_late))]
        for _ in range(0 if drafts[0] in known else random.choice(DRAFTS) - 1):
            if not budget.is_spent:
                drafts.append(measured(fleet, draft(is_late)))
        heat = HOTTEST ** random.random() ** 2 if is_deep else 1.0
        tried = _trial(worker, fleet, ranked(drafts)[0].walks, trial, heat)
        found = _promising([*found, tried], HEATS[0][0], HANDICAP)
        if worker.context.is_enough(tried.value):
            return [tried]
    return found


def _trial(
    worker: Worker, fleet: WalkFleet, walks: Sequence[Walk], budget: Budget, heat: float
) -> WalkSet:
    """A walk is far easier to improve for one robot, and some then suit a team as well."""
    team = walks[0].robots
    counts = np.unique(np.bincount(walks[0].order))[::-1]
    is_regular = len(walks) == 1 and counts[0] > 1 and not (counts[0] % counts[counts > 0]).any()
    if len(team) > 1 and is_regular and math.gcd(counts[0], len(team)) == 1:
        alone = [replace(walks[0], robots=team[-1:])]
        aside = fleet.context.aside().workers[worker.number]
        walks = [replace(anneal(aside, fleet, alone, budget).walks[0], robots=team)]
        heat = 1 / HOTTEST**0.5
    return anneal(worker, fleet, walks, budget, heat=heat)
