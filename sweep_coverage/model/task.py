"""One description of each task: what a plan's value means, and what the task needs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

Task: TypeAlias = Literal["sweep", "patrol", "place", "guard", "schedule"]


@dataclass(frozen=True, slots=True)
class Objective:
    """The quantity that a task makes least or most."""

    name: str
    unit: str
    maximise: bool

    def amount(self, value: float) -> str:
        """Return a value with its unit, for people to read."""
        digits = f"{value:,.1f}" if abs(value) >= 100 else f"{value:.4g}"
        return f"{digits} {self.unit}".rstrip()


SHARE_OF_LIMIT = Objective("share of limit", "", maximise=False)
"""A patrol's objective where points have their own limits: the largest wait over its limit."""


@dataclass(frozen=True, slots=True)
class TaskDescription:
    """All that the layers need to know of a task, short of planning it and running it."""

    objective: Objective
    duty: Literal["visit once", "revisit", "hold a post", "work shifts"]
    """What a robot does with its mission."""
    sections: tuple[str, ...]
    """Of the scenario's sections that belong to some tasks only, those that this one reads."""
    robot_keys: tuple[str, ...] = ()
    """The same for a robot's keys."""
    weighs_points: bool = False
    """Whether a plan picks among the points by their weight, where others must cover them all."""
    unmeasured: str = ""
    """Why a run may end with no measured value."""

    @property
    def visits(self) -> bool:
        """Whether robots drive to the points, rather than sense them from where they stand."""
        return self.duty in ("visit once", "revisit")

    @property
    def revisits(self) -> bool:
        return self.duty == "revisit"

    @property
    def holds_posts(self) -> bool:
        return self.duty == "hold a post"

    @property
    def works_shifts(self) -> bool:
        return self.duty == "work shifts"

    def needs_starts(self, *, free_starts: bool) -> bool:
        """Say whether each robot must have a start. A loop can be joined anywhere."""
        return not (self.revisits or (self.visits and free_starts))


TASKS: dict[Task, TaskDescription] = {
    "sweep": TaskDescription(
        Objective("delay", "s", maximise=False),
        "visit once",
        sections=("sweep",),
        robot_keys=("max_travel",),
        unmeasured="the run ended before the sweep did",
    ),
    "patrol": TaskDescription(
        Objective("revisit period", "s", maximise=False),
        "revisit",
        sections=("patrol",),
        unmeasured="the run ended before the fleet had been settled for a whole period",
    ),
    "place": TaskDescription(
        Objective("covered weight", "", maximise=True),
        "hold a post",
        sections=("sensing",),
        robot_keys=("max_travel",),
        weighs_points=True,
    ),
    "guard": TaskDescription(
        Objective("total travel", "m", maximise=False),
        "hold a post",
        sections=("sensing",),
        robot_keys=("max_travel",),
        unmeasured="some of the path is not covered",
    ),
    "schedule": TaskDescription(
        Objective("lifetime", "s", maximise=True),
        "work shifts",
        sections=("schedule", "sensing"),
        robot_keys=("energy",),
    ),
}

OBJECTIVES = {name: task.objective for name, task in TASKS.items()}
"""Kept for programs that import it. The package itself reads ``TASKS``."""
