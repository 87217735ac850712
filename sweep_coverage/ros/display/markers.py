"""The whole fleet as RViz markers."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from visualization_msgs.msg import Marker

from sweep_coverage.fleet.station.snapshot import RobotView, Snapshot
from sweep_coverage.model.geometry import Floats, Pose, Position
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Charger, Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.ros.display.floor_heat import FloorHeat
from sweep_coverage.ros.display.labels import (
    LABEL_PIXELS,
    Label,
    LabelLayout,
    printable,
    text_pixels,
)
from sweep_coverage.ros.display.pen import (
    BLUE,
    GREY,
    INK,
    PURPLE,
    RED,
    WHITE,
    Level,
    Pen,
    ahead,
    robot_colour,
)
from sweep_coverage.ros.display.point_states import MOST_LABELS, PointStates
from sweep_coverage.ros.display.sensor_fields import SensorFields
from sweep_coverage.ros.display.view import BORDER_PIXELS, VIEW_PIXELS, Rectangle, view_of

TROUBLE = ("no_pose", "blocked", "no_link", "refused", "stalled", "bad_pose", "dock_failed")
MOST_ROBOT_LABELS = 50
"""Past this many robots, only those in trouble are labelled."""
MOST_ARROWS = 500
"""Past this many points with a heading, their arrows would only hide the routes."""
LINE_LETTERS = 36
HEADLINE_PIXELS = 20
POINT_PIXELS, SAMPLE_PIXELS = 13, 8
ROBOT_PIXELS, CHARGER_PIXELS, CROSS_PIXELS = 22, 20, 16


@dataclass(frozen=True)
class RefusedClick:
    """A click that added no point."""

    position: Position
    reason: str


class Scene:
    """Makes the markers of one scenario, sized to its site."""

    def __init__(self, scenario: Scenario, frame: str) -> None:
        self.scenario = scenario
        self._view = view = view_of(scenario)
        self._pen = Pen(frame, view.pixel)
        self._layout = LabelLayout(view)
        self.sensors = SensorFields(scenario, self._pen, view.pixel).markers
        self.floor = FloorHeat(self._pen, view).markers
        places = (point.position for point in scenario.given_points)
        self._points = self._pen.vertices(places, Level.POINTS)
        self._point_labels: list[Label] = []
        self._spared = np.empty((0, 4))

    def site(self, snapshot: Snapshot) -> Iterator[Marker]:
        """Yield what is large and changes slowly: zones, the path, chargers, routes and points."""
        scenario, pen, window = self.scenario, self._pen, self._view.window
        if scenario.map is None:  # Publish Point works only on something that is drawn.
            centre, width = Pose(*window.centre), 3 * (window.right - window.left)
            yield pen.solid("floor", 0, Marker.CUBE, centre, width, WHITE, Level.FLOOR)
        for index, zone in enumerate(scenario.keepout):
            yield pen.line("keep-out", index, [*zone, zone[0]], RED)
        if scenario.path:
            yield pen.line("path", 0, scenario.path.line, INK)
        for index, outline in enumerate(snapshot.obstacles):
            yield pen.line("obstacles", index, [*outline, outline[0]], PURPLE)
        yield from self._chargers()
        yield from self._routes(snapshot.robots)
        if scenario.given_points:
            yield from self._dots(PointStates(snapshot))

    def fleet(self, snapshot: Snapshot, refusal: RefusedClick | None = None) -> Iterator[Marker]:
        """Yield what moves or makes way: the robots, the headline and every label."""
        pen, pixel = self._pen, self._view.pixel
        headline, room = self._headline(snapshot.headline)
        yield headline
        labels, noses, bodies = [], [], []
        if refusal:
            yield self._cross(refusal.position)
            words = textwrap.fill(f"No point added: {refusal.reason}", 2 * LINE_LETTERS)
            radius = 0.7 * CROSS_PIXELS * pixel
            labels.append(Label("refused click", 1, refusal.position, radius, (words,), True))
        for index, robot in enumerate(snapshot.robots):
            if (pose := robot.pose) is None:
                continue
            radius = max(robot.radius, ROBOT_PIXELS * pixel / 2)
            in_trouble = robot.silent or robot.state in TROUBLE
            is_asleep = TASKS[self.scenario.task].works_shifts and not robot.awake
            colour = RED if in_trouble else GREY if is_asleep else robot_colour(index)
            yield pen.solid(
                "robots", index, Marker.CYLINDER, pose, 2 * radius, colour, Level.ROBOTS
            )
            noses += [pose.position, ahead(pose.position, pose.yaw, radius)]
            bodies.append(Rectangle.around(pose.position, 1.4 * radius, 1.4 * radius))
            if in_trouble or len(snapshot.robots) <= MOST_ROBOT_LABELS:
                wordings = _state_wordings(robot)
                labels.append(Label("states", index, pose.position, radius, wordings, in_trouble))
        if noses:
            yield pen.strokes("headings", noses, INK, Level.NOSES, 2.5)
        labels.sort(key=lambda label: not label.is_urgent)
        yield from self._labels(labels[:MOST_ROBOT_LABELS], room, bodies)

    def _headline(self, words: str) -> tuple[Marker, Rectangle]:
        words, room = printable(words), VIEW_PIXELS[0] - 2 * BORDER_PIXELS
        if text_pixels(words, HEADLINE_PIXELS)[0] > room:
            parts = words.split(" | ")
            half = (len(parts) + 1) // 2
            words = f"{' | '.join(parts[:half])}\n{' | '.join(parts[half:])}".strip()
        size = HEADLINE_PIXELS * min(1.0, room / text_pixels(words, HEADLINE_PIXELS)[0])
        at, pixel = self._view.headline_at, self._view.pixel
        box = Rectangle.around(at, *(pixels * pixel for pixels in text_pixels(words, size)))
        return self._pen.text("headline", 0, at, words, INK, size), box

    def _labels(
        self, first: list[Label], headline: Rectangle, bodies: list[Rectangle]
    ) -> Iterator[Marker]:
        radius = 0.7 * CHARGER_PIXELS * self._view.pixel
        standing = self._point_labels + [
            Label("charger names", index, (charger.x, charger.y), radius, (charger.name,))
            for index, charger in enumerate(self.scenario.chargers[:MOST_LABELS])
        ]
        placed = self._layout.place(first + standing, [headline, *bodies], self._spared)
        yield self._pen.plates("label backgrounds", [headline, *(each.box for each in placed)])
        for each in placed:
            label, colour = each.label, RED if each.label.is_urgent else INK
            yield self._pen.text(
                label.layer, label.index, each.box.centre, each.words, colour, LABEL_PIXELS
            )

    def _boxes_round(self, things: Iterable[Point | Charger]) -> Floats:
        """Return where a label would hide an arrow, or seem to belong to one of the things."""
        boxes, size = [], POINT_PIXELS * self._view.pixel
        for thing in things:
            place = (thing.x, thing.y)
            boxes.append(Rectangle.around(place, 2.5 * size, 2.5 * size))
            if thing.yaw is not None:
                boxes.append(Rectangle.around(ahead(place, thing.yaw, 1.5 * size), size, size))
        return np.reshape(boxes, (-1, 4))

    def _cross(self, at: Position) -> Marker:
        arm = 0.7 * CROSS_PIXELS * self._view.pixel
        ends = [ahead(at, eighths * math.pi / 4, arm) for eighths in (1, 5, 3, 7)]
        return self._pen.strokes("refused click", ends, RED, Level.NOSES, 4.0)

    def _chargers(self) -> Iterator[Marker]:
        chargers, width = self.scenario.chargers, CHARGER_PIXELS * self._view.pixel
        for index, charger in enumerate(chargers):
            at = Pose(charger.x, charger.y, charger.yaw or 0.0)
            yield self._pen.solid("chargers", index, Marker.CUBE, at, width, BLUE, Level.CHARGERS)
        if facing := [Pose(at.x, at.y, at.yaw) for at in chargers if at.yaw is not None]:
            yield self._pen.arrows("charger headings", facing, BLUE, 1.4 * CHARGER_PIXELS)

    def _routes(self, robots: Sequence[RobotView]) -> Iterator[Marker]:
        """Draw each route once, however many robots share it."""
        drawn = set()
        for index, robot in enumerate(robots):
            if robot.mission is None:
                continue
            corners = tuple(
                waypoint.position for waypoint in robot.mission.waypoints if not waypoint.passing
            )
            if len(set(corners)) > 1 and corners not in drawn:
                drawn.add(corners)
                closed = corners + corners[:1] if robot.mission.loop else corners
                yield self._pen.line("routes", index, closed, robot_colour(index, 0.7))

    def _dots(self, states: PointStates) -> Iterator[Marker]:
        pen, points = self._pen, self.scenario.given_points
        largest = SAMPLE_PIXELS if self.scenario.path else POINT_PIXELS
        size = min(largest, max(300 / math.sqrt(len(points)), 2.0))
        yield pen.dots("points", self._points, states.colours, size)
        self._point_labels = labels = list(states.labels(POINT_PIXELS * self._view.pixel / 2))
        marked = points if len(points) <= MOST_ARROWS else [points[at.index] for at in labels]
        self._spared = self._boxes_round([*marked, *self.scenario.chargers])
        if 0 < len(labels) < len(points):  # Or nobody could tell which of the crowd they mean.
            places = pen.vertices((label.subject for label in labels), Level.LABELLED_POINTS)
            colours = [states.colours[label.index] for label in labels]
            yield pen.dots("labelled points", places, colours, POINT_PIXELS + 2)
        facing = [Pose(at.x, at.y, at.yaw) for at in points if at.yaw is not None]
        if 0 < len(facing) <= MOST_ARROWS:
            yield pen.arrows("point headings", facing, INK, 1.7 * size)


def _state_wordings(robot: RobotView) -> tuple[str, ...]:
    state = "silent" if robot.silent else robot.state.replace("_", " ")
    battery = "" if robot.battery is None else f", {robot.battery:.0%}"
    whole = f"{robot.name}: {state if robot.silent else robot.reason or state}{battery}"
    return (textwrap.fill(whole, LINE_LETTERS), f"{robot.name}: {state}", robot.name)
