"""The whole fleet as RViz markers, all in the map's frame so that no TF is needed."""

from __future__ import annotations

import colorsys
import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from sweep_coverage.fleet.station.snapshot import RobotView, Snapshot
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.report import palette
from sweep_coverage.ros.conversions import pose_message
from sweep_coverage.ros.display.view import SMALLEST_SITE, extent

MOST_LABELS = 50
"""Past this many points only those that have waited longest are labelled, and past this many
robots only those in trouble."""
TROUBLE = ("no_pose", "blocked", "no_link", "refused", "stalled", "bad_pose")


def _colour(hue: float, saturation: float, value: float, alpha: float = 1.0) -> ColorRGBA:
    red, green, blue = map(float, colorsys.hsv_to_rgb(hue, saturation, value))
    return ColorRGBA(r=red, g=green, b=blue, a=alpha)


INK, GREY, FLOOR = _colour(0, 0, 0.1), _colour(0, 0, 0.6), _colour(0, 0, 1.0)
PURPLE, BLUE = _colour(0.8, 0.8, 0.6), _colour(0.6, 0.8, 0.8)
WAIT_COLOURS = [_colour((1 - step / 15) / 3, 0.9, 0.85) for step in range(16)]
"""From green for a point just visited, through yellow, to red for one that is overdue."""
GREEN, RED = WAIT_COLOURS[0], WAIT_COLOURS[-1]
OVERDUE = 1.25
"""Times the plan's value that a point waits before it is fully red."""


def robot_colour(index: int, alpha: float = 1.0) -> ColorRGBA:
    red, green, blue = (level / 255 for level in bytes.fromhex(palette.robot_colour(index)[1:]))
    return ColorRGBA(r=red, g=green, b=blue, a=alpha)


