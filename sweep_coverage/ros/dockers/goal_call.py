"""One goal at a time to an action server, never waited for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient

from sweep_coverage.model.event import ActionReply
from sweep_coverage.ros.nodes.node import FleetNode

Judge = Callable[[bool, Any], ActionReply]
"""Turns whether a goal succeeded, and its result, into a reply."""


class GoalCall:
    def __init__(self, node: FleetNode, kind: Any, name: str, judge: Judge) -> None:
        self._client, self._name, self._judge = ActionClient(node, kind, name), name, judge
        self._handle: Any = None
        self._reply: ActionReply | None = None
        self._number = self._cancelled = 0
        self._is_running = False

    def start(self, goal: Any) -> None:
        self.forget()
        if not self._client.server_is_ready():
            self._reply = ActionReply(False, f"nothing serves {self._name}")
            return
        self._is_running = True
        answer = self._client.send_goal_async(goal)
        answer.add_done_callback(partial(self._answered, self._number))

    def cancel(self) -> None:
        self._cancelled = self._number + 1
        if self._handle is not None:
            self._handle.cancel_goal_async()
            self._handle = None

    def forget(self) -> None:
        """Cancel the goal, and stop listening for its result."""
        self.cancel()
        self._number, self._reply, self._is_running = self._number + 1, None, False

    def take_reply(self) -> ActionReply | None:
        """Return how the goal ended, once."""
        if self._is_running and not self._client.server_is_ready():
            self.forget()
            return ActionReply(False, f"{self._name} went away")
        reply, self._reply = self._reply, None
        return reply

    def _answered(self, number: int, answer: Any) -> None:
        handle = answer.result()
        if not handle.accepted:
            self._end(number, ActionReply(False, f"{self._name} rejected the goal"))
            return
        if number < self._cancelled:
            handle.cancel_goal_async()
        else:
            self._handle = handle
        handle.get_result_async().add_done_callback(partial(self._ended, number))

    def _ended(self, number: int, answer: Any) -> None:
        response = answer.result()
        if response.status == GoalStatus.STATUS_CANCELED:
            self._end(number, ActionReply(False, "the goal was cancelled"))
        else:
            succeeded = response.status == GoalStatus.STATUS_SUCCEEDED
            self._end(number, self._judge(succeeded, response.result))

    def _end(self, number: int, reply: ActionReply) -> None:
        if number == self._number:
            self._reply, self._handle, self._is_running = reply, None, False
