"""The action at each point. A visit counts only once its action has succeeded."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from sweep_coverage.fleet.robot.agent_io import ActionCall
from sweep_coverage.formats.records import LONGEST_STRING
from sweep_coverage.model.event import ActionReply, Event
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.plan import Mission

NO_ACTION = "none"
"""As a point's action, it leaves out the robot's default one too."""
RETRY_AFTER = 1.0
LEFT_POINT = 0.5
"""Metres from where it arrived at which a robot has been taken away from its point."""


@dataclass(frozen=True, slots=True)
class ActionRules:
    """What a robot lets missions call. ``default`` is for the points that name nothing."""

    allowed: Collection[str] = ()
    default: str | None = None
    timeout: float = 30.0
    tries: int = 3
    allows_any: bool = False
    """For simulated robots, since a scenario may gain an action while it runs."""

    def allows(self, action: str) -> bool:
        return self.allows_any or action == self.default or action in self.allowed


NO_ACTIONS = ActionRules()


class PointActions:
    """Holds each visit back for its action's reply. Every try that fails is an incident."""

    def __init__(self, rules: ActionRules, report: Callable[[Event], None]) -> None:
        self.waiting: deque[tuple[Event, str]] = deque()
        """Each visit that is not yet settled, with its action."""
        self._unknown = ""
        self._failing: dict[str, str] = {}
        """How each action last failed, until it succeeds again."""
        self._rules, self._report = rules, report
        self._asked: float | None = None
        self._failures, self._retry_at = 0, -math.inf

    @property
    def warning(self) -> str:
        return "; ".join(filter(None, (self._unknown, *self._failing.values())))

    def assign(self, mission: Mission | None) -> None:
        named = {at.action for at in mission.waypoints if at.action} if mission else set()
        unknown = sorted(name for name in named - {NO_ACTION} if not self._rules.allows(name))
        self._unknown = _not_allowed(", ".join(unknown)) if unknown else ""

    def visit(self, visit: Event, action: str | None) -> None:
        action = action or self._rules.default
        if action is None or action == NO_ACTION:
            self._report(visit)
        elif self._rules.allows(action):
            self.waiting.append((visit, action))
        else:
            self._fail(visit, ActionReply(False, _not_allowed(action)), "no call was made")

    def step(
        self, time: float, run_time: float, reply: ActionReply | None, position: Position | None
    ) -> ActionCall | None:
        """Take a reply, and return the next call. Give no position while none may be made."""
        if self._asked is not None:
            if reply is None and time - self._asked >= self._rules.timeout:
                reply = ActionReply(False, f"no reply within {self._rules.timeout:g} s")
            if reply is None:
                return None
            self._take(time, _readable(reply))
        if not self.waiting or position is None or time < self._retry_at:
            return None
        visit, action = self.waiting[0]
        if math.dist(position, (visit.x or 0.0, visit.y or 0.0)) > LEFT_POINT:
            self.abandon("the robot was moved off the point")
            return None
        self._asked, self.waiting[0] = time, (replace(visit, time=run_time), action)
        return ActionCall(action, visit.point or "")

    def abandon(self, why: str) -> None:
        while self.waiting:
            visit, action = self.waiting.popleft()
            self._fail(visit, ActionReply(False, why), f"{action} was given up")
        self._asked, self._failures = None, 0

    def _take(self, time: float, reply: ActionReply) -> None:
        (visit, action), tries = self.waiting[0], self._rules.tries
        self._asked = None
        if reply.success:
            self._failing.pop(action, None)
            self._report(replace(visit, action=reply))
        else:
            self._failing[action] = f"{action} failed at {visit.point}: {reply.message[:100]}"
            self._failures += 1
            self._fail(visit, reply, f"{action[:200]} failed, try {self._failures} of {tries}")
        if reply.success or self._failures >= tries:
            self.waiting.popleft()
            self._failures = 0
        else:
            self._retry_at = time + RETRY_AFTER

    def _fail(self, visit: Event, reply: ActionReply, what: str) -> None:
        detail = f"{what[:300]}: {reply.message[:300] or 'it gave no reason'}"
        self._report(replace(visit, kind="action_failed", action=reply, detail=detail))


def _not_allowed(action: str) -> str:
    return f"the robot's actions parameter does not list {action[:200]}"


def _readable(reply: ActionReply) -> ActionReply:
    return replace(reply, message=reply.message[:LONGEST_STRING].encode(errors="replace").decode())
