"""Getting onto a dock and off it. A docker drives; this decides when, and what a failure means.

From asking to dock until it has undocked, the robot keeps the lane between the dock and its staging
place. Its laser and pose may be quiet for all that time.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sweep_coverage.fleet.messages import Assignment, staging_place
from sweep_coverage.fleet.robot.agent_io import DockCommand, Senses
from sweep_coverage.fleet.robot.docker_calls import DockerCalls
from sweep_coverage.fleet.robot.pilot.pilot import Pilot
from sweep_coverage.fleet.robot.planner_link import PlannerLink
from sweep_coverage.fleet.robot.states import Explained
from sweep_coverage.model.event import ActionReply
from sweep_coverage.model.geometry import Pose

Phase: TypeAlias = Literal["away", "facing", "docking", "docked", "undocking", "waking"]

ON_DOCK = 0.3
"""Metres from a dock within which a place is that dock's."""
OFF_DOCK = 0.5
"""Metres from where it docked at which a robot has been taken off."""
SENSOR_LAG = 3.0
"""Seconds for which a dock sensor may still give its old reading."""
RETRY_AFTER, REST = 2.0, 60.0
"""Seconds between tries, and between rounds of tries."""
LANE_PATIENCE = 60.0
WAKING = 15.0
"""Seconds that a laser and a localiser get to start again, after undocking."""


@dataclass(frozen=True, slots=True)
class DockRules:
    timeout: float = 120.0
    tries: int = 3


