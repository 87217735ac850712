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
LONGEST_REST = 60.0
"""Seconds between comparisons, which grow to this after the first few."""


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
        sampled = first + np.arange(SAMPLES) * (last - first) // (SAMPLES - 1)
        before = np.asarray(earlier.ranges, dtype=float)[sampled + shifts[:, None]]
        after = np.asarray(later.ranges, dtype=float)[sampled]
        before[~np.isfinite(before)], after[~np.isfinite(after)] = 0.0, 0.0
        misfits = np.abs(before - after) / MISMATCH
        # The number of delays changes with the length of a step.
        known = np.full(len(turns), self._misfits.max(initial=0))
        known[: len(self._misfits)] = self._misfits[: len(turns)]
        self._misfits = MEMORY * known + np.minimum(misfits, 1.0).mean(axis=1)
        best, second = np.partition(self._misfits, 1)[:2]
        rival = self._misfits[self.steps] if 0 <= self.steps < len(turns) else second
        if best < rival - EVIDENCE:
            self.steps = int(self._misfits.argmin())
        self._lessons += 1
        rest = min(5.0 * (self._lessons - FIRST_LESSONS), LONGEST_REST)
        return max(rest, 0.0) if self.steps >= 0 else 0.0
