"""The planner's history: each event counted once, and stored before it is acknowledged."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from sweep_coverage.fleet.messages import Status
from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.fleet.station.sightings import Sightings
from sweep_coverage.fleet.timing import Complaints
from sweep_coverage.formats.run.folder import RunFolder
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import ROBOT_EVENT_KINDS, Event, EventKind
from sweep_coverage.model.geometry import Position


class Journal:
    """Feeds the ledger and the run folder. A failing disk delays events, but loses none."""

    def __init__(self, ledger: Ledger, folder: RunFolder | None) -> None:
        self.ledger = ledger
        self.folder = folder
        self.sightings = Sightings(ledger)
        self._stored = dict(ledger.acknowledged)
        self._unstored: list[Event] = []
        self._unreported: list[Event] = []
        self._complaints = Complaints("planner")

    def note(
        self,
        kind: EventKind,
        time: float,
        robot: str | None = None,
        *,
        point: str | None = None,
        at: Position | None = None,
        plan: int | None = None,
        detail: str = "",
    ) -> None:
        """Record something that the planner saw or did."""
        x, y = (round(at[0], 4), round(at[1], 4)) if at else (None, None)
        self.record(
            Event(kind, round(time, 3), robot, point, x=x, y=y, plan=plan, detail=detail[:2000])
        )

    def record(self, event: Event) -> None:
        self.ledger.record(event)
        self._unstored.append(event)
        self._unreported.append(event)

    def accept(self, time: float, event: Event, status: Status) -> bool:
        """Record a robot's event if it is the next of its stream. Any other will be sent again."""
        key = (status.robot, event.stream or "")
        last = self.ledger.acknowledged.get(key)
        if event.stream == status.stream:
            last = max(last or 0, status.delivered)
        if last is None or event.seq != last + 1 or event.kind not in ROBOT_EVENT_KINDS:
            return False
        event = replace(event, time=min(max(event.time, 0.0), round(time, 3)))
        if event.kind == "visit":
            event = self.sightings.judged(event)
        if event.kind == "visit" and event.action is not None and not event.action.success:
            # An agent of an earlier release reports a failed action as a visit.
            event = replace(event, kind="action_failed", detail=event.action.message)
        self.record(event)
        return True

    def acknowledged(self, status: Status) -> int:
        return self._stored.get((status.robot, status.stream or ""), 0)

    def flush(self, time: float) -> list[Event]:
        """Store what is new, and return the events since the last call."""
        if self._unstored and self.write(time, lambda folder: folder.write_events(self._unstored)):
            for event in self._unstored:
                if event.seq is not None:
                    self._stored[event.robot or "", event.stream or ""] = event.seq
            self._unstored = []
        events, self._unreported = self._unreported, []
        return events

    def write(self, time: float, action: Callable[[RunFolder], None]) -> bool:
        """Do something to the run folder, if there is one, and say whether nothing failed."""
        if self.folder is not None:
            try:
                action(self.folder)
            except (OSError, InputError) as error:
                self._complaints.note(time, f"cannot write to {self.folder.path}: {error}")
                return False
        return True
