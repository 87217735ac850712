"""A robot's state, and the same in words."""

from __future__ import annotations

from typing import TypeAlias

from sweep_coverage.fleet.messages import Assignment, Refusal, RobotState, StandOrder
from sweep_coverage.fleet.robot.duty import Duty
from sweep_coverage.model.task import TASKS

Explained: TypeAlias = tuple[RobotState, str]

STALLED: Explained = ("stalled", "stalled: it does not move when told to")
STAND_ORDERS: dict[StandOrder, Explained] = {
    "held": ("held", "held by the operator"),
    "removed": ("held", "held: it is no longer in the scenario"),
    "in_wall": ("bad_pose", "its pose is in a wall or a keep-out zone"),
    "misplaced": ("bad_pose", "its pose jumped, and its laser shows that it has not moved"),
}
STANDING_ERRANDS: dict[str | None, Explained] = {
    "charge": ("charging", "charging"),
    "rest": ("waiting", "waiting for a charger"),
}
"""A robot at the end of one of these does not make way for others."""
OPERATOR_STATES: tuple[RobotState, ...] = ("paused", "stopped", "held")
"""Those in which a person may take the robot over."""

_PILOT_STATES: dict[str, Explained] = {
    "no_pose": ("no_pose", "no pose"),
    "no_mission": ("no_mission", "no mission: standing by"),
    "held": ("waiting", "standing by"),
    "departing": ("waiting", "waiting for its time to set off"),
    "turning": ("driving", "turning to the heading wanted here"),
    "dwelling": ("dwelling", "dwelling at a point"),
    "waiting_for_clearance": ("waiting", "waiting for the planner to clear the way"),
    "blocked": ("blocked", "blocked by an obstacle"),
    "arrived": ("arrived", "at the end of its route"),
}
_ERRANDS = {
    "charge": "driving to a charger",
    "rest": "driving home to wait for a charger",
    "home": "driving home",
}


def explain_pilot(
    state: str, waiting_for: str | None, assignment: Assignment, refusal: Refusal | None, duty: Duty
) -> Explained:
    """Describe a robot that nothing holds back."""
    if state == "driving":
        return "driving", _ERRANDS.get(assignment.purpose, "driving")
    if state == "waiting_for_robot":
        return "waiting", f"waiting for another robot, {waiting_for}"
    if state == "no_mission" and refusal is not None:
        return "refused", f"refused its mission: {refusal.cause}"
    if state == "arrived" and assignment.purpose == "home":
        return "arrived", "at home"
    if state in ("arrived", "no_mission") and TASKS[assignment.task].works_shifts:
        return ("awake", "awake") if duty.awake else ("asleep", "asleep")
    if state == "arrived" and duty.post is not None:
        return "posted", "holding its post"
    return _PILOT_STATES[state]
