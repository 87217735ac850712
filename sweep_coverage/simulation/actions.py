"""The services that simulated robots call at points."""

from __future__ import annotations

from collections.abc import Iterable

from sweep_coverage.model.event import ActionReply
from sweep_coverage.model.scenario import Fault


def simulated_reply(robot: str, point: str, faults: Iterable[Fault]) -> ActionReply:
    """An action succeeds at once, unless one of the faults in force strikes it."""
    for fault in faults:
        is_struck = fault.robot in (None, robot) and fault.point in (None, point)
        if fault.kind == "action" and is_struck:
            return ActionReply(False, "a simulated fault")
    return ActionReply(True, f"simulated at {point}")
