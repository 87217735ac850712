"""The Trigger services that a robot calls at points, to take a photo or a reading."""

from __future__ import annotations

from collections.abc import Mapping

from std_msgs.msg import String
from std_srvs.srv import Trigger

from sweep_coverage.fleet.robot.agent_io import ActionCall
from sweep_coverage.fleet.timing import EARLY
from sweep_coverage.model.event import ActionReply
from sweep_coverage.ros import qos
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.trigger_call import TriggerCall

HEAD_START = 0.1
"""Seconds by which a point's name goes out ahead of the call, whose request cannot hold it."""


class PointServices:
    """One call at a time. The agent keeps the time, so a late reply is simply never taken."""

    def __init__(
        self, node: FleetNode, services: Mapping[str | None, str], point_topic: str
    ) -> None:
        """``services`` has the full name of each action's service, and under None any other's."""
        self._calls = {
            action: TriggerCall(node.create_client(Trigger, service))
            for action, service in services.items()
        }
        self._points = node.create_publisher(String, point_topic, qos.LATCHED)
        self._current: TriggerCall | None = None
        self._due: float | None = None

    def call(self, now: float, call: ActionCall) -> None:
        if self._current is not None:
            self._current.forget()
        self._points.publish(String(data=call.point))
        self._current = self._calls.get(call.action) or self._calls[None]
        self._due = now + HEAD_START - EARLY

    def take_reply(self, now: float) -> ActionReply | None:
        """Return the answer to the last call, once."""
        if self._current is None:
            return None
        if self._due is not None and now >= self._due:
            self._due = None
            self._current.start()
        return self._current.take_reply()
