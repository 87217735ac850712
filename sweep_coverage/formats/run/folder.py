"""A run's folder: written while the run goes on, and enough by itself to report on it or resume it.

::

    plan.json                 the first plan
    scenario/scenario.yaml    the scenario, with its maps
    revisions/N/              plan N's plan.json, and its scenario.yaml if that changed
    events.jsonl  poses.csv  summary.json
    floor.npz  floor_poses.bin   what has been seen of an area
    state.json                what a restarted planner needs besides the events
"""

from __future__ import annotations

import csv
import io
import math
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

from sweep_coverage.formats import records
from sweep_coverage.formats.files import write_atomically
from sweep_coverage.formats.names import csv_cell, from_csv_cell
from sweep_coverage.formats.plan_file import load_plan, save_plan
from sweep_coverage.formats.run.event_log import EventLog, append_whole, open_to_append, read_events
from sweep_coverage.formats.run.floor_record import FLOOR
from sweep_coverage.formats.run.summary import Summary
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import Event
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario

Record = TypeVar("Record")

EVENTS, POSES, PLAN = "events.jsonl", "poses.csv", "plan.json"
SUMMARY, STATE, SCENARIO = "summary.json", "state.json", "scenario.yaml"
POSE_COLUMNS = ["t", "robot", "x", "y", "yaw"]
_RUN_ENTRIES = (EVENTS, POSES, PLAN, SUMMARY, STATE, FLOOR, "scenario", "revisions")


class PoseSample(NamedTuple):
    time: float
    robot: str
    x: float
    y: float
    yaw: float


@dataclass(frozen=True)
class Run:
    """A run folder, read as it is needed. The run may still be going, or have been killed."""

    path: Path

    @cached_property
    def scenario(self) -> Scenario:
        """As the run began."""
        return load_scenario(self.path / "scenario" / SCENARIO)

    @cached_property
    def plan(self) -> Plan:
        """The first plan."""
        return self.plan_numbered(1)

    @cached_property
    def summary(self) -> Summary | None:
        """None where the run ended before one was written."""
        return self.record(SUMMARY, Summary)

    def plan_numbered(self, number: int) -> Plan:
        """Return the plan that a ``plan`` event names."""
        return load_plan(_plan_folder(self.path, number) / PLAN)

    def scenario_changed_at(self, number: int) -> Scenario | None:
        """Return the scenario that came into force with a later plan, if one did."""
        path = _plan_folder(self.path, number) / SCENARIO
        return load_scenario(path) if number > 1 and path.exists() else None

    def events(self) -> Iterator[Event]:
        """Yield each event once, in the order in which the planner learnt of them."""
        return read_events(self.path / EVENTS)

    def poses(self, every: float = 0.0) -> Iterator[PoseSample]:
        """Yield poses in order of time, at least ``every`` seconds apart for each robot."""
        path = self.path / POSES
        due: dict[str, float] = {}
        try:
            with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
                rows = csv.reader(line for line in file if line.endswith("\n"))
                if (header := next(rows, POSE_COLUMNS)) != POSE_COLUMNS:
                    raise ValueError(f"expected the columns {POSE_COLUMNS}, found {header}")
                for time, robot, x, y, yaw in filter(None, rows):
                    if float(time) >= due.get(robot, -math.inf):
                        due[robot] = float(time) + every - 1e-6
                        name = from_csv_cell(robot)
                        yield PoseSample(float(time), name, float(x), float(y), float(yaw))
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        except (ValueError, csv.Error) as error:
            raise InputError(f"{path}, line {rows.line_num}: {error}") from None

    def record(self, name: str, kind: type[Record]) -> Record | None:
        """Return one of the folder's JSON files, or None where it is missing."""
        path = self.path / name
        try:
            return records.loads(path.read_bytes(), kind, str(path))
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_run(path: Path | str) -> Run:
    """Return the run in a folder."""
    path = Path(path)
    for name in (EVENTS, PLAN):
        if not (path / name).is_file():
            raise InputError(f"{path}: not a run folder, since it has no {name}")
    return Run(path)


