"""What happened when, gathered in one pass over a run's events."""

from __future__ import annotations

from array import array
from collections import defaultdict
from dataclasses import dataclass, field

from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.formats.run.folder import Run
from sweep_coverage.model.event import INCIDENT_KINDS, Event
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario

NOTABLE_KINDS = {
    "plan",
    "command",
    "returned",
    "joined",
    "unblocked",
    "recalled",
    "charged",
    "recovered",
    "obstacle",
    "obstacle_gone",
    "hours_began",
    "hours_ended",
    "acknowledged",
}


@dataclass
class Spell:
    """A time for which a robot was sensing from one place, or was silent. None is to the end."""

    robot: str
    place: Position | None
    start: float
    end: float | None = None


@dataclass
class History:
    """``marks`` has each point's visits or, where it is watched, each gain and loss of cover."""

    points: dict[str, Point] = field(default_factory=dict)
    area_points: set[str] = field(default_factory=set)
    added: dict[str, float] = field(default_factory=dict)
    removed: dict[str, float] = field(default_factory=dict)
    marks: defaultdict[str, array] = field(default_factory=lambda: defaultdict(lambda: array("d")))
    plans: list[tuple[float, Plan]] = field(default_factory=list)
    scenarios: list[tuple[float, Scenario]] = field(default_factory=list)
    """The first, and each that an edit or a reload brought into force."""
    fresh: list[float] = field(default_factory=list)
    """When working hours or a repeated sweep began again, and every point with them."""
    rests: list[tuple[float, float | None]] = field(default_factory=list)
    """The spans outside working hours."""
    spells: list[Spell] = field(default_factory=list)
    log: list[Event] = field(default_factory=list)
    began: float | None = None
    _covered: set[str] = field(default_factory=set)
    _open: dict[str, Spell] = field(default_factory=dict)

    @classmethod
    def of(cls, run: Run) -> tuple[History, Ledger]:
        history = cls(points={point.name: point for point in run.scenario.points})
        history.scenarios.append((0.0, run.scenario))
        return history, Ledger.replay(run, history._observe)

    @property
    def _is_resting(self) -> bool:
        return bool(self.rests) and self.rests[-1][1] is None

    def _observe(self, ledger: Ledger, event: Event) -> None:
        if event.kind == "visit":
            self.marks[event.point or ""].append(event.time)
            return
        if event.kind in INCIDENT_KINDS or event.kind in NOTABLE_KINDS:
            self.log.append(event)
        if event.kind == "began" and self.began is None:
            self.began = event.time
        if event.kind == "plan" and ledger.plan is not None:
            self.plans.append((event.time, ledger.plan))
            self._change_points(event.time, ledger.scenario.points)
            self.area_points.update(ledger.scenario.floor.names if ledger.scenario.floor else ())
            if ledger.scenario is not self.scenarios[-1][1]:
                self.scenarios.append((event.time, ledger.scenario))
        if event.kind == "hours_ended" and not self._is_resting:
            self.rests.append((event.time, None))
        if event.kind in ("hours_began", "round"):
            self.fresh.append(event.time)
            if self._is_resting:
                self.rests[-1] = (self.rests[-1][0], event.time)
        if event.robot is not None:
            self._follow_robot(ledger, event.robot, event.time)
        if ledger.cover is not None:
            covered = ledger.covered()
            for name in covered ^ self._covered:
                self.marks[name].append(ledger.time)
            self._covered = covered

    def _change_points(self, time: float, points: tuple[Point, ...]) -> None:
        current = {point.name: point for point in points}
        self.added |= dict.fromkeys(current.keys() - self.points.keys(), time)
        self.points |= current
        self.removed = {name: self.removed.get(name, time) for name in self.points - current.keys()}

    def _follow_robot(self, ledger: Ledger, name: str, time: float) -> None:
        robot, spell = ledger.robots[name], self._open.get(name)
        place = None if robot.silent else robot.sensing_from
        active = robot.silent or place is not None
        if spell is not None and not (active and spell.place == place):
            self._open.pop(name).end = time
        if active and name not in self._open:
            self._open[name] = Spell(name, place, time)
            self.spells.append(self._open[name])
