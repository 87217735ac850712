"""The Trigger service that a robot calls at each point, to take a photo or a reading."""

from __future__ import annotations

from rclpy.task import Future
from std_srvs.srv import Trigger

from sweep_coverage.model.event import ActionReply
from sweep_coverage.ros.nodes.node import FleetNode


class PointService:
    """One call at a time. The agent keeps the time, so a late reply is simply never taken."""

    def __init__(self, node: FleetNode, service: str) -> None:
        self._client = node.create_client(Trigger, service)
        self._call: Future | None = None
        self._refusal: ActionReply | None = None

    def call(self) -> None:
        if self._call is not None:
            self._client.remove_pending_request(self._call)
            self._call = None
        if self._client.service_is_ready():
            self._call = self._client.call_async(Trigger.Request())
        else:
            self._refusal = ActionReply(False, f"nothing serves {self._client.service_name}")

    def take_reply(self) -> ActionReply | None:
        """Return the answer to the last call, once."""
        reply, self._refusal = self._refusal, None
        if self._call is not None and self._call.done():
            response, self._call = self._call.result(), None
            reply = ActionReply(response.success, response.message)
        return reply
