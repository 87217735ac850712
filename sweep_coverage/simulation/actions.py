"""The services that simulated robots call at points."""

from __future__ import annotations

from collections.abc import Iterable

from sweep_coverage.fleet.robot.agent_io import ActionCall
from sweep_coverage.fleet.robot.point_actions import NO_ACTION
from sweep_coverage.model.event import ActionReply
from sweep_coverage.model.scenario import Fault, Scenario


def actions_of(scenario: Scenario) -> tuple[str, ...]:
    """Return the actions that points name. Every simulated robot has them all."""
    return tuple(sorted({at.action for at in scenario.points if at.action} - {NO_ACTION}))


def simulated_reply(robot: str, call: ActionCall, faults: Iterable[Fault]) -> ActionReply:
    """An action succeeds at once, unless one of the faults in force strikes it."""
    for fault in faults:
        is_struck = fault.robot in (None, robot) and fault.point in (None, call.point)
        if fault.kind == "action" and is_struck:
            return ActionReply(False, "a simulated fault")
    return ActionReply(True, f"simulated {call.action} at {call.point}")
