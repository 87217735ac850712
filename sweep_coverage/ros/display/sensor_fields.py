"""What each sensor sees, as markers: its disk, cut short by walls."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import shapely
from visualization_msgs.msg import Marker

from sweep_coverage.fleet.station.snapshot import Snapshot
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.report.shapes import field_of_view
from sweep_coverage.ros.display.pen import Level, Pen, robot_colour

MOST_TRACED = 10
"""Fields worked out for one frame. While more robots than this move, only those at rest get one."""
RAYS = 480
SAME_PLACE = 0.05
TINT = 0.18


class SensorFields:
    def __init__(self, scenario: Scenario, pen: Pen, pixel: float) -> None:
        self._scenario, self._pen, self._pixel = scenario, pen, pixel
        self._task, sensing = TASKS[scenario.task], scenario.sensing
        self._reaches: dict[str, float] = {}
        if sensing and not self._task.visits:
            reaches = {"ranges": sensing.range, "sure ranges": sensing.sure_range}
            self._reaches = {layer: reach for layer, reach in reaches.items() if reach}
        self._is_cut = bool(sensing and scenario.map and not sensing.through_walls)
        self._traced: dict[int, tuple[Position, list[Marker]]] = {}
        self._before: dict[int, Position] = {}

    def markers(self, snapshot: Snapshot) -> Iterator[Marker]:
        sensors = {
            index: robot.pose
            for index, robot in enumerate(snapshot.robots)
            if robot.pose and not robot.silent and (robot.awake or not self._task.works_shifts)
        }
        if not self._is_cut:
            for index, pose in sensors.items():
                yield from self._disks(index, pose)
        elif self._reaches and snapshot.plan:  # By then the solver has found the walls' outlines.
            self._trace_some(sensors)
            for index, pose in sensors.items():
                if self._is_traced(index, pose):
                    yield from self._traced[index][1]

    def _disks(self, index: int, pose: Pose) -> Iterator[Marker]:
        tint = robot_colour(index, TINT)
        for layer, reach in self._reaches.items():
            yield self._pen.solid(
                layer, index, Marker.CYLINDER, pose, 2 * reach, tint, Level.FIELDS
            )

    def _is_near(self, origin: Position, pose: Pose) -> bool:
        return math.dist(origin, pose.position) < max(self._pixel, SAME_PLACE)

    def _is_traced(self, index: int, pose: Pose) -> bool:
        return index in self._traced and self._is_near(self._traced[index][0], pose)

    def _trace_some(self, sensors: dict[int, Pose]) -> None:
        before, self._before = self._before, {at: pose.position for at, pose in sensors.items()}
        due = [index for index, pose in sensors.items() if not self._is_traced(index, pose)]
        if len(due) > MOST_TRACED:
            due = [at for at in due if at in before and self._is_near(before[at], sensors[at])]
        for index in due[:MOST_TRACED]:
            origin = sensors[index].position
            self._traced[index] = (origin, list(self._fans(index, origin)))

    def _fans(self, index: int, origin: Position) -> Iterator[Marker]:
        rays = field_of_view(self._scenario, np.array(origin), RAYS) - origin
        lengths = np.maximum(np.hypot(*rays.T), 1e-9)
        for layer, reach in self._reaches.items():
            rim = shapely.linestrings(origin + rays * np.minimum(reach / lengths, 1.0)[:, None])
            corners = list(rim.simplify(self._pixel / 2).coords)
            yield self._pen.fan(layer, index, origin, corners, robot_colour(index, TINT))
