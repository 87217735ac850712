"""How long each cell of an area waits to be seen, by the poses that robots have reported."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from sweep_coverage.fleet.station.ledger.promised_floor import spot_waits
from sweep_coverage.formats.run.floor_record import FloorRecord
from sweep_coverage.formats.run.summary import FloorSummary
from sweep_coverage.model.geometry import Flags, Floats, Integers, Position
from sweep_coverage.site.floor import Floor

SAME_VIEW = 0.01
"""Metres within which a robot that stands sees what it saw before."""
MOST_OF_THE_FLOOR = 0.99
VIEW_PERIOD = 1.0


@dataclass(frozen=True, eq=False)
class FloorView:
    """The floor at one moment. Each array has a value for each cell, and never changes."""

    floor: Floor
    waits: Floats
    """Seconds since it was last seen, or NaN where it has not been in this round."""
    promised: Flags

    @property
    def share_seen(self) -> float:
        return 1.0 - float(np.isnan(self.waits).mean())

    @cached_property
    def longest_wait(self) -> float:
        """That of any promised spot that has been seen."""
        return float(spot_waits(self.floor, np.where(self.promised, self.waits, np.nan)).max())


class FloorWaits:
    """Waits count as those of points do: from the first sighting, and within a round only.

    In a sweep, a cell's one wait is that for its first sighting. A cell is *promised* while the
    plan can be held to it. Any other may be glimpsed by chance, and its waits are kept apart.
    """

    def __init__(self, floor: Floor, time: float, *, revisited: bool) -> None:
        count = len(floor.cells)
        self.floor, self._revisited = floor, revisited
        self.changes = 0
        """Counts what has happened that is no sighting."""
        self._began, self._ended = time, math.inf
        self._last = np.full(count, np.nan)
        self._longest = np.full(count, np.nan)
        """Of the waits that have ended. It is NaN where the cell has never been seen."""
        self._longest_promised = np.zeros(count)
        self._promised_from = np.full(count, np.inf)
        self._was_promised = np.zeros(count, dtype=bool)
        self._looks: dict[str, tuple[Position, Integers]] = {}
        self._view: tuple[float, FloorView] | None = None

    @classmethod
    def restored(cls, floor: Floor, record: FloorRecord, *, revisited: bool) -> FloorWaits:
        """Take over a record. It may be of a floor that an edit has since changed in part."""
        waits = cls(floor, record.began, revisited=revisited)
        waits._ended, here, there = record.ended, np.s_[:], np.s_[:]
        if not np.array_equal(record.cells, floor.cells.astype(record.cells.dtype)):
            metres, nearest = cKDTree(record.cells).query(floor.cells)
            here = metres < 0.75 * floor.cell_size
            there = nearest[here]
        waits._last[here], waits._longest[here] = record.last[there], record.longest[there]
        waits._longest_promised[here] = record.longest_promised[there]
        waits._promised_from[here] = record.promised_from[there]
        waits._was_promised[here] = record.was_promised[there]
        return waits

    def record(self, time: float) -> FloorRecord:
        return FloorRecord(
            time,
            self._began,
            self._ended,
            self.floor.cells,
            self._last,
            self._longest,
            self._longest_promised,
            self._promised_from,
            self._was_promised,
        )

    @property
    def promised(self) -> Flags:
        return np.isfinite(self._promised_from)

    def promise(self, time: float, cells: Flags) -> None:
        """Set the cells that the plan in force is to see."""
        time, before = min(time, self._ended), self.promised
        self._close(np.flatnonzero(before & ~cells), time)
        self._promised_from[~cells] = np.inf
        self._promised_from[cells & ~before] = time
        self._was_promised |= cells
        self._note_change()

    def see(self, time: float, robot: str, position: Position) -> None:
        if time >= self._ended:
            return
        look = self._looks.get(robot)
        if look is None or math.dist(look[0], position) > SAME_VIEW:
            look = self._looks[robot] = (position, self.floor.seen_from(position))
        cells, time = look[1], max(time, self._began)
        last = self._last[cells]
        if self._revisited:
            self._count(cells, time, np.fmax(time - last, 0.0))
        else:
            self._count(cells, time, np.where(np.isnan(last), time - self._began, 0.0))
        self._last[cells] = np.fmax(last, time)

    def end_round(self, time: float) -> None:
        self._ended = min(self._ended, time)
        self._note_change()

    def begin_round(self, time: float) -> None:
        """A cell that a whole round left out has waited for all of it."""
        ended = min(time, self._ended)
        self._close(np.flatnonzero(np.isfinite(self._last)), ended)
        missed = np.flatnonzero(np.isnan(self._last) & np.isfinite(self._longest))
        self._count(missed, ended, np.full(len(missed), ended - self._began))
        self._began, self._ended, self._last[:] = time, math.inf, np.nan
        self._promised_from[self.promised] = time
        self._note_change()

    def overdue(self, time: float, after: float, first_after: float) -> Floats:
        """Return the wait of each promised cell that is late, and 0 for the others.

        ``first_after`` is for those that the round has yet to see.
        """
        is_unseen, time = np.isnan(self._last), min(time, self._ended)
        waits = time - np.fmax(self._last, self._promised_from)
        allowed = np.where(is_unseen, first_after, after if self._revisited else np.inf)
        return np.where(waits > allowed, waits, 0.0)

    def unseen_parts(self, square_metres: float) -> set[str]:
        """Return the area points with more promised floor than that yet to be seen this round."""
        floor = self.floor
        unseen = np.bincount(floor.parts[self.promised & np.isnan(self._last)])
        return {
            floor.names[at] for at in np.flatnonzero(unseen * floor.cell_size**2 > square_metres)
        }

    def view(self, time: float) -> FloorView:
        """Return the floor as it is now, or was within the last second."""
        if self._view is None or time >= self._view[0] + VIEW_PERIOD:
            waits = min(time, self._ended) - self._last
            self._view = (time, FloorView(self.floor, waits, self.promised))
        return self._view[1]

    def longest_waits(self, time: float) -> tuple[Floats, Floats]:
        """Return each cell's longest wait, and its longest while promised. Open waits count.

        Both are NaN where a cell was never seen, and the second also where it was never promised.
        """
        time = min(time, self._ended)
        still = np.fmax(time - self._last, 0.0) if self._revisited else np.zeros(len(self._last))
        longest = np.maximum(self._longest, still)
        promised = np.fmax(self._longest_promised, np.minimum(still, time - self._promised_from))
        return longest, np.where(self._was_promised & np.isfinite(longest), promised, np.nan)

    def summary(self, time: float, planned_share: float | None) -> FloorSummary:
        longest, promised = self.longest_waits(time)
        is_seen, cell = np.isfinite(longest), self.floor.cell_size**2
        waits, worst = promised[np.isfinite(promised)], None
        spots = spot_waits(self.floor, promised)
        if len(waits):
            x, y = self.floor.cells[spots.argmax()].round(2).tolist()
            worst = (x, y)
        return FloorSummary(
            area=round(len(longest) * cell, 2),
            planned_share=planned_share,
            share_seen=float(is_seen.mean()),
            never_seen=round(float((~is_seen).sum()) * cell, 2),
            promised_never_seen=round(float((~is_seen & self.promised).sum()) * cell, 2),
            seen_by_chance=round(float((is_seen & ~self._was_promised).sum()) * cell, 2),
            longest_wait=float(spots.max()) if len(waits) else None,
            longest_wait_at=worst,
            wait_of_most=float(np.quantile(waits, MOST_OF_THE_FLOOR)) if len(waits) else None,
            longest_wait_anywhere=float(np.nanmax(longest)) if is_seen.any() else None,
        )

    def _close(self, cells: Integers, time: float) -> None:
        """Count the waits that are still open."""
        if self._revisited:
            cells = cells[np.isfinite(self._last[cells])]
            self._count(cells, time, time - self._last[cells])

    def _count(self, cells: Integers, time: float, waits: Floats) -> None:
        self._longest[cells] = np.fmax(self._longest[cells], waits)
        promised = np.minimum(waits, time - self._promised_from[cells])
        self._longest_promised[cells] = np.maximum(self._longest_promised[cells], promised)

    def _note_change(self) -> None:
        self.changes, self._view = self.changes + 1, None
