"""Which mission a robot follows, and whether the planner lets it drive."""

from __future__ import annotations

from sweep_coverage.fleet.messages import Assignment, Limits, Refusal
from sweep_coverage.fleet.robot.mission_checks import AllowedArea, cause_to_refuse
from sweep_coverage.fleet.robot.planner_link import PlannerLink
from sweep_coverage.fleet.robot.states import STAND_ORDERS, Explained
from sweep_coverage.fleet.timing import Complaints
from sweep_coverage.fleet.traffic.protocol import Grant
from sweep_coverage.model.geometry import Polygon


class Orders:
    """Follows a mission only once a live planner names it, so that a stale one never is."""

    def __init__(
        self, robot: str, link: PlannerLink, limits: Limits, allowed_area: Polygon | None
    ) -> None:
        self.assignment: Assignment | None = None
        """The one in force."""
        self.refusal: Refusal | None = None
        self._robot, self._link, self._limits = robot, link, limits
        self._area = AllowedArea(allowed_area) if allowed_area else None
        self._complaints = Complaints(robot)
        self._offered: Assignment | None = None
        self._unusable = ""

    def complain(self, time: float, words: str, *, is_about_mission: bool) -> None:
        self._complaints.note(time, words)
        if is_about_mission:
            self._unusable = words

    def offer(self, time: float, assignment: Assignment) -> None:
        current = self.assignment
        if assignment.robot != self._robot:
            self._complaints.note(time, f"refused a mission for {assignment.robot!r}")
        elif (
            current is None
            or current.run != assignment.run
            or current.revision < assignment.revision
        ):
            self._offered = assignment
        elif assignment.revision < current.revision:
            self._complaints.note(
                time,
                f"refused a stale mission: revision {assignment.revision} is older than"
                f" {current.revision}",
            )

    def decide(self, time: float) -> bool:
        """Accept or refuse the offer that the planner names. Return whether there was one."""
        offered, link = self._offered, self._link
        if offered is None or (offered.run, offered.revision) != (link.run, link.revision):
            return False
        self._offered, self._unusable = None, ""
        if cause := cause_to_refuse(offered, self._limits, self._area):
            self.refusal = Refusal(offered.revision, cause)
            self._complaints.note(time, f"refused a mission: {cause}")
        else:
            self.assignment = offered
            self.refusal = self.refusal if offered.mission is None else None
        return True

    def may_drive(self, time: float, grant: Grant) -> bool:
        if self._area is None or self._area.holds([(step.x, step.y) for step in grant.steps]):
            return True
        self._complaints.note(time, "refused a detour that leaves the allowed area")
        self.refusal = Refusal(self._link.revision, "the way there leaves the allowed area")
        return False

    def cause_to_stand(self, link_is_up: bool) -> Explained | None:
        link, assignment = self._link, self.assignment
        if not link_is_up:
            if assignment is None:
                return "no_mission", f"no mission: {self._unusable or 'no word from a planner'}"
            return "no_link", "no word from the planner"
        if link.stand is not None:
            return STAND_ORDERS[link.stand]
        if link.mode == "paused":
            return "paused", "paused by the operator"
        if link.mode == "stopped":
            return "stopped", "stopped by the operator"
        if self.refusal is not None and self.refusal.revision == link.revision:
            return "refused", f"refused its mission: {self.refusal.cause}"
        if assignment is None or assignment.revision != link.revision or assignment.run != link.run:
            return "no_mission", f"no mission: {self._unusable or 'waiting for one'}"
        if link.begins is None and assignment.purpose == "work":
            return "waiting", "waiting for the other robots to be ready"
        return None
