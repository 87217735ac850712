"""How long a command takes to show in the scans: the base's lag and the laser's, together."""

from __future__ import annotations

import numpy as np

from sweep_coverage.fleet.robot.scan import Scan

TELLING_TURN = 0.06
"""Radians by which delays must disagree about the turn between two scans, for those to count."""
SAMPLES = 48
MISMATCH = 0.15
"""Ranges that differ by more metres than this are all equally bad."""
EVIDENCE = 0.05
"""The share of beams that another delay must explain better, added up over scans, to be taken."""
MEMORY = 0.95
FIRST_LESSONS = 12
REST = 5.0
"""Seconds between comparisons, after the first few."""


class ScanDelay:
    """Learns the delay at which the turns commanded best explain how the scans swing round."""

    def __init__(self) -> None:
        self.steps = -1
        """It is negative until it is known."""
        self._misfits = np.zeros(0)
        self._lessons = 0

    def learn(self, earlier: Scan, later: Scan, turns: list[float]) -> float:
        """Compare two scans, given the turn between them under each delay, from no steps up.

        Return the seconds until another comparison is worth its cost.
        """
        beams, step = len(later.ranges), later.angle_increment
        is_comparable = beams == len(earlier.ranges) >= SAMPLES // 2 and abs(step) > 1e-6
        if not is_comparable or max(turns) - min(turns) < TELLING_TURN:
            return 0.0
        shifts = np.rint(np.array(turns) / (-step if later.upside_down else step)).astype(int)
        first, last = max(0, -shifts.min()), beams - 1 - max(0, shifts.max())
        if last - first < beams // 4:
            return 0.0
        sampled = np.linspace(first, last, SAMPLES).astype(int)
        before, after = (
            np.nan_to_num(np.asarray(scan.ranges, dtype=float), posinf=0.0, neginf=0.0)
            for scan in (earlier, later)
        )
        misfits = np.abs(before[sampled + shifts[:, None]] - after[sampled]) / MISMATCH
        # The number of delays changes with the length of a step.
        known = np.pad(self._misfits, (0, len(turns)), constant_values=self._misfits.max(initial=0))
        self._misfits = MEMORY * known[: len(turns)] + np.minimum(misfits, 1.0).mean(axis=1)
        best, second = np.partition(self._misfits, 1)[:2]
        rival = self._misfits[self.steps] if 0 <= self.steps < len(turns) else second
        if best < rival - EVIDENCE:
            self.steps = int(self._misfits.argmin())
        self._lessons += 1
        return REST if self._lessons > FIRST_LESSONS and self.steps >= 0 else 0.0
