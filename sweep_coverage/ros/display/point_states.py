"""How each point stands, as a colour and as words."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

from std_msgs.msg import ColorRGBA

from sweep_coverage.fleet.station.snapshot import Snapshot
from sweep_coverage.model.point import Point
from sweep_coverage.model.task import TASKS
from sweep_coverage.ros.display.labels import Label
from sweep_coverage.ros.display.pen import GREEN, GREY, PURPLE, RED, hsv

WAIT_COLOURS = [GREEN, *(hsv((1 - step / 20) / 3, 0.9, 0.85) for step in range(1, 15))]
"""From green for a point just visited, through yellow, to orange for one that is nearly late."""
OVERDUE = 1.25
"""Times its promised wait after which a point with no limit is late."""
MOST_LABELS, MOST_LABELS_IN_A_CROWD = 60, 15
"""Past the first number of points, the second is how many of the worst off are labelled."""


class PointStates:
    """The points of one snapshot, in the scenario's order."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._task = TASKS[snapshot.scenario.task]
        points = snapshot.scenario.given_points
        self._shares = [self._share(point) for point in points] if self._task.revisits else []
        self.colours = [self._colour(index, point) for index, point in enumerate(points)]

    def labels(self, radius: float) -> Iterator[Label]:
        """Yield the labels, those of the worst off first. A path's samples have none."""
        scenario = self._snapshot.scenario
        points = () if scenario.path else scenario.given_points
        count = len(points) if len(points) <= MOST_LABELS else MOST_LABELS_IN_A_CROWD
        layer = "waits" if self._task.revisits else "names"
        for index in heapq.nlargest(count, range(len(points)), key=self._urgency):
            point, is_late = points[index], self._task.revisits and self.colours[index] is RED
            yield Label(layer, index, point.position, radius, self._wordings(point), is_late)

    def _share(self, point: Point) -> float | None:
        """Return how much of the time that it may wait a point has waited."""
        snapshot = self._snapshot
        if point.name not in snapshot.limits or point.name not in snapshot.waits:
            return None
        allowed = snapshot.scenario.limit_of(point) or OVERDUE * snapshot.limits[point.name]
        return snapshot.waits[point.name] / max(allowed, 1e-9)

    def _colour(self, index: int, point: Point) -> ColorRGBA:
        if point.name in self._snapshot.blocked:
            return PURPLE
        if self._task.revisits:
            if (share := self._shares[index]) is None:
                return GREY
            return RED if share > 1 else WAIT_COLOURS[round(share * (len(WAIT_COLOURS) - 1))]
        if point.name in self._snapshot.covered:
            return GREEN
        return WAIT_COLOURS[-1] if self._task.visits else RED

    def _urgency(self, index: int) -> tuple[bool, bool, float]:
        snapshot, point = self._snapshot, self._snapshot.scenario.given_points[index]
        if self._task.revisits:
            return (point.name in snapshot.blocked, False, self._shares[index] or 0.0)
        return (point.name in snapshot.blocked, point.name not in snapshot.covered, point.weight)

    def _wordings(self, point: Point) -> tuple[str, ...]:
        snapshot = self._snapshot
        if not self._task.revisits or point.name not in snapshot.waits:
            return (point.name,)
        limit = snapshot.scenario.limit_of(point)
        of_limit = f" of {limit:,.0f}" if limit else ""
        return (f"{point.name}: {snapshot.waits[point.name]:,.0f}{of_limit} s", point.name)
