"""Whether a robot's laser can be trusted."""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.fleet.robot.scan import Scan

SCAN_TIMEOUT = 1.0
START_UP = 5.0
"""Seconds that a laser gets to send its first scan."""


class LaserHealth:
    """A laser that worked and then fails stops its robot. One that never did is only a warning,
    unless it is ``required``. ``name`` is empty where the robot is not meant to have a laser.
    """

    def __init__(self, name: str, *, required: bool) -> None:
        self._name, self._required = name, required
        self._began: float | None = None
        self._heard = self._worked = -math.inf

    def accepts(self, time: float, scan: Scan) -> bool:
        """Note a scan, and say whether it has any reading. Infinity is one: nothing is there."""
        self._heard = time
        ranges = scan.ranges
        if len(ranges) and (
            _is_reading(ranges[0]) or np.any(np.isinf(ranges) | (np.asarray(ranges) > 0))
        ):
            self._worked = time
        return self._worked == time

    def fault(self, time: float) -> str:
        """Return why the robot must stand still, or nothing."""
        if self._began is None:
            self._began = time
        if time - self._worked <= SCAN_TIMEOUT:
            return ""
        return self._problem(time) if self._required or self._worked > -math.inf else ""

    def warning(self, time: float) -> str:
        """Return why the robot drives blind, or nothing."""
        is_due = self._began is not None and time - self._began >= START_UP
        if self._name and is_due and self._worked == -math.inf and not self._required:
            return f"{self._problem(time)}, so it cannot see obstacles"
        return ""

    def _problem(self, time: float) -> str:
        name = self._name or "its laser"
        if time - self._heard <= SCAN_TIMEOUT:
            return f"the scans on {name} hold no readings, only NaN or zeros"
        return f"nothing {'new' if self._heard > -math.inf else 'has come'} on {name}"


def _is_reading(metres: float) -> bool:
    return metres > 0 or metres == -math.inf
