"""What a run measured, beside what was planned: the content of ``summary.json``."""

from __future__ import annotations

from dataclasses import dataclass

from sweep_coverage.model.task import Task


@dataclass(frozen=True, slots=True)
class PointSummary:
    """Waits are in seconds, and include the one still open when the run ended."""

    name: str
    visits: int
    longest_wait: float | None = None
    longest_settled_wait: float | None = None
    mean_wait: float | None = None
    detection: float | None = None
    """The probability at the end of the run, where the task is to watch."""
    first_visit: float | None = None
    longest_revisit_wait: float | None = None
    """In a patrol, the longest wait after the point's first visit."""
    limit: float | None = None
    """The most that it should wait, where points have limits of their own."""


@dataclass(frozen=True, slots=True)
class RobotSummary:
    name: str
    visits: int
    travel: float
    charges: int = 0
    lowest_battery: float | None = None
    awake_time: float | None = None


@dataclass(frozen=True, slots=True)
class SettledSpan:
    """A stretch of a patrol in which one plan was in force and its robots were in their places."""

    plan: int
    planned: float
    start: float
    end: float
    longest_wait: float


@dataclass(frozen=True, slots=True)
class FloorSummary:
    """What the robots saw of an area, by their reported poses. Floor is in square metres.

    Waits are in seconds. Those of a patrol count from a cell's first sighting, and include the one
    still open. In a sweep they last until the first sighting.
    """

    area: float
    planned_share: float | None
    """What the first plan was to see."""
    share_seen: float
    never_seen: float
    promised_never_seen: float
    """The part of that which the plan's routes see with the tolerance to spare."""
    seen_by_chance: float
    """What was seen although no plan promised it."""
    longest_wait: float | None = None
    """Of any spot, which is a cell with those that it touches, while it was promised."""
    longest_wait_at: tuple[float, float] | None = None
    wait_of_most: float | None = None
    """The longest wait of 99% of the promised cells."""
    longest_wait_anywhere: float | None = None
    """Of any one cell, even if it was seen only by chance."""


@dataclass(frozen=True, slots=True)
class Summary:
    """``planned`` and ``measured`` are the task's value. ``measured`` is None until it is known.

    For a patrol those two cover settled waits only. What really happened is
    ``longest_revisit_wait``, to be held against ``first_planned``.
    """

    task: Task
    duration: float
    planned: float | None
    measured: float | None
    visits: int
    plans: int
    incidents: dict[str, int]
    figures: dict[str, float]
    """Further measurements by name, such as ``longest_wait`` or ``lowest_detection``."""
    settled: tuple[SettledSpan, ...]
    robots: tuple[RobotSummary, ...]
    points: tuple[PointSummary, ...]
    first_planned: float | None = None
    """The value of the run's first plan."""
    longest_revisit_wait: float | None = None
    """The longest that any point of a patrol waited after its first visit, whatever the cause."""
    longest_revisit_point: str | None = None
    time_to_cover: float | None = None
    """Seconds until every point had been visited once. None while any has not."""
    largest_share: float | None = None
    """Where points have limits of their own, the largest share of one that such a wait was.

    ``planned``, ``measured`` and ``first_planned`` are then shares too.
    """
    largest_share_point: str | None = None
    floor: FloorSummary | None = None
