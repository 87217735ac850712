"""When an agent stops commanding its robot, so that teleop or a docker can."""

from __future__ import annotations

import math

from sweep_coverage.fleet.robot.states import OPERATOR_STATES, Explained

STOPPING = 0.5
"""Seconds of zero commands that come first, so that losing one does no harm."""


class Handover:
    def __init__(self) -> None:
        self.has_let_go = False
        self._lets_go_at = math.inf

    def step(self, time: float, order: Explained | None, is_at_dock: bool, moves: bool) -> bool:
        """``order`` is the planner's cause to stand. A lost link takes no robot from a person."""
        is_wanted = is_at_dock or (
            order is not None
            and (order[0] in OPERATOR_STATES or (self.has_let_go and order[0] == "no_link"))
        )
        if is_wanted and not moves:
            self._lets_go_at = min(self._lets_go_at, time + STOPPING)
        else:
            self._lets_go_at = math.inf
        self.has_let_go = time >= self._lets_go_at
        return self.has_let_go
