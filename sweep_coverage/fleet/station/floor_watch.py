"""An area's troubles, each as one alarm that says how much floor and where."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Set
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from sweep_coverage.fleet.station.alarm import Alarm
from sweep_coverage.fleet.station.ledger.floor_waits import FloorWaits
from sweep_coverage.fleet.station.promises import TRAFFIC_ALLOWANCE, Promise
from sweep_coverage.model.event import EventKind
from sweep_coverage.model.geometry import Flags, Position
from sweep_coverage.site.floor import Floor

MUCH_FLOOR = 2.0
MUCH_SHARE = 0.02
"""Square metres in one piece, or this share of the floor in all, that are worth an alarm."""
LITTLE_FLOOR = 0.25
"""The first of those, while an area point is late too."""
SKIPPED_FOR = 15.0
"""Seconds for which an area point must stay skipped. It is often seen from the way round."""
GROWTH = 2.0
"""An alarm is logged again each time that its floor has grown so many times."""
CALM = 30.0
"""Seconds for which an alarm outlasts its cause, and the least before it is logged again."""


@dataclass(frozen=True, slots=True)
class Stretch:
    """Some cells of the floor, by the largest piece of them."""

    area: float
    largest: float
    place: Position
    """A cell in the middle of that piece."""

    def __str__(self) -> str:
        where = f"round ({self.place[0]:.1f}, {self.place[1]:.1f})"
        if self.largest >= 0.9 * self.area:
            return f"{_amount(self.area)} of floor {where}"
        return f"{_amount(self.area)} of floor, of which {_amount(self.largest)} {where}"


def stretch_of(floor: Floor, cells: Flags) -> Stretch:
    """Describe some cells. There must be at least one."""
    image = floor.image(cells, False)
    pieces = ndimage.label(image, np.ones((3, 3)))[0][image]
    largest = floor.cells[cells][pieces == np.bincount(pieces).argmax()]
    x, y = largest[np.hypot(*(largest - largest.mean(axis=0)).T).argmin()].tolist()
    return Stretch(len(pieces) * floor.cell_size**2, len(largest) * floor.cell_size**2, (x, y))


def stretch_of_parts(floor: Floor, names: Collection[str]) -> Stretch:
    """Describe the parts of the floor that belong to some area points."""
    return stretch_of(floor, np.isin(floor.parts, [floor.index_of[name] for name in names]))


@dataclass(slots=True)
class _FloorAlarm:
    alarm: Alarm
    held_at: float
    logged_at: float
    logged_area: float


class FloorWatch:
    def __init__(self) -> None:
        self._skipped_at: dict[str, float] = {}
        self._standing: dict[EventKind, _FloorAlarm] = {}

    def alarms(
        self,
        time: float,
        waits: FloorWaits,
        promise: Promise,
        start_up: float,
        late: Collection[str],
        skipped: Set[str],
        cut_off: Set[str],
    ) -> Iterator[tuple[object, Alarm]]:
        """Yield each alarm with a key that changes when it is worth logging again.

        ``late``, ``skipped`` and ``cut_off`` name points, which need not be the area's.
        """
        floor = waits.floor
        cut_off, skipped = cut_off & floor.index_of.keys(), skipped & floor.index_of.keys()
        self._skipped_at = {name: self._skipped_at.get(name, time) for name in skipped - cut_off}
        if lasting := [name for name, at in self._skipped_at.items() if time >= at + SKIPPED_FOR]:
            stretch = stretch_of_parts(floor, lasting)
            self._note(time, "skipped", stretch, f"a robot could not get its view of {stretch}")
        if cut_off:
            stretch = stretch_of_parts(floor, cut_off)
            self._note(time, "blocked", stretch, f"no robot can get a view of {stretch}")
        self._note_late(time, waits, promise, start_up, late)
        self._standing = {
            kind: each for kind, each in self._standing.items() if time <= each.held_at + CALM
        }
        for kind, each in self._standing.items():
            yield ("floor", kind, each.logged_at), each.alarm

    def _note_late(
        self,
        time: float,
        waits: FloorWaits,
        promise: Promise,
        start_up: float,
        late: Collection[str],
    ) -> None:
        """A sliver is no cause by itself, and nor is an area point whose floor has been seen."""
        floor, first_after = waits.floor, promise.late_after + start_up
        overdue = waits.overdue(time, promise.late_after, first_after)
        if late:
            sooner = min(TRAFFIC_ALLOWANCE * promise.seconds, promise.late_after)
            in_parts = np.isin(floor.parts, [floor.index_of[name] for name in late])
            overdue[in_parts] = waits.overdue(time, sooner, first_after)[in_parts]
        cells, much = overdue > 0, MUCH_SHARE * floor.square_metres
        if cells.sum() * floor.cell_size**2 < min(LITTLE_FLOOR if late else MUCH_FLOOR, much):
            return
        stretch = stretch_of(floor, cells)
        if stretch.largest >= (LITTLE_FLOOR if late else MUCH_FLOOR) or stretch.area >= much:
            middle = np.hypot(*(floor.cells[cells] - stretch.place).T).argmin()
            words = f"unseen for {overdue[cells][middle]:,.0f} s, against {promise}"
            self._note(time, "late", stretch, f"{words}: {stretch}")

    def _note(self, time: float, kind: EventKind, stretch: Stretch, detail: str) -> None:
        alarm = Alarm(kind, detail, place=stretch.place)
        each = self._standing.setdefault(kind, _FloorAlarm(alarm, time, time, stretch.area))
        each.alarm, each.held_at = alarm, time
        if stretch.area >= GROWTH * each.logged_area and time >= each.logged_at + CALM:
            each.logged_at, each.logged_area = time, stretch.area


def _amount(square_metres: float) -> str:
    return f"{square_metres:,.0f} m²" if square_metres >= 10 else f"{square_metres:.2g} m²"
