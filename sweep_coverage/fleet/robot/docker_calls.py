"""One docking or undocking at a time, with its timeout."""

from __future__ import annotations

from typing import Literal

from sweep_coverage.fleet.robot.agent_io import DockCommand
from sweep_coverage.model.event import ActionReply
from sweep_coverage.model.geometry import Pose


class DockerCalls:
    """A call that is cancelled is still waited for: a Trigger service drives on regardless."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._running: DockCommand | None = None
        self._command: DockCommand | None = None
        self._deadline = 0.0
        self._is_cancelled = False

    @property
    def is_running(self) -> bool:
        return self._running is not None

    def start(self, time: float, kind: Literal["dock", "undock"], dock: Pose) -> None:
        self._running = self._command = DockCommand(kind, dock)
        self._deadline, self._is_cancelled = time + self._timeout, False

    def cancel(self) -> None:
        if self._running is not None and not self._is_cancelled:
            self._command, self._is_cancelled = DockCommand("cancel", self._running.dock), True

    def outcome(self, time: float, reply: ActionReply | None) -> ActionReply | None:
        """Return how the call has just ended. One that fails for being cancelled has no outcome."""
        if self._running is None or (reply is None and time < self._deadline):
            return None
        was_cancelled = self._is_cancelled
        if reply is None:
            self.cancel()
            reply = ActionReply(False, f"no result within {self._timeout:g} s")
        self._running = None
        return reply if reply.success or not was_cancelled else None

    def take_command(self) -> DockCommand | None:
        command, self._command = self._command, None
        return command
