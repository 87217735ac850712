"""When the planner's state, its summary and the robots' poses are written to the run folder."""

from __future__ import annotations

import math
from collections.abc import Callable

from sweep_coverage.fleet.messages import STATUS_PERIOD
from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.saved_state import SavedState
from sweep_coverage.fleet.timing import EARLY
from sweep_coverage.formats.run.floor_record import append_floor_poses, write_floor
from sweep_coverage.formats.run.folder import STATE, SUMMARY
from sweep_coverage.formats.run.summary import Summary

SUMMARY_EVERY = 30
"""Saves of the state for each of the summary."""
FLOOR_PERIOD, FLOOR_POSES_PERIOD = 300.0, 2.0
"""Seconds between two whole records of an area's floor, and two additions of the poses since."""


class RunFiles:
    """The state is saved every ``period`` seconds, and whenever a mission goes out."""

    def __init__(
        self,
        dispatch: Dispatch,
        state: Callable[[], SavedState],
        summary: Callable[[], Summary],
        period: float,
        *,
        writes_poses: bool,
    ) -> None:
        self.period = period
        self._dispatch, self._journal = dispatch, dispatch.journal
        self._state, self._summary = state, summary
        self._saves, self._next_save, self._saved_revision = 0, 0.0, -1
        self._next_poses = 0.0 if writes_poses else math.inf
        self._saved_floor: object = None
        self._next_floor = self._next_floor_poses = 0.0

    def save_soon(self) -> None:
        self._next_save = 0.0

    def step(self, time: float) -> None:
        if self._journal.folder is None:
            self._journal.sightings.unstored.clear()
            return
        floor = self._journal.ledger.floor
        if floor is not None and (floor, floor.changes) != self._saved_floor:
            self.save_floor(time, is_whole=True)
        elif floor is not None and time >= self._next_floor_poses:
            self._next_floor_poses = time + FLOOR_POSES_PERIOD
            self.save_floor(time, is_whole=time >= self._next_floor)
        is_due = time >= self._next_save
        if is_due or self._dispatch.revision != self._saved_revision:
            self._saves += is_due
            self.save(time, with_summary=is_due and self._saves % SUMMARY_EVERY == 0)
        if time >= self._next_poses - EARLY:
            self._next_poses = time + STATUS_PERIOD
            members = self._dispatch.members.values()
            poses = [(one.name, one.pose) for one in members if one.pose and not one.silent]
            self._journal.write(time, lambda folder: folder.write_poses(time, poses))

    def save_floor(self, time: float, *, is_whole: bool) -> None:
        """Poses that a failing disk loses are made good by the next whole record."""
        journal, floor = self._journal, self._journal.ledger.floor
        poses, journal.sightings.unstored = journal.sightings.unstored, []
        if floor is None:
            return
        if is_whole:
            self._saved_floor, self._next_floor = (floor, floor.changes), time + FLOOR_PERIOD
            journal.write(time, lambda folder: write_floor(folder.path, floor.record(time)))
        elif poses:
            journal.write(time, lambda folder: append_floor_poses(folder.path, poses))

    def save(self, time: float, *, with_summary: bool) -> None:
        self._journal.write(time, lambda folder: folder.write_record(STATE, self._state()))
        self._saved_revision = self._dispatch.revision
        if time >= self._next_save:
            self._next_save = time + self.period
        if with_summary:
            self._journal.write(time, lambda folder: folder.write_record(SUMMARY, self._summary()))