class Scene:
    """Makes the markers of one scenario, sized to its site."""

    def __init__(self, scenario: Scenario, frame: str) -> None:
        self.scenario = scenario
        self._task = TASKS[scenario.task]
        self._header = Header(frame_id=frame)
        (left, bottom), (right, top) = extent(scenario)
        self._unit = max(right - left, top - bottom, SMALLEST_SITE) / 100
        self._centre = Pose((left + right) / 2, (bottom + top) / 2)
        self._headline_at = ((left + right) / 2, top + 4 * self._unit)
        self._points = _vertices((point.position for point in scenario.points), self._unit)

    def site(self, snapshot: Snapshot) -> Iterator[Marker]:
        """Yield what is large and changes slowly: zones, the path, routes and points."""
        scenario = self.scenario
        if scenario.map is None:  # Publish Point works only on something that is drawn.
            yield self._solid("floor", 0, Marker.CUBE, self._centre, 120 * self._unit, FLOOR, 0.02)
        for index, zone in enumerate(scenario.keepout):
            yield self._line("keep-out", index, [*zone, zone[0]], RED)
        if scenario.path:
            yield self._line("path", 0, scenario.path.line, INK)
        for index, charger in enumerate(scenario.chargers):
            place = Pose(charger.x, charger.y)
            yield self._solid("chargers", index, Marker.CUBE, place, 2 * self._unit, BLUE, 0.5)
        for index, outline in enumerate(snapshot.obstacles):
            yield self._line("obstacles", index, [*outline, outline[0]], PURPLE)
        yield from self._routes(snapshot.robots)
        size = self._unit * min(1.2, 25 / math.sqrt(len(self._points)))
        colours = [self._point_colour(snapshot, point.name) for point in scenario.points]
        scale = Vector3(x=size, y=size, z=size)
        yield self._marker(
            "points", 0, Marker.SPHERE_LIST, GREY, scale=scale, points=self._points, colors=colours
        )
        yield from self._waits(snapshot)

    def fleet(self, snapshot: Snapshot) -> Iterator[Marker]:
        """Yield what moves: robots with their state and sensing range, and the headline."""
        yield self._text("headline", 0, self._headline_at, snapshot.headline, 2.0)
        sensing, headings = self.scenario.sensing, []
        for index, robot in enumerate(snapshot.robots):
            if (pose := robot.pose) is None:
                continue
            radius = max(robot.radius, 1.1 * self._unit)
            in_trouble = robot.silent or robot.state in TROUBLE
            is_asleep = self._task.works_shifts and not robot.awake
            colour = RED if in_trouble else GREY if is_asleep else robot_colour(index)
            yield self._solid("robots", index, Marker.CYLINDER, pose, 2 * radius, colour, 2.0)
            nose = (pose.x + radius * math.cos(pose.yaw), pose.y + radius * math.sin(pose.yaw))
            headings += [pose.position, nose]
            if in_trouble or len(snapshot.robots) <= MOST_LABELS:
                above = (pose.x, pose.y + radius + 1.2 * self._unit)
                yield self._text("states", index, above, _state_label(robot), 1.3)
            if sensing and not (is_asleep or robot.silent):
                for layer, reach in (
                    ("ranges", sensing.range),
                    ("sure ranges", sensing.sure_range),
                ):
                    if reach:
                        tint = robot_colour(index, 0.15)
                        yield self._solid(layer, index, Marker.CYLINDER, pose, 2 * reach, tint, 0.1)
        if headings:
            scale, ends = Vector3(x=0.25 * self._unit), _vertices(headings, 2.1 * self._unit)
            yield self._marker("headings", 0, Marker.LINE_LIST, INK, scale=scale, points=ends)

    def _routes(self, robots: Sequence[RobotView]) -> Iterator[Marker]:
        """Draw each route once, however many robots share it."""
        drawn = set()
        for index, robot in enumerate(robots):
            if robot.mission is None:
                continue
            corners = tuple(waypoint.position for waypoint in robot.mission.waypoints)
            if len(set(corners)) > 1 and corners not in drawn:
                drawn.add(corners)
                closed = corners + corners[:1] if robot.mission.loop else corners
                yield self._line("routes", index, closed, robot_colour(index, 0.7))

    def _point_colour(self, snapshot: Snapshot, name: str) -> ColorRGBA:
        task, plan = self._task, snapshot.plan
        if name in snapshot.blocked:
            return PURPLE
        if not task.revisits and name in snapshot.covered:
            return GREEN
        if not task.visits:
            return RED
        if plan is None or name not in snapshot.waits:
            return GREY
        share = snapshot.waits[name] / max(OVERDUE * plan.value, 1e-9)
        least = 0.0 if task.revisits else 0.5
        return WAIT_COLOURS[round(min(max(share, least), 1.0) * (len(WAIT_COLOURS) - 1))]

    def _waits(self, snapshot: Snapshot) -> Iterator[Marker]:
        task, waits = self._task, snapshot.waits
        if not task.visits:
            return
        done = () if task.revisits else snapshot.covered
        waiting = (p for p in self.scenario.points if p.name in waits and p.name not in done)
        longest = heapq.nlargest(MOST_LABELS, waiting, key=lambda point: waits[point.name])
        for index, point in enumerate(longest):
            below = (point.x, point.y - 1.4 * self._unit)
            yield self._text("waits", index, below, f"{point.name} {waits[point.name]:.0f} s", 1.0)

    def _marker(self, layer: str, index: int, kind: int, colour: ColorRGBA, **rest: Any) -> Marker:
        return Marker(header=self._header, ns=layer, id=index, type=kind, color=colour, **rest)

    def _line(
        self, layer: str, index: int, corners: Iterable[Position], colour: ColorRGBA
    ) -> Marker:
        scale, points = Vector3(x=0.2 * self._unit), _vertices(corners, 0.3 * self._unit)
        return self._marker(layer, index, Marker.LINE_STRIP, colour, scale=scale, points=points)

    def _solid(
        self,
        layer: str,
        index: int,
        kind: int,
        at: Pose,
        width: float,
        colour: ColorRGBA,
        height: float,
    ) -> Marker:
        scale = Vector3(x=float(width), y=float(width), z=height * self._unit)
        marker = self._marker(layer, index, kind, colour, pose=pose_message(at), scale=scale)
        marker.pose.position.z = scale.z / 2
        return marker

    def _text(self, layer: str, index: int, at: Position, words: str, size: float) -> Marker:
        # RViz takes scale.x as the width of a space, which is a metre or so if left at zero.
        scale = Vector3(x=0.35 * size * self._unit, z=size * self._unit)
        marker = self._marker(layer, index, Marker.TEXT_VIEW_FACING, INK, scale=scale, text=words)
        marker.pose.position = Point(x=float(at[0]), y=float(at[1]), z=3 * self._unit)
        return marker


def _vertices(positions: Iterable[Position], height: float) -> list[Point]:
    return [Point(x=float(x), y=float(y), z=height) for x, y in positions]


def _state_label(robot: RobotView) -> str:
    label = f"{robot.name}: {'silent' if robot.silent else robot.reason or robot.state}"
    return label if robot.battery is None else f"{label}, {robot.battery:.0%}"
