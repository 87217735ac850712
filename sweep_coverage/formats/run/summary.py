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
class Summary:
    """``planned`` and ``measured`` are the task's value. ``measured`` is None until it is known."""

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
