"""What a planner decides: a mission for each robot, its value, and a bound on the best value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from sweep_coverage.model.area import is_area_point_name
from sweep_coverage.model.geometry import Datum
from sweep_coverage.model.mission import Mission, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.revisits import longest_waits
from sweep_coverage.model.task import SHARE_OF_LIMIT, TASKS, Objective, Task

__all__ = ["CANDIDATE_POSTS", "Mission", "Plan", "Waypoint"]

CANDIDATE_POSTS = "candidate posts"
"""The scope of a bound that posts elsewhere might beat."""


@dataclass(frozen=True)
class Plan:
    """Missions that achieve ``value``. No plan does better than ``bound``."""

    task: Task
    algorithm: str
    value: float
    bound: float
    points: tuple[Point, ...]
    missions: tuple[Mission, ...]
    figures: Mapping[str, float] = field(default_factory=dict)
    """Further results by name, such as ``fleet_bound`` or ``lowest_detection``."""
    warnings: tuple[str, ...] = ()
    datum: Datum | None = None
    bound_scope: str = ""
    """What the bound is limited to, such as ``CANDIDATE_POSTS``. Empty where it has no limit."""
    tolerance: float = 0.0
    """Metres that each robot may be off its post, or its place of view, with cover kept."""
    sustained: Plan | None = None
    """Where batteries need charging, the patrol of the robots that are on duty at any time."""

    @property
    def gap(self) -> float:
        """How far from the best the value may be, as a share of the larger of value and bound."""
        larger = max(self.value, self.bound)
        return abs(self.value - self.bound) / larger if larger > 0 else 0.0

    @cached_property
    def has_own_limits(self) -> bool:
        """Whether ``value`` is a share of a point's limit. See ``Scenario.has_own_limits``."""
        return TASKS[self.task].revisits and any(point.max_period for point in self.points)

    @cached_property
    def given_points(self) -> tuple[Point, ...]:
        """The points without any area points."""
        if "share_seen" not in self.figures:
            return self.points
        return tuple(point for point in self.points if not is_area_point_name(point.name))

    @property
    def robots_on_duty(self) -> int | None:
        """How many robots a charging rota keeps at work, or None where the plan has no rota."""
        on_duty = self.figures.get("robots_on_duty")
        return None if on_duty is None else int(on_duty)

    @property
    def objective(self) -> Objective:
        """What ``value`` and ``bound`` measure."""
        return SHARE_OF_LIMIT if self.has_own_limits else TASKS[self.task].objective

    @property
    def longest_wait(self) -> float:
        """The most seconds that a point of a patrol waits. For other tasks it is ``value``."""
        if not self.has_own_limits:
            return self.value
        return self.figures.get("longest_wait") or max(self.promised_waits.values(), default=0.0)

    @cached_property
    def promised_waits(self) -> Mapping[str, float]:
        """The most seconds between arrivals at each point of a patrol, by its name."""
        waits = longest_waits(self.missions)
        stated = self.figures.get("longest_wait") if self.has_own_limits else self.value
        longest = max(waits.values(), default=0.0)
        if stated and 0 < longest < stated * (1 - 1e-6):
            # Missions written by hand may leave turning and acceleration to the robots' limits.
            return {name: wait * stated / longest for name, wait in waits.items()}
        return waits
