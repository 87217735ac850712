"""A call of a Trigger service that is never waited for."""

from __future__ import annotations

from rclpy.client import Client
from rclpy.task import Future
from std_srvs.srv import Trigger

from sweep_coverage.model.event import ActionReply


class TriggerCall:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._call: Future | None = None
        self._refusal: ActionReply | None = None

    def start(self) -> None:
        self.forget()
        if self._client.service_is_ready():
            self._call = self._client.call_async(Trigger.Request())
        else:
            self._refusal = ActionReply(False, f"nothing serves {self._client.service_name}")

    def forget(self) -> None:
        """Stop listening for the reply. A service cannot be cancelled."""
        if self._call is not None:
            self._client.remove_pending_request(self._call)
        self._call = self._refusal = None

    def take_reply(self) -> ActionReply | None:
        """Return the reply, once."""
        reply, self._refusal = self._refusal, None
        if self._call is not None and self._call.done():
            response, self._call = self._call.result(), None
            reply = ActionReply(response.success, response.message)
        return reply
