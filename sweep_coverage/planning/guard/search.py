"""Cover the path with little driving, letting sensors cooperate on a point.

It first finds the optimum for sensors that each cover points alone. From there it solves the
integer program in which strengths add up, and then slides posts back towards their starts.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from sweep_coverage.model.errors import NoPlanError, UnsupportedError
from sweep_coverage.planning.covering.candidates import Candidates, candidates
from sweep_coverage.planning.covering.cover_figures import no_cover
from sweep_coverage.planning.covering.linear_sensing import ENOUGH, SensorModel
from sweep_coverage.planning.covering.location_set import points_in_range
from sweep_coverage.planning.covering.placement import Placement
from sweep_coverage.planning.covering.posting import (
    PostingResult,
    earlier_posts,
    post_robots,
    refined,
)
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.guard import bound, redundant_path
from sweep_coverage.planning.guard.guarding import (
    best_strengths,
    out_of_reach,
    solution_of,
)
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.site.sensing import shortened

SECONDS_TO_EXPLAIN = 1.0
LEAST_SECONDS = 0.03
SHARES = ((0.85,), (0.55, 0.7), (0.35, 0.5, 0.5))
"""Of the time left, for each stage, by how many easier models come first."""
MOST_SAMPLES_IN_RANGE = 14


def solve(problem: Problem) -> Solution:
    model, robots = SensorModel.of(problem), Robots.of(problem)
    weights = np.ones(len(model.targets))
    if model.covered(robots.starts).all():
        return replace(solution_of(problem, model, robots.starts), bound=0.0)
    if (best_strengths(model, robots) < ENOUGH).any():
        problem = with_share(problem, 1.0, at_most=SECONDS_TO_EXPLAIN)
    posts = earlier_posts(problem, robots)
    placements: list[Placement] = []
    early_bound = 0.0
    stages = _easier_models(problem, model)
    for stage, share in zip([*stages, model], SHARES[len(stages)], strict=True):
        is_covered = any(placement.covered.all() for placement in placements)
        part = with_share(problem, share)
        if is_covered and part.seconds_left() < LEAST_SECONDS:
            break
        found = candidates(part, stage, robots, posts)
        posting = post_robots(
            part,
            stage,
            robots,
            np.ones(len(stage.targets)),
            found,
            all_or_nothing=True,
            on_travel=lambda result: problem.progress(result.cost, None),
        )
        placement = Placement(model, robots, weights, posting.placement.posts)
        if len(stage.targets) < len(weights) and posting.travel:
            placement = refined(placement, with_share(problem, 0.3))
        if not placements and placement.covered.all() and (stages or not found.complete):
            early_bound = bound.bound(
                with_share(problem, 0.25, at_most=0.5), placement.travel.sum()
            )
        placements.append(placement)
        posts = max(placements, key=lambda placement: placement.merit).posts
    best = max(placements, key=lambda placement: placement.merit)
    is_exact = len(placements) > len(stages) and found.complete and not model.cooperates
    least = posting.travel.bound if posting.travel and is_exact else None
    if not best.covered.all() or least is None or best.travel.sum() > least + 1e-6:
        best = _or_named(with_share(problem, 0.4), best)
    if not best.covered.all():
        raise _explained(problem, best, found, posting)
    solution = solution_of(problem, model, best.posts)
    least = bound.bound(problem, solution.value) if least is None else least
    least = max(least, early_bound)
    problem.progress(solution.value, least)
    return replace(solution, bound=least)


def _easier_models(problem: Problem, model: SensorModel) -> list[SensorModel]:
    """Return models that are quicker to solve, and whose covers in the open are true ones.

    A finely sampled path keeps only some samples, with a range that is shorter to make up for it.
    """
    path, models = problem.scenario.path, []
    stride = round(points_in_range(model) / MOST_SAMPLES_IN_RANGE)
    if path is not None and stride > 1:
        margin = stride // 2 * path.length / (len(model.targets) - 1)
        if margin < model.distance_for(1.0) / 4:
            samples = np.vstack([model.targets[:-1:stride], model.targets[-1]])
            model = replace(model, sensing=shortened(model.sensing, margin), targets=samples)
            models.append(model)
    return [model.alone(), *models] if model.cooperates else models


def _or_named(problem: Problem, best: Placement) -> Placement:
    """Return the paper's placement where that is better. Its posts need not be candidates."""
    most_travel = best.travel.sum() if best.covered.all() else np.inf
    with suppress(NoPlanError, UnsupportedError):
        posts = redundant_path.find_posts(problem, best.model, best.robots, most_travel)
        named = Placement(best.model, best.robots, best.weights, posts)
        if named.merit > best.merit:
            named.send_idle_home()
            named.tighten(problem)
            return named
    return best


def _explained(
    problem: Problem, best: Placement, found: Candidates, posting: PostingResult
) -> NoPlanError:
    model, choices = best.model, found.choices
    together = np.zeros(len(model.targets))
    for robot in range(len(best.posts)):
        own = choices.strengths[choices.locations[choices.of_robot(robot)]]
        strongest = np.zeros(len(together))
        np.maximum.at(strongest, own.indices, own.data)
        together += strongest
    hidden = (together < ENOUGH) & ~best.covered & (not model.site.is_open)
    reasons = out_of_reach(model, best_strengths(model, best.robots), hidden)
    hopeless = np.any([flags for flags, _ in reasons], axis=0)
    count = len(best.posts)
    if posting.cover.cost == 0:
        why = "the robots that could cover it have no room to park side by side"
    elif posting.cover.is_best or posting.cover.bound > hopeless.sum():
        why = f"too few robots: those of the {count} that can reach it are needed elsewhere"
    else:
        why = f"too few robots, or too little time: no way was found for {count} to cover it too"
    return no_cover(problem.scenario, [*reasons, (~best.covered & ~hopeless, why)])
