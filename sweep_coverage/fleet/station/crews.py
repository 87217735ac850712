"""Keeps each loop of a patrol crewed as its robots come and go, with no new plan.

A plan for batteries is made for the robots that are on duty at any time. The others are spare:
they ride along where that shortens waits, and relieve those that must charge.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.gauges import level_of
from sweep_coverage.fleet.station.joining import LoopEntry, entry_at, entry_into_gaps
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.fleet.traffic.handover import NOSE_TO_TAIL, Gap
from sweep_coverage.model.motion import Motion
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.site.site import site_of

REVIEW_PERIOD = 1.0
NOTICE = 60.0
"""Seconds, on top of a lap, before a robot must leave at which its handover begins."""
PATIENT_LAPS = 1.5
"""After so long a handover is made, although the gaps are not yet even."""
WIDEST = 0.9
"""Gaps within this share of the widest are as good to join."""
EARLY_SHARE = 0.15
"""Of a gap, by which a relief aims to be early. It can give time up, and never make it up."""
UNDOCKING = 10.0
NEAR_POST = 3.0
"""Metres from a parked robot at which its relief has as good as arrived."""


@dataclass(eq=False)
class _CrewedLoop:
    mission: Mission
    lap: Lap
    planned: list[str] = field(default_factory=list)
    present: list[Member] = field(default_factory=list)
    is_late: bool = False
    """Whether the plan misses limits even so."""

    @cached_property
    def gains_by_more(self) -> bool:
        """Points that come up several times a lap rely on the planned spacing of a team."""
        points = [point for point, _ in self.lap.visits()]
        is_alone_and_late = self.is_late and len(self.planned) == 1
        return self.lap.moves and (len(points) == len(set(points)) or is_alone_and_late)


class Crews:
    def __init__(self, dispatch: Dispatch) -> None:
        self._dispatch, self._ledger = dispatch, dispatch.journal.ledger
        self._handovers = dispatch.traffic.handovers
        self._plan: Plan | None = None
        self._loops: dict[tuple[Waypoint, ...], _CrewedLoop] = {}
        self._loop_of: dict[str, tuple[int, _CrewedLoop | None]] = {}
        self._leave_in: Mapping[str, float] = {}
        self._leavers: list[str] = []
        """Those that are to charge next, in order."""
        self._closing_since: dict[str, float] = {}
        self._due = 0.0

    @property
    def spare_count(self) -> int | None:
        """How many robots may be away at once, or None where the plan has no rota."""
        on_duty = self._ledger.plan.robots_on_duty if self._ledger.plan else None
        if on_duty is None:
            return None
        return max(sum(one.is_in_rota for one in self._dispatch.members.values()) - on_duty, 1)

    @property
    def handover_wait(self) -> float:
        """Seconds by which a handover may be put off. A loop takes in one robot at a time."""
        plan, spare_count = self._ledger.plan, self.spare_count
        if plan is None or spare_count is None:
            return 0.0
        laps = (loop.lap.duration for loop in self._loops_of(plan))
        return (spare_count - 1) * max(laps, default=0.0)

    @property
    def is_regrouping(self) -> bool:
        """Whether a robot is still slipping in, without which the plan's period does not hold."""
        return self._handovers.is_any_changing and self.spare_count is None

    def expect(self, leave_in: Mapping[str, float]) -> None:
        """Take the seconds until robots should leave to charge, in their order."""
        self._leave_in = leave_in

    def can_spare(self, time: float, member: Member) -> bool:
        """Say whether it is a robot's turn to charge, and no wait will suffer for it."""
        loop = self._loop_driven_by(member)
        if loop is None:
            return self._leave_in.get(member.name, math.inf) <= 0 or member.name in self._leavers
        return member.name in self._leavers and self._has_handed_over(time, member, loop)

    def step(self, time: float) -> None:
        """To be called while a patrol's plan is steady, and the fleet is at work."""
        plan, members = self._ledger.plan, self._dispatch.members
        if plan is None or time < self._due:
            return
        self._due, has_rota = time + REVIEW_PERIOD, self.spare_count is not None
        self._handovers.has_rota = has_rota
        spares = [one for one in members.values() if one.can_work and one.purpose != "work"]
        if not has_rota:
            named = {mission.robot for mission in plan.missions} if spares else set()
            spares = [one for one in spares if one.name in named]
        if not (has_rota or spares):
            return
        for loop in self._loops_of(plan):
            loop.present = []
        for member in members.values():
            if driven := self._loop_driven_by(member):
                driven.present.append(member)
        self._choose_leavers()
        for spare in spares:
            if spare.name not in self._leavers:
                self._employ(time, spare, has_rota=has_rota)
        if has_rota:
            self._hand_over(time, is_anyone_spare=any(one.purpose != "work" for one in spares))

    def _loops_of(self, plan: Plan) -> list[_CrewedLoop]:
        if plan is not self._plan:
            self._plan, self._loops, self._loop_of = plan, {}, {}
            for mission in plan.missions:
                if mission.waypoints not in self._loops:
                    motion = Motion.of(mission)
                    self._loops[mission.waypoints] = _CrewedLoop(
                        mission, Lap(mission.waypoints, motion)
                    )
                self._loops[mission.waypoints].is_late = plan.has_own_limits and plan.value > 1
                self._loops[mission.waypoints].planned.append(mission.robot)
        return list(self._loops.values())

    def _loop_driven_by(self, member: Member) -> _CrewedLoop | None:
        assignment, plan = member.assignment, self._ledger.plan
        if not (plan and member.can_work and assignment and member.purpose == "work"):
            return None
        if plan is not self._plan:
            self._loops_of(plan)
        revision, loop = self._loop_of.get(member.name, (None, None))
        if revision != assignment.revision and assignment.mission is not None:
            loop = self._loops.get(assignment.mission.waypoints)
            self._loop_of[member.name] = (assignment.revision, loop)
            self._closing_since.pop(member.name, None)
        return loop

    def _choose_leavers(self) -> None:
        members = self._dispatch.members
        queue = [name for name in self._leave_in if name in members and members[name].can_work]
        self._leavers = [name for name in self._leavers if name in queue]
        most = self.spare_count or 0
        for name in queue:
            loop = self._loop_driven_by(members[name])
            notice = loop.lap.duration + NOTICE if loop else 0.0
            has_room = len(self._leavers) < most
            if has_room and name not in self._leavers and self._leave_in[name] <= notice:
                self._leavers.append(name)

    def _surplus(self, loop: _CrewedLoop) -> int:
        """Return how many more robots than planned a loop will have, once its leavers have gone."""
        return sum(one.name not in self._leavers for one in loop.present) - len(loop.planned)

    def _employ(self, time: float, spare: Member, *, has_rota: bool) -> None:
        loops = [
            loop
            for loop in self._loops.values()
            if (spare.robot.speed >= loop.mission.speed if has_rota else spare.name in loop.planned)
        ]
        if short := [loop for loop in loops if len(loop.present) < len(loop.planned)]:
            self._join(time, spare, min(short, key=lambda at: len(at.present) / len(at.planned)))
            return
        provided = dict.fromkeys(loops, 0)
        for name in dict.fromkeys([*self._leavers, *self._leave_in]):
            member = self._dispatch.members.get(name)
            loop = self._loop_driven_by(member) if member else None
            if loop not in provided or loop is None:
                continue
            provided[loop] += 1
            if provided[loop] > len(loop.present) - len(loop.planned):
                if name in self._leavers or loop.gains_by_more:
                    self._join(time, spare, loop, name if name in self._leavers else None)
                    return
                break
        else:
            if gaining := [loop for loop in loops if loop.gains_by_more]:
                self._join(
                    time, spare, max(gaining, key=lambda at: at.lap.duration / len(at.present))
                )
                return
        if spare.purpose != "rest":
            self._dispatch.send_home(time, spare, "rest")

    def _join(
        self, time: float, spare: Member, loop: _CrewedLoop, relieved: str | None = None
    ) -> None:
        if (entry := self._entry(time, spare, loop, relieved)) is not None:
            self._dispatch.assign(time, spare, "work", replace(entry.mission, robot=spare.name))
            self._handovers.slip_in(spare.name, entry.follower, entry.lead)
            loop.present.append(spare)

    def _entry(
        self, time: float, spare: Member, loop: _CrewedLoop, relieved: str | None
    ) -> LoopEntry | None:
        """Return the way to just before the robot that is relieved, or else into the widest gap."""
        if not (loop.present and loop.lap.moves):
            waits, stops = self._ledger.waits.waiting(time), loop.lap.waypoints
            index = max(range(len(stops)), key=lambda at: waits.get(stops[at].point or "", -1.0))
            return entry_at(loop.mission, loop.lap, index)
        gaps = self._handovers.gaps_on_loop_of(loop.present[0].name)
        if spare.pose is None or len(gaps) < len(loop.present):
            return None
        widest = max(gap.seconds for gap in gaps)
        wanted = [
            (gap, *_leads_in(gap, is_relief=relieved is not None))
            for gap in gaps
            if (gap.robot == relieved if relieved else gap.seconds >= WIDEST * widest)
        ]
        delay = UNDOCKING if spare.status and spare.status.limits.staging else 0.0
        site, start = site_of(self._ledger.scenario), spare.pose.position
        return entry_into_gaps(site, start, loop.mission, loop.lap, wanted, delay)

    def _hand_over(self, time: float, *, is_anyone_spare: bool) -> None:
        """Close up round those who are to leave, and move a robot to a loop that lacks one."""
        loops = list(self._loops.values())
        leaving: list[str] = []
        for loop in loops:
            names = [name for name in self._leavers if any(at.name == name for at in loop.present)]
            leaving += names[: max(len(loop.present) - len(loop.planned), 0)]
        if not is_anyone_spare and any(self._surplus(loop) < 0 for loop in loops):
            donor = max(loops, key=self._surplus)
            if self._surplus(donor) > 0:
                staying = [one for one in donor.present if one.name not in self._leavers]
                member = max(staying, key=lambda at: (at.name in self._closing_since, level_of(at)))
                if self._has_handed_over(time, member, donor):
                    self._dispatch.assign(time, member, "idle", None)
                else:
                    leaving.append(member.name)
            elif any(loop.present for loop in loops) and not all(loop.present for loop in loops):
                self._dispatch.change = "a robot had to charge before it could be relieved"
        self._closing_since = {name: self._closing_since.get(name, time) for name in leaving}
        self._handovers.set_leaving(leaving)

    def _has_handed_over(self, time: float, member: Member, loop: _CrewedLoop) -> bool:
        since = self._closing_since.get(member.name)
        if since is None:
            return False
        if not loop.lap.moves:
            post = loop.lap.waypoints[0].position
            others = (one.pose for one in loop.present if one is not member and one.pose)
            return any(math.dist(pose.position, post) <= NEAR_POST for pose in others)
        is_overdue = time > since + PATIENT_LAPS * loop.lap.duration + NOTICE
        return self._handovers.is_dispensable(member.name, len(loop.planned), is_overdue=is_overdue)


def _leads_in(gap: Gap, *, is_relief: bool) -> tuple[float, float]:
    """Return the least and most seconds by which to enter a gap ahead of its robot."""
    half = gap.seconds / 2
    if is_relief:
        lead = min(NOSE_TO_TAIL + EARLY_SHARE * gap.seconds, half)
        return lead, lead
    return min(max(NOSE_TO_TAIL, EARLY_SHARE * gap.seconds), half), half
