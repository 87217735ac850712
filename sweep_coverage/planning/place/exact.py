"""The placement of most weight, by an integer program, and of those the one that drives least."""

from __future__ import annotations

from contextlib import suppress

from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.planning.covering.candidates import candidates
from sweep_coverage.planning.covering.layout import Layout
from sweep_coverage.planning.covering.linear_sensing import Watch
from sweep_coverage.planning.covering.posting import earlier_posts, post_robots
from sweep_coverage.planning.covering.program import Outcome
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.place import bound, colour, derandomized, greedy, random
from sweep_coverage.planning.place.placement import Graph, solution_of, weights_of
from sweep_coverage.planning.problem import Problem, Solution

MOST_ROBOTS_FOR_RIVALS = 60


def solve(problem: Problem) -> Solution:
    watch, robots, weights = Watch.of(problem), Robots.of(problem), weights_of(problem)
    total = float(weights.sum())
    if total == 0:
        return solution_of(problem, Layout(watch, robots, weights, robots.starts), 0.0)

    posts, layouts = earlier_posts(problem, robots), []
    if watch.cooperates:
        part, disk = with_share(problem, 0.35), watch.alone()
        found = candidates(part, disk, robots, posts)
        posts = post_robots(part, disk, robots, weights, found).layout.posts
        layouts.append(Layout(watch, robots, weights, posts))
    has_rivals = len(robots) <= MOST_ROBOTS_FOR_RIVALS and (watch.cooperates or robots.rooms.any())
    found = candidates(problem, watch, robots, posts)
    proves_itself = not watch.site.is_open or (found.complete and not watch.cooperates)
    ceiling = total if proves_itself else bound.bound(with_share(problem, 0.3))

    def report(outcome: Outcome) -> None:
        problem.progress(total - outcome.cost, total - outcome.bound if proves_itself else ceiling)

    solving = with_share(problem, 0.9) if has_rivals else problem
    posting = post_robots(solving, watch, robots, weights, found, on_cover=report)
    layouts.append(posting.layout)
    if proves_itself:
        ceiling = total - posting.cover.bound
    if has_rivals and posting.layout.merit[0] < ceiling - 1e-9 * total:
        layouts += _rivals(problem)
    solution = solution_of(problem, max(layouts, key=lambda layout: layout.merit), ceiling)
    problem.progress(solution.value, solution.bound)
    return solution


def _rivals(problem: Problem) -> list[Layout]:
    """Return the paper's placements. Making room to park can leave one of them ahead."""
    if problem.seconds_left() <= 0:
        return []
    graph = Graph.of(problem)
    layouts = [graph.layout(greedy.pick(graph))]
    with suppress(UnsupportedError):
        shares = graph.shares()
        layouts += [graph.layout(way.pick(graph, shares)) for way in (derandomized, colour, random)]
    return layouts
