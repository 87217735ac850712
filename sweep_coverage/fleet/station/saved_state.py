"""What a restarted planner needs besides the events: the content of ``state.json``."""

from __future__ import annotations

from dataclasses import dataclass

from sweep_coverage.fleet.messages import Mode
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Robot


@dataclass(frozen=True, slots=True)
class SavedRobot:
    robot: Robot
    travel: float
    pose: Pose | None = None
    is_guest: bool = False
    silent: bool = False
    off_duty: str = ""
    lowest_battery: float | None = None
    is_held: bool = False
    earlier_travel: float = 0.0

    @classmethod
    def of(cls, member: Member) -> SavedRobot:
        return cls(
            member.robot,
            member.travelled,
            member.pose,
            member.is_guest,
            member.silent,
            member.off_duty,
            member.lowest_battery,
            member.is_held,
            member.earlier_travel,
        )

    def restored(self, time: float) -> Member:
        return Member(
            self.robot,
            time,
            self.is_guest,
            pose=self.pose,
            silent=self.silent,
            off_duty=self.off_duty,
            travel=self.travel,
            anchor=self.pose.position if self.pose else None,
            lowest_battery=self.lowest_battery,
            is_held=self.is_held,
            earlier_travel=self.earlier_travel,
        )


@dataclass(frozen=True, slots=True)
class SavedState:
    run: str
    session: int
    """How many planners have served the run."""
    time: float
    origin: float
    """The host's clock when the run's time was zero."""
    mode: Mode
    paused_from: Mode
    revision: int
    robots: tuple[SavedRobot, ...]
    start: float | None = None
    """The POSIX time that the run's time zero stands for, where the host's clock is simulated."""
