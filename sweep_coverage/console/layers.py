"""The parts of the page's map that seldom change. A viewer fetches each when its revision does."""

from __future__ import annotations

import math
import secrets
import time
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from sweep_coverage.console.point_status import STATUSES, limits_of
from sweep_coverage.console.state import Payload, point_json
from sweep_coverage.fleet.station.snapshot import Snapshot
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.report import palette
from sweep_coverage.report.heat import heat_now
from sweep_coverage.report.html.scene import placed_image, site_layer
from sweep_coverage.report.shapes import extent, field_of_view, route_line

MOST_VIEWS = 500
"""Past this many sensors, cover is drawn as plain disks."""
SAME_POST = 0.25
HEAT_PERIOD = 1.9
"""The least real seconds between two pictures of an area's floor."""


class _Same:
    """Equal to another only where it wraps the very same objects, which is quick to tell."""

    def __init__(self, *things: object) -> None:
        self._things = things

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and list(map(id, self._things)) == list(
            map(id, other._things)
        )


class _Layer:
    def __init__(self, key: object, make: Callable[[], dict[str, Any]]) -> None:
        self.key, self.revision = key, secrets.token_hex(4)
        self._make = make
        self._payload: Payload | None = None

    def payload(self) -> Payload:
        self._payload = self._payload or Payload(self._make() | {"revision": self.revision})
        return self._payload


class Layers:
    def __init__(self) -> None:
        self.named: dict[str, _Layer] = {}
        self._scenario: Scenario | None = None
        self._posts: dict[str, Position] = {}
        self._floor: object = None
        self._heat_due = 0.0

    def revisions(self, snapshot: Snapshot) -> dict[str, str]:
        """Bring the layers up to a snapshot. None is built until it is fetched."""
        scenario, robots = snapshot.scenario, snapshot.robots
        if scenario is not self._scenario:
            self._scenario, self._view_from = scenario, _views_in(scenario)
        missions, view_from = [robot.mission for robot in robots], self._view_from
        posts = self._posts = {
            robot.name: _steady(self._posts.get(robot.name), robot.pose.position)
            for robot in robots
            if robot.awake and robot.pose
        }
        outlined = posts if scenario.map and scenario.sensing and len(posts) <= MOST_VIEWS else {}
        if time.monotonic() >= self._heat_due:
            self._floor, self._heat_due = snapshot.floor, time.monotonic() + HEAT_PERIOD
        wanted: dict[str, tuple[object, Callable[[], dict[str, Any]]]] = {
            "site": (_Same(scenario), lambda: _site(scenario)),
            "points": ((_Same(scenario), snapshot.limits), lambda: _points(snapshot)),
            "floor": (_Same(self._floor), lambda: _heat(snapshot)),
            "routes": (_Same(*missions), lambda: {"routes": routes_json(missions)}),
            "cover": (
                (_Same(scenario), posts),
                lambda: {"views": [(name, view_from(*post)) for name, post in outlined.items()]},
            ),
        }
        for name, (key, make) in wanted.items():
            if name not in self.named or self.named[name].key != key:
                self.named[name] = _Layer(key, make)
        return {name: layer.revision for name, layer in self.named.items()}


def routes_json(missions: Iterable[Mission | None]) -> list[dict[str, Any]]:
    """Return each distinct route once, with the robots that follow it."""
    routes: dict[object, dict[str, Any]] = {}
    for mission in filter(None, missions):
        corners = mission.waypoints
        key = (len(corners), corners[:: len(corners) // 32 + 1], corners[-1:])
        if key not in routes:
            line = route_line(mission).round(2).tolist()
            order = [] if mission.loop else [at.point for at in corners if at.point is not None]
            routes[key] = {"robots": [], "line": line, "order": order}
        routes[key]["robots"].append(mission.robot)
    return list(routes.values())


def _site(scenario: Scenario) -> dict[str, Any]:
    task = TASKS[scenario.task]
    low, high = extent(scenario, Plan(scenario.task, "", 0.0, 0.0, scenario.points, ()))
    others = [robot.start.position for robot in scenario.robots if robot.start]
    others += [(charger.x, charger.y) for charger in scenario.chargers]
    corners = np.array([low, high, *others])
    return site_layer(scenario) | {
        "low": corners.min(axis=0).tolist(),
        "span": np.ptp(corners, axis=0).tolist(),
        "duty": task.duty,
        "weighs_points": task.weighs_points,
        "has_limits": scenario.has_limits,
        "colours": palette.ROBOT_COLOURS,
        "statuses": STATUSES,
    }


def _points(snapshot: Snapshot) -> dict[str, Any]:
    points = zip(snapshot.scenario.given_points, limits_of(snapshot), strict=True)
    return {
        "points": [point_json(at) | {"weight": at.weight, "limit": limit} for at, limit in points]
    }


def _heat(snapshot: Snapshot) -> dict[str, Any]:
    if (heat := heat_now(snapshot)) is None:
        return {"images": [], "legend": []}
    return {"images": [placed_image(heat.floor.grid, heat.image())], "legend": heat.legend}


def _views_in(scenario: Scenario) -> Callable[[float, float], list[list[float]]]:
    @lru_cache(maxsize=2 * MOST_VIEWS)
    def view_from(x: float, y: float) -> list[list[float]]:
        return list(field_of_view(scenario, np.array([x, y])).round(2).tolist())

    return view_from


def _steady(shown: Position | None, now: Position) -> Position:
    """Keep pose noise from changing the layer."""
    return shown if shown and math.dist(shown, now) < SAME_POST else now
