"""Where each robot was, at a step that keeps the report small however long the run."""

from __future__ import annotations

from array import array
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from sweep_coverage.formats.run.folder import Run
from sweep_coverage.model.geometry import Floats

MOST_SAMPLES = 600_000
FINEST_STEP = 0.2


@dataclass(frozen=True)
class Tracks:
    """Rows of time, x and y for each robot."""

    rows: dict[str, Floats]
    step: float

    @classmethod
    def of(cls, run: Run, duration: float, robot_count: int) -> Tracks:
        step = max(FINEST_STEP, duration * robot_count / MOST_SAMPLES)
        numbers: defaultdict[str, array] = defaultdict(lambda: array("d"))
        for sample in run.poses(every=step / 2):
            numbers[sample.robot].extend((sample.time, sample.x, sample.y))
        rows = {robot: np.reshape(flat, (-1, 3)) for robot, flat in numbers.items()}
        rows = {robot: each[np.isfinite(each).all(axis=1)] for robot, each in rows.items()}
        return cls({robot: each for robot, each in rows.items() if len(each)}, step)

    @property
    def end(self) -> float:
        return max((float(rows[-1, 0]) for rows in self.rows.values()), default=0.0)

    def travel(self) -> dict[str, float]:
        return {
            robot: float(np.hypot(*np.diff(rows[:, 1:], axis=0).T).sum())
            for robot, rows in self.rows.items()
        }

    def resampled(self, robot: str) -> tuple[float, float, Floats]:
        """Return the time of a robot's first position, the step, and its positions."""
        times, xs, ys = self.rows[robot].T
        step = max(self.step, self.end * len(self.rows) / MOST_SAMPLES)
        moments = np.arange(times[0], times[-1] + step, step)
        places = np.column_stack([np.interp(moments, times, xs), np.interp(moments, times, ys)])
        return float(times[0]), step, places
