"""Which robots the planner knows, and which of them it can give work to."""

from __future__ import annotations

import math
from dataclasses import dataclass

from sweep_coverage.fleet.messages import SILENCE, Assignment, Purpose, StandOrder, Status
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.scenario import Charger, Robot

PROBATION = 3.0
"""Seconds for which a robot that returns, or a new one, must be heard before it gets work."""
LONGEST_PROBATION = 300.0
FORGIVEN_AFTER = 600.0
"""Seconds without a loss after which a robot's probation is short again."""
FAULT_PATIENCE = 10.0
REMOVED = "it is no longer in the scenario"
STRIDE = 0.25
"""Travel is added up in steps of at least this many metres, so that pose noise adds little."""


@dataclass(slots=True)
class Member:
    """The planner's record of one robot. Times are the run's."""

    robot: Robot
    """Its ``start`` is home: where it stood when the run began."""
    expected_since: float = 0.0
    is_guest: bool = False
    """Whether it came unannounced, rather than from the scenario."""
    status: Status | None = None
    earlier_boot: str | None = None
    status_at: float = -math.inf
    heard_at: float | None = None
    """Of its last status that had a pose, and no lasting fault."""
    faulty_since: float | None = None
    pose: Pose | None = None
    silent: bool = False
    losses: int = 0
    lost_at: float = -math.inf
    probation_until: float | None = None
    off_duty: str = ""
    """Why it gets no work although it is heard, in words."""
    assignment: Assignment | None = None
    sent_at: float = -math.inf
    travel: float = 0.0
    earlier_travel: float = 0.0
    """Metres driven before the present round, which ``max_travel`` does not count."""
    anchor: Position | None = None
    battery: float | None = None
    lowest_battery: float | None = None
    recalled: bool = False
    """Whether it is off work for its battery."""
    charger: Charger | None = None
    """Where it was last sent to charge."""
    is_stranded: bool = False
    """Whether it has found no charger that it can use, and has not charged since."""
    is_held: bool = False
    """Whether an operator keeps it still."""
    is_in_wall: bool = False
    """Whether it says that it is where no robot can be."""
    is_misplaced: bool = False
    """Whether its pose has jumped, and its laser shows that the robot has not."""
    trouble_since: float | None = None
    """From when it has been stalled, or has had a pose that cannot be used."""
    is_disabled: bool = False
    """Whether that has cost it its work."""
    moved_at: float = 0.0

    @property
    def name(self) -> str:
        return self.robot.name

    @property
    def purpose(self) -> Purpose:
        return self.assignment.purpose if self.assignment else "idle"

    @property
    def is_reachable(self) -> bool:
        """Whether it can be sent on an errand."""
        return not (self.is_out or self.off_duty) and self.probation_until is None

    @property
    def is_in_rota(self) -> bool:
        """Whether it works, or will once it has charged."""
        return self.is_reachable and not (self.recalled and self.is_stranded)

    @property
    def is_out(self) -> bool:
        """Whether it will stay where it is until further notice."""
        return self.silent or self.is_disabled or self.is_held or self.off_duty == REMOVED

    @property
    def stand_order(self) -> StandOrder | None:
        if self.is_held or self.off_duty == REMOVED:
            return "held" if self.is_held else "removed"
        return "in_wall" if self.is_in_wall else "misplaced" if self.is_misplaced else None

    @property
    def can_work(self) -> bool:
        return self.is_reachable and not self.recalled

    @property
    def is_up_to_date(self) -> bool:
        """Whether it has said that it follows its latest assignment."""
        status, assignment = self.status, self.assignment
        return (
            status is not None
            and assignment is not None
            and (status.run, status.revision) == (assignment.run, assignment.revision)
        )

    @property
    def travelled(self) -> float:
        if self.anchor is None or self.pose is None:
            return self.travel
        return self.travel + math.dist(self.anchor, self.pose.position)

    def is_news(self, time: float, status: Status) -> bool:
        """Say whether a status is later than the last, and not from an agent since replaced."""
        if self.status is None:
            return True
        if status.boot == self.status.boot:
            return status.count > self.status.count or time - self.status_at > SILENCE
        return status.boot != self.earlier_boot or time - self.status_at > SILENCE / 2

    def has_lasting_fault(self, time: float, status: Status) -> bool:
        """Say whether the robot has for some time refused to move for a cause of its own."""
        if status.state != "blocked" or status.traffic is None or not status.traffic.held:
            self.faulty_since = None
        elif self.faulty_since is None:
            self.faulty_since = time
        return self.faulty_since is not None and time - self.faulty_since >= FAULT_PATIENCE

    def move_to(self, time: float, pose: Pose) -> None:
        self.pose = pose
        if self.anchor is None:
            self.anchor = pose.position
        elif (stride := math.dist(self.anchor, pose.position)) >= STRIDE:
            self.travel, self.anchor, self.moved_at = self.travel + stride, pose.position, time

    def lose(self, time: float) -> None:
        self._count_loss(time)
        self.silent = True

    def disable(self, time: float) -> None:
        self._count_loss(time)
        self.is_disabled = True

    def _count_loss(self, time: float) -> None:
        self.losses = 1 if time - self.lost_at > FORGIVEN_AFTER else self.losses + 1
        self.lost_at, self.probation_until = time, None

    def begin_probation(self, time: float) -> None:
        """Each recent loss triples the wait, so that a flapping link causes few re-plans."""
        repeats = min(max(self.losses - 1, 0), 8)
        self.silent = False
        self.probation_until = time + min(PROBATION * 3**repeats, LONGEST_PROBATION)
