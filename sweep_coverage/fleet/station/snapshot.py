"""The fleet at one moment, for displays."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field

from sweep_coverage.fleet.messages import SILENCE, Mode, Purpose, RobotState
from sweep_coverage.fleet.station.alarm import Alarm
from sweep_coverage.fleet.station.ledger.floor_waits import FloorView
from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.fleet.station.promises import Promise
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.model.geometry import Polygon, Pose
from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import SHARE_OF_LIMIT, TASKS


@dataclass(frozen=True, slots=True)
class RobotView:
    name: str
    pose: Pose | None
    radius: float
    state: RobotState
    reason: str
    battery: float | None
    mission: Mission | None
    awake: bool
    """Whether it is sensing, on shift or at its post."""
    silent: bool
    purpose: Purpose = "idle"
    is_held: bool = False


@dataclass(frozen=True, slots=True)
class Snapshot:
    time: float
    scenario: Scenario
    plan: Plan | None
    plan_number: int
    mode: Mode
    robots: tuple[RobotView, ...]
    waits: Mapping[str, float]
    """Seconds since each point's last visit, or since it was first planned."""
    covered: Set[str]
    """Points that are watched now or, on a route, that have been visited."""
    blocked: Set[str]
    headline: str
    alarms: tuple[Alarm, ...] = ()
    obstacles: tuple[Polygon, ...] = ()
    """The outlines of what the robots have seen standing where the map shows nothing."""
    limits: Mapping[str, float] = field(default_factory=dict)
    """The seconds that each point may wait: its own limit, or else what was promised."""
    off_hours: bool = False
    floor: FloorView | None = None
    planned_share: float | None = None
    """How much of the area the first plan was to see."""


def take_snapshot(
    time: float,
    ledger: Ledger,
    mode: Mode,
    members: Iterable[Member],
    blocked: Set[str],
    alarms: tuple[Alarm, ...],
    obstacles: tuple[Polygon, ...],
    promises: Mapping[str, Promise],
    *,
    with_records: bool = True,
) -> Snapshot:
    """Without ``with_records`` the headline lacks the run's longest wait, which is slow to find."""
    robots = tuple(_view(time, member, ledger) for member in members)
    waits, covered = ledger.waits.waiting(time), ledger.covered()
    scenario, plan = ledger.scenario, ledger.plan
    doing = "outside its hours" if mode == "running" and ledger.is_off_hours else mode
    parts = [scenario.task if doing == "running" else f"{scenario.task} ({doing})"]
    task, floor = TASKS[scenario.task], ledger.floor.view(time) if ledger.floor else None
    if plan is None or ledger.first_planned is None:
        parts.append("planning")
    else:
        planned = ledger.first_objective.amount(ledger.first_planned)
        if ledger.first_objective is SHARE_OF_LIMIT:
            planned = f"{ledger.first_planned:.0%}"
        if task.revisits and not with_records:
            parts.append(f"planned {planned}")
        elif task.revisits:
            words = _waits_in_words(time, ledger, planned, len(scenario.points) - len(covered))
            parts += words if floor is None else words[:1]
        else:
            verb = "visited" if task.visits else "covered"
            if given := scenario.given_points:
                done = sum(point.name in covered for point in given)
                parts.append(f"{done} of {len(given)} points {verb}")
            parts.append(f"planned {task.objective.name} {planned}")
    if floor is not None:
        parts.append(f"{floor.share_seen:.1%} of the floor seen")
    if alarms:
        parts.append(f"{len(alarms):,} alarm{'s' * (len(alarms) > 1)}")
    heard = sum(robot.state != "no_link" for robot in robots)
    parts.append(f"{heard} of {len(robots)} robots heard")
    return Snapshot(
        time,
        scenario,
        plan,
        ledger.plan_number,
        mode,
        robots,
        waits,
        covered,
        frozenset(blocked),
        " | ".join(parts),
        alarms,
        obstacles,
        {name: promise.seconds for name, promise in promises.items()} if task.visits else {},
        ledger.is_off_hours,
        floor,
        ledger.first_share,
    )


def _waits_in_words(time: float, ledger: Ledger, planned: str, unvisited: int) -> list[str]:
    longest, once = ledger.waits.longest_revisit(time), ledger.waits.time_to_cover()
    worst = f"longest wait {longest[0]:,.0f} s, " if longest else ""
    if largest := ledger.waits.largest_share(time):
        subject = "the floor" if ledger.is_area_point(largest[1]) else largest[1]
        worst = f"{subject} waited {largest[0]:.0%} of its limit, "
    return [
        f"{worst}planned {planned}",
        f"{unvisited:,} not visited in {time - ledger.round_began:,.0f} s"
        if once is None
        else f"all visited in {once:,.0f} s",
    ]


def _view(time: float, member: Member, ledger: Ledger) -> RobotView:
    status, record = member.status, ledger.robots[member.name]
    state: RobotState = "no_link"
    if status is None:
        reason = "not heard yet"
    elif member.silent and time - member.status_at >= SILENCE:
        reason = "silent"
    else:
        state, reason = status.state, status.reason
        if state == "no_mission" and member.off_duty:
            reason = f"no mission: {member.off_duty}"
        elif state == "no_mission" and member.recalled:
            reason = "waiting for a charger"
        elif state == "no_mission" and member.probation_until is not None:
            reason = "no mission: waiting until its link has been steady"
    mission = member.assignment.mission if member.assignment and not member.silent else None
    return RobotView(
        member.name,
        member.pose or member.robot.start,
        member.robot.radius,
        state,
        reason,
        member.battery,
        mission,
        record.sensing_from is not None and not member.silent,
        member.silent,
        member.purpose,
        member.is_held,
    )
