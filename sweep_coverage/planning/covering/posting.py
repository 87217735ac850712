"""The default way to post robots, which ``place`` and ``guard`` share."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.planning.covering import post_candidates
from sweep_coverage.planning.covering.candidates import Candidates, nearby_candidates
from sweep_coverage.planning.covering.cover_figures import covered_names
from sweep_coverage.planning.covering.goal import PickGoal
from sweep_coverage.planning.covering.linear_sensing import SensorModel
from sweep_coverage.planning.covering.optimise import CORE_CHOICES, QUICK_NODES
from sweep_coverage.planning.covering.placement import Placement
from sweep_coverage.planning.covering.program import BoundedPicks, solve_among
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.covering.stages import (
    cover_goal,
    greedy_picks,
    least_travel,
    most_cover,
)
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.problem import Problem
from sweep_coverage.site.wall_margin import MARGIN_SHARES

SHIFTS = np.array([0.2, 0.1, 0.05, 0.02])
"""How far posts are shifted together, as shares of the sensing range."""
MOST_SHIFTED = 60


@dataclass(frozen=True)
class PostingResult:
    """Usable posts, and what was proven among the candidates that they came from."""

    placement: Placement
    cover: BoundedPicks
    travel: BoundedPicks | None


def post_robots(
    problem: Problem,
    model: SensorModel,
    robots: Robots,
    weights: Floats,
    found: Candidates,
    *,
    all_or_nothing: bool = False,
    on_cover: Callable[[BoundedPicks], None] = lambda result: None,
    on_travel: Callable[[BoundedPicks], None] = lambda result: None,
) -> PostingResult:
    """Cover the most weight and then drive least, starting from the candidates' given posts."""
    choices, goal = found.choices, cover_goal(weights)
    picks = found.given
    if goal.cost(choices, picks) > 0:
        picks = goal.better(choices, picks, greedy_picks(choices, weights))
    is_exact = found.complete and not model.cooperates
    solving = with_share(problem, 0.97 if is_exact and not robots.rooms.any() else 0.75)
    cover = most_cover(choices, weights, picks, with_share(solving, 0.8), on_cover)
    travel = None
    if not (all_or_nothing and cover.cost > 0):
        travel = least_travel(choices, weights, cover, solving, on_travel)
    placement = Placement(model, robots, weights, choices.posts((travel or cover).picks))
    if was_crowded := placement.make_room(choices):
        placement.fill(choices, problem)
    if travel and (was_crowded or not is_exact):
        placement = refined(placement, problem)
    placement.send_idle_home()
    return PostingResult(placement, cover, travel)


def refined(placement: Placement, problem: Problem) -> Placement:
    """Shorten the drives by shifting posts: all together by ever smaller steps, then one by one."""
    model, robots = placement.model, placement.robots
    held = np.where(placement.covered, placement.weights, 0.0)
    together = with_share(problem, 0.7)
    for turn, step in enumerate(SHIFTS * model.sensing.range):
        movers = np.count_nonzero(placement.travel)
        if not 1 < movers <= MOST_SHIFTED or not held.any() or together.seconds_left() <= 0:
            break
        offsets = post_candidates.rings(np.zeros(2), step * np.array([0.3, 0.6, 1.0]), 12, turn)
        found = nearby_candidates(together, model, robots, placement.posts, offsets)
        goal = PickGoal(held * (placement.travel.sum() / held.max()), allowance=0.0)
        everyone = np.arange(len(found.choices))
        picks = solve_among(
            found.choices,
            goal,
            found.given,
            everyone,
            together,
            nodes=QUICK_NODES,
            most_choices=CORE_CHOICES,
        ).picks
        posts = found.choices.posts(picks)
        if (picks != found.given).any() and not robots.crowded(posts):
            placement = Placement(model, robots, placement.weights, posts)
    placement.tighten(problem)
    return placement


def earlier_posts(problem: Problem, robots: Robots) -> Floats | None:
    """Return the posts of the warm start, with its own start for a robot that had none."""
    if problem.warm_start is None:
        return None
    ends = {m.robot: m.waypoints[-1].position for m in problem.warm_start.missions if m.waypoints}
    named = zip(problem.scenario.robots, robots.starts, strict=True)
    return np.array([ends.get(robot.name, start) for robot, start in named], dtype=float)


def missions_to(problem: Problem, model: SensorModel, posts: Floats) -> tuple[Mission, ...]:
    """Return every robot's drive to its post."""
    missions = []
    covers = covered_names(problem.scenario, model, posts)
    for robot, (x, y), names in zip(problem.scenario.robots, posts.tolist(), covers, strict=True):
        assert robot.start is not None
        start = robot.start.position
        corners = [start] if start == (x, y) else _drive(problem, start, (x, y), robot.max_travel)
        waypoints = tuple(Waypoint(*corner) for corner in corners)
        missions.append(Mission(robot.name, robot.speed, waypoints, covers=names))
    return tuple(missions)


def total_travel(missions: tuple[Mission, ...]) -> float:
    """Return the metres of all the drives."""
    return math.fsum(
        math.dist(one.position, other.position)
        for mission in missions
        for one, other in pairwise(mission.waypoints)
    )


def _drive(
    problem: Problem, start: Position, post: Position, limit: float | None
) -> list[Position]:
    """Return the way to a post, with as much of the preferred margin as ``max_travel`` allows."""
    for share in MARGIN_SHARES:
        corners = problem.site.roomy_path(start, post, share) or []
        if limit is None or sum(map(math.dist, corners, corners[1:])) <= limit:
            break
    assert corners
    return corners
