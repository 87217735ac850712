"""Shapes and colours as RViz markers, all in the map's frame and sized in pixels of the view."""

from __future__ import annotations

import colorsys
import math
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Any

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.report import palette
from sweep_coverage.ros.conversions import pose_message
from sweep_coverage.ros.display.labels import SPACE
from sweep_coverage.ros.display.view import Rectangle


def hsv(hue: float, saturation: float, value: float) -> ColorRGBA:
    red, green, blue = map(float, colorsys.hsv_to_rgb(hue, saturation, value))
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


def robot_colour(index: int, alpha: float = 1.0) -> ColorRGBA:
    return colour_of(palette.robot_colour(index), alpha)


def colour_of(code: str, alpha: float = 1.0) -> ColorRGBA:
    """Take a colour written as ``#rrggbb``."""
    red, green, blue = (level / 255 for level in bytes.fromhex(code[1:]))
    return ColorRGBA(r=red, g=green, b=blue, a=alpha)


INK, GREY, WHITE = hsv(0, 0, 0.05), hsv(0, 0, 0.6), hsv(0, 0, 1.0)
RED, GREEN = hsv(0, 0.9, 0.85), hsv(1 / 3, 0.9, 0.85)
PURPLE, BLUE = hsv(0.8, 0.8, 0.6), hsv(0.6, 0.8, 0.8)
HIGHEST_STEP = 20.0
"""Metres between levels at most. RViz's camera looks down from 500 m."""


class Level(IntEnum):
    """What is drawn over what."""

    FLOOR = 0
    FIELDS = 1
    LINES = 2
    CHARGERS = 3
    POINTS = 4
    PLATES = 6
    LABELLED_POINTS = 7
    ROBOTS = 9
    NOSES = 10
    TEXT = 11


class Pen:
    def __init__(self, frame: str, pixel: float) -> None:
        self._header = Header(frame_id=frame)
        self._pixel = pixel
        self._step = min(4 * pixel, HIGHEST_STEP)

    def vertices(self, positions: Iterable[Sequence[float]], level: Level) -> list[Point]:
        height = level * self._step
        return [Point(x=float(x), y=float(y), z=height) for x, y in positions]

    def line(
        self, layer: str, index: int, corners: Iterable[Position], colour: ColorRGBA
    ) -> Marker:
        scale, points = Vector3(x=2 * self._pixel), self.vertices(corners, Level.LINES)
        return self._marker(layer, index, Marker.LINE_STRIP, colour, scale=scale, points=points)

    def strokes(
        self,
        layer: str,
        ends: Iterable[Position],
        colour: ColorRGBA,
        level: Level,
        pixels: float,
        *,
        index: int = 0,
    ) -> Marker:
        """Join each pair of ends."""
        scale, points = Vector3(x=pixels * self._pixel), self.vertices(ends, level)
        return self._marker(layer, index, Marker.LINE_LIST, colour, scale=scale, points=points)

    def arrows(self, layer: str, poses: Iterable[Pose], colour: ColorRGBA, pixels: float) -> Marker:
        ends = []
        for pose in poses:
            tip = ahead(pose.position, pose.yaw, pixels * self._pixel)
            ends += [pose.position, tip]
            for turn in (-2.6, 2.6):
                ends += [tip, ahead(tip, pose.yaw + turn, 0.35 * pixels * self._pixel)]
        return self.strokes(layer, ends, colour, Level.LINES, 2.0)

    def dots(
        self, layer: str, points: list[Point], colours: list[ColorRGBA], pixels: float
    ) -> Marker:
        size = pixels * self._pixel
        scale = Vector3(x=size, y=size, z=size)
        return self._marker(
            layer, 0, Marker.SPHERE_LIST, GREY, scale=scale, points=points, colors=colours
        )

    def solid(
        self,
        layer: str,
        index: int,
        kind: int,
        at: Pose,
        metres: float,
        colour: ColorRGBA,
        level: Level,
    ) -> Marker:
        """Stand a cube or a cylinder on the floor."""
        scale = Vector3(x=float(metres), y=float(metres), z=max(level, 0.1) * self._step)
        marker = self._marker(layer, index, kind, colour, pose=pose_message(at), scale=scale)
        marker.pose.position.z = scale.z / 2
        return marker

    def fan(
        self, layer: str, index: int, centre: Position, rim: Sequence[Position], colour: ColorRGBA
    ) -> Marker:
        """Fill an outline that runs anticlockwise round its centre."""
        hub, *ends = self.vertices([centre, *rim], Level.FIELDS)
        points = [each for at, end in enumerate(ends) for each in (hub, ends[at - 1], end)]
        return self._triangles(layer, index, colour, points=points)

    def plates(self, layer: str, boxes: Iterable[Rectangle]) -> Marker:
        corners = [
            corner
            for west, south, east, north in boxes
            for third in ((east, south), (west, north))
            for corner in ((west, south), third, (east, north))
        ]
        points = self.vertices(corners, Level.PLATES)
        # RViz shades a triangle unless it has colours of its own.
        return self._triangles(layer, 0, WHITE, points=points, colors=[WHITE] * len(points))

    def text(
        self, layer: str, index: int, at: Position, words: str, colour: ColorRGBA, pixels: float
    ) -> Marker:
        # RViz takes scale.x as twice the width of a space, which is a metre or so if left at zero.
        scale = Vector3(x=2 * SPACE * pixels * self._pixel, z=pixels * self._pixel)
        marker = self._marker(
            layer, index, Marker.TEXT_VIEW_FACING, colour, scale=scale, text=words
        )
        (marker.pose.position,) = self.vertices([at], Level.TEXT)
        return marker

    def _triangles(self, layer: str, index: int, colour: ColorRGBA, **rest: Any) -> Marker:
        scale = Vector3(x=1.0, y=1.0, z=1.0)
        return self._marker(layer, index, Marker.TRIANGLE_LIST, colour, scale=scale, **rest)

    def _marker(self, layer: str, index: int, kind: int, colour: ColorRGBA, **rest: Any) -> Marker:
        return Marker(header=self._header, ns=layer, id=index, type=kind, color=colour, **rest)


def ahead(start: Position, yaw: float, metres: float) -> Position:
    return (start[0] + metres * math.cos(yaw), start[1] + metres * math.sin(yaw))
