"""The placement of most weight, by an integer program, and of those the one that drives least."""

from __future__ import annotations

from contextlib import suppress

from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.planning.covering.candidates import candidates
from sweep_coverage.planning.covering.linear_sensing import SensorModel, weights_of
from sweep_coverage.planning.covering.placement import Placement
from sweep_coverage.planning.covering.posting import earlier_posts, post_robots
from sweep_coverage.planning.covering.program import BoundedPicks
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.place import bound, colour, derandomized, greedy, random
from sweep_coverage.planning.place.subareas import SubareaGraph, solution_of
from sweep_coverage.planning.problem import Problem, Solution

MOST_ROBOTS_FOR_PUBLISHED = 60


def solve(problem: Problem) -> Solution:
    model, robots, weights = SensorModel.of(problem), Robots.of(problem), weights_of(problem)
    total = float(weights.sum())
    if total == 0:
        return solution_of(problem, Placement(model, robots, weights, robots.starts), 0.0)

    posts, placements = earlier_posts(problem, robots), []
    if model.cooperates:
        part, disk = with_share(problem, 0.35), model.alone()
        found = candidates(part, disk, robots, posts)
        posts = post_robots(part, disk, robots, weights, found).placement.posts
        placements.append(Placement(model, robots, weights, posts))
    tries_published = len(robots) <= MOST_ROBOTS_FOR_PUBLISHED and (
        model.cooperates or robots.rooms.any()
    )
    found = candidates(problem, model, robots, posts)
    proves_itself = not model.site.is_open or (found.complete and not model.cooperates)
    ceiling = total if proves_itself else bound.bound(with_share(problem, 0.3))

    def report(result: BoundedPicks) -> None:
        problem.progress(total - result.cost, total - result.bound if proves_itself else ceiling)

    solving = with_share(problem, 0.9) if tries_published else problem
    posting = post_robots(solving, model, robots, weights, found, on_cover=report)
    placements.append(posting.placement)
    if proves_itself:
        ceiling = total - posting.cover.bound
    if tries_published and posting.placement.merit[0] < ceiling - 1e-9 * total:
        placements += _published(problem)
    best = max(placements, key=lambda placement: placement.merit)
    beats_candidates = not model.site.is_open and best.merit[0] > ceiling + 1e-9 * total
    if beats_candidates and not found.choices.offers(model.strengths(best.posts)):
        # Moving posts has found a subarea that the candidates lack, so the proof leaves it out.
        assert posting.cover.point_prices is not None
        ceiling = bound.priced_bound(found.choices, best, posting.cover.point_prices)
    solution = solution_of(problem, best, ceiling)
    problem.progress(solution.value, solution.bound)
    return solution


def _published(problem: Problem) -> list[Placement]:
    """Return the paper's placements. Making room to park can leave one of them ahead."""
    if problem.seconds_left() <= 0:
        return []
    graph = SubareaGraph.of(problem)
    placements = [graph.placement(greedy.pick(graph))]
    with suppress(UnsupportedError):
        shares = graph.shares()
        placements += [
            graph.placement(way.pick(graph, shares)) for way in (derandomized, colour, random)
        ]
    return placements
