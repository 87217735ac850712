"""A battery driver's readings as fractions."""

from __future__ import annotations

import math

FULLEST_FRACTION = 1.5
"""A driver that once reports more than this is taken to count from 0 to 100."""


class BatteryGauge:
    def __init__(self) -> None:
        self._counts_percent = False

    def fraction(self, reading: float | None) -> float | None:
        if reading is None or not math.isfinite(reading) or reading < 0:
            return None
        self._counts_percent |= reading > FULLEST_FRACTION
        return min(1.0, reading / 100 if self._counts_percent else reading)
