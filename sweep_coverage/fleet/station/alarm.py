"""What the watchdog raises."""

from __future__ import annotations

from dataclasses import dataclass

from sweep_coverage.model.event import EventKind
from sweep_coverage.model.geometry import Position


@dataclass(frozen=True, slots=True)
class Alarm:
    """Something that is wrong now. It is logged once, when it begins."""

    kind: EventKind
    detail: str
    robot: str | None = None
    point: str | None = None
    place: Position | None = None
    """Set where it is about a stretch of an area's floor."""