class RunFolder:
    """Writes a run. Only one process at a time can hold a folder.

    With ``sync``, each event is on the disk before it is acknowledged.
    """

    def __init__(self, path: Path, *, sync: bool) -> None:
        self.path = path
        self._cells: dict[str, str] = {}
        try:
            path.mkdir(parents=True, exist_ok=True)
            self._lock = (path / EVENTS).open("ab")
            self._take_lock()
            self._log = EventLog(path / EVENTS, sync=sync)
            self._poses = open_to_append(path / POSES)
            if self._poses.seek(0, io.SEEK_END) == 0:
                self._poses.write(",".join(POSE_COLUMNS).encode() + b"\n")
        except OSError as error:
            raise InputError(f"{path}: cannot hold a run: {error.strerror}") from None

    @staticmethod
    def holds_run(path: Path | str) -> bool:
        """Say whether a planner got as far as a plan there, so that its run can be resumed."""
        return (Path(path) / STATE).is_file()

    @staticmethod
    def check_unused(path: Path | str) -> None:
        """Raise an InputError unless a new run there would overwrite nothing."""
        path = Path(path)
        if path.exists() and not path.is_dir():
            raise InputError(f"{path}: is a file, and a run needs a folder")
        if taken := next((name for name in _RUN_ENTRIES if (path / name).exists()), None):
            raise InputError(
                f"{path}: already holds {taken}, and an earlier run is never overwritten."
                " Choose another folder."
            )

    @classmethod
    def create(cls, path: Path | str, *, sync: bool = True) -> RunFolder:
        cls.check_unused(path)
        return cls(Path(path), sync=sync)

    @classmethod
    def open(cls, path: Path | str) -> RunFolder:
        """Take over the folder of a run, to resume it."""
        if not cls.holds_run(path):
            raise InputError(f"{path}: holds no run to resume, since it has no {STATE}")
        return cls(Path(path), sync=True)

    def write_plan(self, number: int, plan: Plan, scenario: Scenario | None) -> None:
        """Store a plan, and the scenario if that is new with it."""
        folder = _plan_folder(self.path, number)
        scenario_folder = self.path / "scenario" if number == 1 else folder
        scenario_folder.mkdir(parents=True, exist_ok=True)
        if scenario is None:
            (scenario_folder / SCENARIO).unlink(missing_ok=True)
        else:
            save_scenario(scenario, scenario_folder / SCENARIO)
        save_plan(plan, folder / PLAN)

    def write_events(self, events: Iterable[Event]) -> None:
        self._log.append(events)

    def write_poses(self, time: float, poses: Iterable[tuple[str, Pose]]) -> None:
        rows = [
            f"{time:.2f},{self._cell(name)},{pose.x:.4f},{pose.y:.4f},{pose.yaw:.3f}\n"
            for name, pose in poses
        ]
        append_whole(self._poses, "".join(rows).encode(), sync=False)

    def write_record(self, name: str, record: object) -> None:
        write_atomically(self.path / name, records.dumps(record, indent=1) + "\n")

    def close(self) -> None:
        """Let go of the folder. One that never got a plan is left free for another try."""
        if self._lock.closed:
            return
        self._log.close()
        self._poses.close()
        if not (self.path / PLAN).exists():
            (self.path / POSES).unlink(missing_ok=True)
            (self.path / EVENTS).unlink(missing_ok=True)
        self._lock.close()

    def _cell(self, name: str) -> str:
        if name not in self._cells:
            text = io.StringIO()
            csv.writer(text).writerow([csv_cell(name)])
            self._cells[name] = text.getvalue().removesuffix("\r\n")
        return self._cells[name]

    def _take_lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._lock.close()
                raise InputError(f"{self.path}: another planner is writing this run") from None


def _plan_folder(path: Path, number: int) -> Path:
    return path if number == 1 else path / "revisions" / str(number)
