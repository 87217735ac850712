"""What the placement algorithms share: the paper's graph, its linear program, and the result."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.plan import CANDIDATE_POSTS
from sweep_coverage.planning.covering.candidates import candidates
from sweep_coverage.planning.covering.choices import Choices
from sweep_coverage.planning.covering.goal import PickGoal
from sweep_coverage.planning.covering.highs import solve_linear
from sweep_coverage.planning.covering.linear_sensing import SensorModel, weights_of
from sweep_coverage.planning.covering.placement import Placement
from sweep_coverage.planning.covering.posting import missions_to, total_travel
from sweep_coverage.planning.covering.program import cover_program
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.place.bound import candidate_bound, weight_in_reach
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.site.sensing import is_covered, joint_detection

CHOICES_A_SECOND = 6000
"""About how large a linear program HiGHS solves in a second. Its time grows as the square."""


@dataclass(frozen=True)
class SubareaGraph:
    """Each robot joined to the subareas that it can reach, leaving out those within another.

    The paper's sensor is a plain disk, so a fading one counts only where it is enough alone.
    """

    problem: Problem
    robots: Robots
    choices: Choices
    weights: Floats

    @staticmethod
    def of(problem: Problem) -> SubareaGraph:
        robots = Robots.of(problem)
        choices = candidates(problem, SensorModel.of(problem).alone(), robots).choices
        kept = np.union1d(choices.strongest(problem), choices.nearest())
        return SubareaGraph(problem, robots, choices.only(kept), weights_of(problem))

    def shares(self) -> Floats:
        """Return each choice's share in the linear program. Each robot's shares add up to 1."""
        choices, seconds = self.choices, self.problem.seconds_left()
        result = None
        if (len(choices) / CHOICES_A_SECOND) ** 2 <= 10 * max(seconds, 0.1):
            goal = PickGoal(self.weights / max(self.weights.max(), 1e-300))
            result = solve_linear(cover_program(choices, goal), self.problem, "highs-ipm").x
        if result is None:
            raise UnsupportedError(
                f"the linear program over {len(choices):,} pairs of a robot and a subarea cannot "
                f"be solved in the {seconds:.3g} s left; allow more time, or use exact or greedy"
            )
        shares = np.where(result[: len(choices)] > 1e-9, result[: len(choices)], 0.0)
        shares[choices.nearest()] += np.maximum(1.0 - np.bincount(choices.robots, shares), 0.0)
        return np.asarray(shares / np.bincount(choices.robots, shares)[choices.robots])

    def placement(self, picks: Integers) -> Placement:
        """Return the picks' posts with room to park. A robot that adds nothing stays put."""
        placement = Placement(
            SensorModel.of(self.problem), self.robots, self.weights, self.choices.posts(picks)
        )
        placement.make_room(self.choices)
        placement.send_idle_home()
        return placement


def solution_of(problem: Problem, placement: Placement, bound: float | None = None) -> Solution:
    """Return the result. With a map or zones, ``bound`` is taken to be for the candidate posts."""
    model = placement.model
    sensing = problem.scenario.sensing or model.sensing
    chances = joint_detection(model.site, sensing, placement.posts, model.targets, model.tolerance)
    covered = is_covered(sensing, chances)
    value = math.fsum(placement.weights[covered])
    missions = missions_to(problem, model, placement.posts)
    figures = {
        "covered_points": float(covered.sum()),
        "total_travel": total_travel(missions),
    }
    if (covered & ~placement.covered).any():
        # Unsure sensors came within rounding of the threshold, which the bounds do not allow for.
        return Solution(missions, value, math.fsum(placement.weights), figures)
    if model.site.is_open:
        return Solution(missions, value, bound, figures)
    bound = candidate_bound(problem, placement) if bound is None else bound
    anywhere = weight_in_reach(problem)
    if bound >= anywhere * (1 - 1e-12):
        return Solution(missions, value, anywhere, figures)
    return Solution(missions, value, bound, figures, bound_scope=CANDIDATE_POSTS)
