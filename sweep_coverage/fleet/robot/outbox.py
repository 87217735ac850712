"""A robot's events that the planner has yet to acknowledge."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from sweep_coverage.formats import records
from sweep_coverage.formats.files import write_atomically
from sweep_coverage.formats.names import safe_name
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import Event

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class _Stored:
    stream: str
    last_seq: int
    pending: tuple[Event, ...]


class Outbox:
    """Numbers the events of one robot in one run, and keeps them in ``folder`` if it is given.

    ``stream`` names the numbering, unless the folder holds one to carry on with. A disk that
    fails costs a warning: the events stay in memory, and the robot works on.
    """

    def __init__(self, folder: Path | None, robot: str, run: str, stream: str) -> None:
        self._robot, self._run = robot, run
        self._path = folder and folder / f"{safe_name(robot)}.{safe_name(run)}.json"
        self._disk_failed = False
        stored = self._read() or _Stored(stream, 0, ())
        self.stream, self._last_seq = stored.stream, stored.last_seq
        self.pending = list(stored.pending)

    @property
    def delivered(self) -> int:
        """The number of the last event that is no longer kept."""
        return self._last_seq - len(self.pending)

    def add(self, event: Event) -> Event:
        """Number an event and store it. It must not be sent before this returns."""
        return self.add_all([event])[0]

    def add_all(self, events: Iterable[Event]) -> list[Event]:
        """Do the same with one write, since a robot may see dozens of points in one step."""
        numbered = [
            replace(event, robot=self._robot, run=self._run, stream=self.stream, seq=seq)
            for seq, event in enumerate(events, self._last_seq + 1)
        ]
        self._last_seq += len(numbered)
        self.pending += numbered
        self._write()
        return numbered

    def acknowledge(self, seq: int) -> None:
        """Forget the events up to ``seq``. The file follows later, since a repeat is harmless."""
        self.pending = [event for event in self.pending if (event.seq or 0) > seq]

    def close(self) -> None:
        if self._last_seq:
            self._write()

    def _read(self) -> _Stored | None:
        if self._path is None or not self._path.exists():
            return None
        try:
            return records.loads(self._path.read_bytes(), _Stored, str(self._path))
        except (InputError, OSError) as error:
            kept = self._path.with_suffix(".damaged")
            log.warning("%s; starting a new outbox, and keeping the old one as %s", error, kept)
            try:
                self._path.replace(kept)
            except OSError:
                self._path = None
            return None

    def _write(self) -> None:
        if self._path is None:
            return
        stored = _Stored(self.stream, self._last_seq, tuple(self.pending))
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path, records.dumps(stored))
        except (InputError, OSError) as error:
            if not self._disk_failed:
                log.warning("%s keeps its events in memory only: %s", self._robot, error)
            self._disk_failed = True
        else:
            self._disk_failed = False
