"""The node on the base station: it hosts the ``fleet.Coordinator``, and solves beside it."""

from __future__ import annotations

import threading
from collections import deque
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from std_msgs.msg import String

from sweep_coverage.console.opening import ConsoleOptions, open_console
from sweep_coverage.fleet import wire
from sweep_coverage.fleet.messages import Assignment, Status
from sweep_coverage.fleet.station.coordinator import Coordinator
from sweep_coverage.formats.run.summary import Summary
from sweep_coverage.model.event import INCIDENT_KINDS, Event
from sweep_coverage.ros import qos
from sweep_coverage.ros.display.monitor import Monitor
from sweep_coverage.ros.nodes.background import Background
from sweep_coverage.ros.nodes.commands import Commands
from sweep_coverage.ros.nodes.mission_topics import MissionTopics
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.runs import fresh_folder, open_run
from sweep_coverage.ros.nodes.spinning import run_node
from sweep_coverage.ros.settings import PlannerSettings

if TYPE_CHECKING:
    from sweep_coverage.console.service import Console

STEP = 0.1
OVERDUE = 2.5 * STEP
SOLVER_GRACE = 2.0
"""Seconds that a solver gets to wind up when the node closes."""
NEWS = INCIDENT_KINDS | {
    "plan",
    "settled",
    "returned",
    "joined",
    "unblocked",
    "recalled",
    "recovered",
    "obstacle",
    "obstacle_gone",
    "hours_began",
    "hours_ended",
}
"""The kinds of event that go into the node's log as well as the run's."""


class PlannerNode(FleetNode):
    """Given a coordinator, it leaves the run folder and all printing to its caller."""

    summary: Summary | None = None

    def __init__(
        self, coordinator: Coordinator | None = None, console: Console | None = None, **options: Any
    ) -> None:
        super().__init__("planner", **options)
        self.settings = settings = self.declare_settings(PlannerSettings)
        port = settings.console if settings.console >= 0 else None
        self.console = console or open_console(
            ConsoleOptions(
                port,
                settings.console_host,
                settings.webhook,
                settings.scenario,
                settings.simulated or self.is_simulated,
            )
        )
        if coordinator is None:
            folder = Path(settings.output).expanduser()
            folder = folder if settings.output else fresh_folder(settings.scenario)
            coordinator = open_run(settings, folder, is_simulated=self.is_simulated)
            self.get_logger().info(f"run folder: {folder.resolve()}")
        self.coordinator = coordinator
        self._solving: Background[Any] | None = None
        self._stop_solving = threading.Event()
        self._stepped_at = 0.0
        self._backlog: deque[str] = deque(maxlen=2 * len(coordinator.scenario.robots) + 20)
        self._missions = MissionTopics(self, settings.map_frame)
        self._control = self.create_publisher(String, wire.CONTROL_TOPIC, qos.REPEATED)
        for robot in coordinator.scenario.robots:
            self._missions.open(robot.name)
        self.listen(String, wire.STATUS_TOPIC, partial(self._hear, Status), qos.REPEATED)
        self.listen(String, wire.EVENTS_TOPIC, partial(self._hear, Event), qos.RELIABLE)
        monitor = Monitor(self, settings.map_frame, coordinator.snapshot)
        self._commands = Commands(self, coordinator, settings, monitor)
        self.every(STEP, self._step)
        if self.console is not None:
            self.console.start(coordinator)
            self.every_real(STEP, self._serve_console)

    @property
    def is_solving(self) -> bool:
        return self._solving is not None

    def close(self) -> None:
        self._stop_solving.set()
        self.summary = self.coordinator.close(self.now())
        if self.coordinator.plan is not None:
            self.get_logger().info(self.coordinator.snapshot().headline)
        if self.console is not None:
            self.console.close()
        if self._solving:
            self._solving.wait(SOLVER_GRACE)

    def _serve_console(self) -> None:
        assert self.console is not None
        self.console.serve(self.now())

    def _hear(self, kind: type[Status | Event], message: String) -> None:
        """When overloaded, keep only the newest statuses, or they would starve the steps."""
        now = self.now()
        if kind is Status and now - self._stepped_at > OVERDUE:
            self._backlog.append(message.data)
        elif now:  # Simulated time reads zero until its first tick comes.
            self.coordinator.receive_text(now, message.data, kind)

    def _step(self) -> None:
        if self.finished:
            return
        now, coordinator, settings = self.now(), self.coordinator, self.settings
        self._stepped_at = now
        while self._backlog:
            coordinator.receive_text(now, self._backlog.popleft(), Status)
        if self._solving and self._solving.future.done():
            outcome, self._solving = self._solving.future.result(), None
            coordinator.adopt(now, outcome)
            if coordinator.plan is None and outcome.error:
                self.finished, self.failure = True, outcome.error
                return
        output = coordinator.step(now)
        for message in output.messages:
            if isinstance(message, Assignment):
                self._missions.queue(message)
                self._commands.offer_hold(message.robot)
            else:
                message.simulated = settings.simulated
                self._control.publish(String(data=wire.encode(message)))
        self._missions.publish_some()
        for event in output.events:
            self._log(event)
        if output.request:
            self._solving = Background(
                partial(
                    output.request.solve,
                    algorithm=settings.algorithm or None,
                    time_limit=settings.time_limit or None,
                    seed=settings.seed,
                    stop=self._stop_solving,
                )
            )
        if settings.duration and coordinator.plan is not None:
            self.finished = coordinator.finished or coordinator.time >= settings.duration

    def _log(self, event: Event) -> None:
        if event.kind not in NEWS:
            return
        about = " ".join(filter(None, (event.kind.replace("_", " "), event.robot, event.point)))
        line = f"{event.time:.1f} s: {about}" + (f": {event.detail}" if event.detail else "")
        if event.kind in INCIDENT_KINDS:
            self.get_logger().warning(line)
        else:
            self.get_logger().info(line)


def main() -> int:
    return run_node(PlannerNode)
