"""What an operator can ask of the planner: its services, and RViz's Publish Point."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PointStamped
from std_srvs.srv import SetBool, Trigger

from sweep_coverage.fleet.station import edits
from sweep_coverage.fleet.station.coordinator import Coordinator, Reply
from sweep_coverage.formats.names import safe_name, shown
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.display.monitor import Monitor
from sweep_coverage.ros.nodes.background import Background
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.settings import PlannerSettings


class Commands:
    def __init__(
        self, node: FleetNode, coordinator: Coordinator, settings: PlannerSettings, monitor: Monitor
    ) -> None:
        self._monitor = monitor
        self._node = node
        self._coordinator = coordinator
        self._settings = settings
        self._reloads: deque[tuple[Background[Scenario], Any]] = deque()
        self._holdable: set[str] = set()
        for robot in coordinator.scenario.robots:
            self.offer_hold(robot.name)
        commands = {
            "pause": coordinator.pause,
            "resume": coordinator.resume_work,
            "stop": coordinator.stop,
            "home": coordinator.home,
            "save_points": coordinator.save_points,
        }
        for name, command in commands.items():
            node.create_service(Trigger, f"~/{name}", partial(self._serve, command))
        # Reading a map takes long, and the events executor cannot await inside a service. So the
        # executor's reply is held back, and sent once the files have been read in another thread.
        reload: Any = node.create_service(Trigger, "~/reload", lambda _, response: response)
        self._answer_reload, reload.send_response = reload.send_response, self._begin_reload
        node.every_real(0.1, self._finish_reload)
        node.listen(PointStamped, topics.CLICKED_POINT, self._add_point, qos.RELIABLE)

    def offer_hold(self, robot: str) -> None:
        """Open the service that holds one robot, unless it is open."""
        if robot not in self._holdable:
            self._holdable.add(robot)
            name = f"~/hold/{safe_name(robot)}"
            self._node.create_service(SetBool, name, partial(self._hold, robot))

    def _hold(
        self, robot: str, request: SetBool.Request, response: SetBool.Response
    ) -> SetBool.Response:
        reply = self._obey(lambda now: self._coordinator.hold(now, robot, is_held=request.data))
        response.success, response.message = reply.success, reply.message
        return response

    def _serve(
        self, command: Callable[[float], Reply], _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        reply = self._obey(command)
        response.success, response.message = reply.success, reply.message
        return response

    def _obey(self, command: Callable[[float], Reply]) -> Reply:
        try:
            reply = command(self._node.now())
        except Exception as error:  # No command is worth ending the run for.
            reply = Reply(False, str(error))
        if reply.success:
            self._node.get_logger().info(reply.message)
        else:
            self._node.get_logger().warning(reply.message)
        return reply

    def _begin_reload(self, _: Trigger.Response, caller: Any) -> None:
        self._reloads.append((Background(self._read_scenario), caller))

    def _read_scenario(self) -> Scenario:
        return edits.read_again(self._settings.scenario, self._coordinator.scenario)

    def _finish_reload(self) -> None:
        if self._reloads and self._reloads[0][0].future.done():
            reading, caller = self._reloads.popleft()
            response = self._serve(
                lambda now: self._coordinator.reload(now, reading.future.result()),
                Trigger.Request(),
                Trigger.Response(),
            )
            self._answer_reload(response, caller)

    def _add_point(self, click: PointStamped) -> None:
        if (frame := click.header.frame_id.lstrip("/")) not in ("", self._settings.map_frame):
            raise InputError(f"its frame is {shown(frame)}, not {shown(self._settings.map_frame)}")
        place = (click.point.x, click.point.y)
        reply = self._obey(lambda now: self._coordinator.add_point(now, *place))
        self._monitor.answer_click(place, reply)