class Docking:
    """The docking of a robot that begins it ``staging`` metres short of the dock."""

    def __init__(self, staging: float, rules: DockRules, pilot: Pilot, link: PlannerLink) -> None:
        self.phase: Phase = "away"
        self.last_pose: Pose | None = None
        """It stands in for the pose while the robot is at a dock."""
        self.incident = ""
        """Why docking has just been given up. The agent reports it, and empties this."""
        self._staging, self._tries, self._pilot, self._link = staging, rules.tries, pilot, link
        self._calls = DockerCalls(rules.timeout)
        self._assignment: Assignment | None = None
        self._dock = self._docked_at = Pose(0.0, 0.0)
        self._since = self._retry_at = self._sensed_at = -math.inf
        self._failures, self._given_up = 0, ""
        self._is_new = True

    @property
    def is_at_dock(self) -> bool:
        """Whether the pilot must leave the robot alone."""
        return self.phase not in ("away", "facing")

    @property
    def has_arrived(self) -> bool:
        """Whether the robot is docked where its mission ends."""
        return self.phase == "docked" and self._is_bound_here()

    @property
    def warning(self) -> str:
        charger = self._assignment.dock if self._assignment else None
        if charger is None or charger.yaw is not None:
            return ""
        return f"the charger {charger.name} has no yaw, so it has no staging place"

    def assign(self, assignment: Assignment) -> None:
        self._assignment = assignment
        if not self.is_at_dock:
            self.phase, self._failures, self._given_up = "away", 0, ""
            self._retry_at = -math.inf

    def step(
        self, time: float, pose: Pose | None, senses: Senses, *, may_move: bool, has_let_go: bool
    ) -> DockCommand | None:
        """Return what to tell the docker. ``may_move`` is the planner's and the operator's word."""
        self.last_pose = pose or self.last_pose
        if not self.is_at_dock:
            self._notice_dock(time, pose, senses.is_docked)
        if self.phase == "docked":
            self._stay(time, pose, senses.is_docked, may_move)
        elif self.phase in ("docking", "undocking"):
            self._move(time, senses, may_move, has_let_go)
        return self._calls.take_command()

    def wake(self, time: float, *, has_senses: bool) -> None:
        if self.phase == "waking" and (has_senses or time >= self._since + WAKING):
            self._enter(time, "away")

    def arrive(self, time: float, pose: Pose) -> None:
        """Go on from the staging place, where the pilot has brought the robot."""
        charger = self._assignment.dock if self._assignment else None
        if charger is None or time < self._retry_at:
            return
        self._dock = Pose(charger.x, charger.y, pose.yaw if charger.yaw is None else charger.yaw)
        self._given_up = ""
        if self.phase == "away":
            self._pilot.face(self._dock.yaw)
        self._enter(time, "facing" if self.phase == "away" else "docking")

    def explain(self, time: float, pilot_state: str) -> Explained | None:
        """Return the robot's state, unless docking has no part in it."""
        assignment = self._assignment
        if self.phase == "docked":
            if self._given_up and time < self._retry_at:
                return "stalled", f"stalled: {self._given_up}"
            is_charging = self.has_arrived and assignment and assignment.purpose == "charge"
            return ("charging", "charging") if is_charging else ("docked", "docked")
        if self.phase == "waking":
            return "undocking", "undocked: waiting for its pose and its laser"
        if self.is_at_dock:
            waits = "" if self._calls.is_running else ": waiting for the lane to its dock"
            return ("docking" if self.phase == "docking" else "undocking"), self.phase + waits
        if not (assignment and assignment.dock):
            return None
        if self._given_up and pilot_state == "arrived":
            return "dock_failed", self._given_up
        if pilot_state in ("arrived", "turning") or (self._failures and pilot_state == "driving"):
            return "docking", f"lining up with {assignment.dock.name}"
        return None

    def _notice_dock(self, time: float, pose: Pose | None, is_docked: bool | None) -> None:
        """A robot with no dock sensor is taken to be docked if its agent starts on a charger."""
        charger, home = self._link.at_charger, self._assignment and self._assignment.body.start
        is_guess = is_docked is None and self._is_new and charger is not None
        self._is_new &= not self._link.is_up(time) or (pose is None and charger is None)
        if not (is_guess or (is_docked and time >= self._sensed_at + SENSOR_LAG)):
            return
        if charger is not None:
            known = self.last_pose or home
            yaw = charger.yaw if charger.yaw is not None else known.yaw if known else 0.0
            dock = Pose(charger.x, charger.y, yaw)
        elif (place := self.last_pose or home) and self._link.is_up(time):
            dock = place
        else:
            return
        if pose is None or math.dist(pose.position, dock.position) <= ON_DOCK:
            self._dock = dock
            self._settle(time, pose)

    def _stay(self, time: float, pose: Pose | None, is_docked: bool | None, may_move: bool) -> None:
        if is_docked is not False:
            self._sensed_at = time
        is_moved = pose and math.dist(pose.position, self._docked_at.position) > OFF_DOCK
        if (is_moved and not is_docked) or time >= self._sensed_at + SENSOR_LAG:
            self._enter(time, "waking")
        elif may_move and time >= self._retry_at and self._must_leave():
            self._given_up = ""
            self._enter(time, "undocking")

    def _move(self, time: float, senses: Senses, may_move: bool, has_let_go: bool) -> None:
        calls, is_docking = self._calls, self.phase == "docking"
        is_wanted = not is_docking or self._is_bound_here()
        if (outcome := calls.outcome(time, senses.dock_reply)) is not None:
            self._finish(time, outcome, senses.is_docked)
        elif not (may_move and is_wanted):
            calls.cancel()
            self._since = time
            if not (is_wanted or calls.is_running):
                self._enter(time, "away")
        elif calls.is_running or time < self._retry_at:
            self._since = time
        elif self._pilot.has_lane and has_let_go:
            calls.start(time, "dock" if is_docking else "undock", self._dock)
        elif time >= self._since + LANE_PATIENCE:
            self._fail(time, "another robot is in the lane to the dock")

    def _finish(self, time: float, outcome: ActionReply, is_docked: bool | None) -> None:
        """A docker may fail because there was nothing to do, so the sensor has a say too."""
        if not (outcome.success or is_docked == (self.phase == "docking")):
            self._fail(time, outcome.message[:200] or "the docker gave no reason")
        elif self.phase == "docking":
            self._settle(time, self.last_pose)
        else:
            self._failures, self._sensed_at = 0, time
            self._enter(time, "waking")

    def _settle(self, time: float, pose: Pose | None) -> None:
        is_near = pose is not None and math.dist(pose.position, self._dock.position) <= OFF_DOCK
        self.last_pose = self._docked_at = pose if pose and is_near else self._dock
        self._failures, self._given_up, self._retry_at = 0, "", -math.inf
        self._sensed_at, self._is_new = time, False
        self._enter(time, "docked")

    def _fail(self, time: float, cause: str) -> None:
        """After a failed docking, the pilot takes the robot back to the staging place."""
        self._failures += 1
        self._retry_at, is_docking = time + RETRY_AFTER, self.phase == "docking"
        if self._failures >= self._tries:
            charger = self._assignment.dock if self._assignment else None
            deed = f"dock at {charger.name}" if is_docking and charger else self.phase[:-3]
            tries = f" in {self._tries} tries" if self._tries > 1 else ""
            self._given_up = f"it could not {deed}{tries}: {cause}"
            self.incident = self._given_up if is_docking else ""
            self._failures, self._retry_at = 0, time + REST
        if is_docking or self._given_up:
            self._enter(time, "away" if is_docking else "docked")

    def _enter(self, time: float, phase: Phase) -> None:
        self.phase, self._since = phase, time
        lane = (self._dock.position, staging_place(self._dock, self._staging))
        self._pilot.keep_lane(lane if self.is_at_dock else None)

    def _is_bound_here(self) -> bool:
        assignment = self._assignment
        if assignment is None or assignment.mission is None or assignment.purpose == "work":
            return False
        goal = assignment.dock or assignment.mission.waypoints[-1]
        return math.dist((goal.x, goal.y), self._dock.position) <= ON_DOCK

    def _must_leave(self) -> bool:
        if self._assignment is None or self._assignment.mission is None:
            return self._link.must_vacate
        return not self._is_bound_here()
