"""What the planner publishes for people to watch: the map, the markers and diagnostics."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial

from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from sweep_coverage.fleet.station.coordinator import Reply
from sweep_coverage.fleet.station.snapshot import Snapshot
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.conversions import FARTHEST, grid_message
from sweep_coverage.ros.display import diagnostics
from sweep_coverage.ros.display.markers import RefusedClick, Scene
from sweep_coverage.ros.nodes.node import FleetNode

FRAME_PERIOD = 0.2
REFUSAL_SECONDS = 8.0
DISABLED = ("stalled", "bad_pose", "dock_failed")
MOST_ALARMS = 50
MARKERS_A_SECOND = 600
VERTICES_A_SECOND = 5000
"""A large fleet or site is drawn less often, so that each costs no more than this."""


class MarkerStream:
    """Decides which markers are due, and deletes those that are no longer drawn."""

    def __init__(self, frame: str) -> None:
        self._frame = frame
        self._scene: Scene | None = None
        self._shown: dict[str, set[tuple[str, int]]] = {}
        self._due: dict[str, float] = {}
        self._refusal: RefusedClick | None = None
        self._refused_at = 0.0

    def show_refusal(self, now: float, refusal: RefusedClick | None) -> None:
        self._refusal, self._refused_at = refusal, now
        self._due.pop("fleet", None)

    def start_afresh(self) -> None:
        self._scene = None

    def update(self, now: float, snapshot: Snapshot) -> list[Marker]:
        header, markers = Header(frame_id=self._frame), []
        if self._scene is None or self._scene.scenario is not snapshot.scenario:
            self._scene, self._shown, self._due = Scene(snapshot.scenario, self._frame), {}, {}
            markers.append(Marker(header=header, action=Marker.DELETEALL))
        refusal = self._refusal if now < self._refused_at + REFUSAL_SECONDS else None
        parts: dict[str, Callable[[Snapshot], Iterator[Marker]]] = {
            "site": self._scene.site,
            "floor": self._scene.floor,
            "sensors": self._scene.sensors,
            "fleet": partial(self._scene.fleet, refusal=refusal),
        }
        for part, draw in parts.items():
            if now < self._due.get(part, now):
                continue
            drawn = list(draw(snapshot))
            shown = {(marker.ns, marker.id) for marker in drawn}
            for layer, index in sorted(self._shown.get(part, shown) - shown):
                markers.append(Marker(header=header, ns=layer, id=index, action=Marker.DELETE))
            vertices = sum(len(marker.points) for marker in drawn)
            self._due[part] = now + max(len(drawn) / MARKERS_A_SECOND, vertices / VERTICES_A_SECOND)
            self._shown[part] = shown
            markers += drawn
        return markers


class Monitor:
    """Markers are made only while someone subscribes to them."""

    def __init__(self, node: FleetNode, frame: str, snapshot: Callable[[], Snapshot]) -> None:
        self._frame = frame
        self._snapshot = snapshot
        self._stream = MarkerStream(frame)
        self._watchers = 0
        self._published_map: OccupancyMap | None = None
        self._markers = node.create_publisher(MarkerArray, topics.MARKERS, qos.LATCHED)
        self._map = node.create_publisher(OccupancyGrid, topics.MAP, qos.LATCHED)
        self._diagnostics = diagnostics.Diagnostics(node)
        node.every_real(FRAME_PERIOD, self._draw)
        node.every_real(1.0, self._report)

    def answer_click(self, position: Position, reply: Reply) -> None:
        """Show for a while why a click added no point. One that did shows as the point."""
        is_drawable = all(abs(metres) < FARTHEST for metres in position)
        refusal = (
            RefusedClick(position, reply.message) if is_drawable and not reply.success else None
        )
        self._stream.show_refusal(time.monotonic(), refusal)

    def _draw(self) -> None:
        watchers, self._watchers = self._watchers, self._markers.get_subscription_count()
        if self._watchers > watchers:
            self._stream.start_afresh()
        if self._watchers and (markers := self._stream.update(time.monotonic(), self._snapshot())):
            self._markers.publish(MarkerArray(markers=markers))

    def _report(self) -> None:
        snapshot, status = self._snapshot(), self._diagnostics.status
        if (site_map := snapshot.scenario.map) and site_map is not self._published_map:
            self._map.publish(grid_message(site_map, Header(frame_id=self._frame)))
            self._published_map = site_map
        silent = [robot.name for robot in snapshot.robots if robot.silent]
        disabled = [robot for robot in snapshot.robots if robot.state in DISABLED]
        is_well = snapshot.plan is not None and not (silent or disabled or snapshot.blocked)
        values = {
            "mode": snapshot.mode,
            "plan": snapshot.plan_number,
            "robots": len(snapshot.robots),
            "silent robots": len(silent),
            "blocked points": len(snapshot.blocked),
            "alarms": len(snapshot.alarms),
        }
        level = diagnostics.OK if is_well else diagnostics.WARN
        level = diagnostics.ERROR if snapshot.alarms else level
        self._diagnostics.publish(
            [status("fleet", level, snapshot.headline, values)]
            + [status(name, diagnostics.STALE, "silent") for name in silent]
            + [status(robot.name, diagnostics.ERROR, robot.reason) for robot in disabled]
            + [
                status(
                    " ".join(filter(None, (at.kind, at.robot, at.point))),
                    diagnostics.ERROR,
                    at.detail,
                )
                for at in snapshot.alarms[:MOST_ALARMS]
            ]
        )
