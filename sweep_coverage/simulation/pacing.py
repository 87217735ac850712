"""Holds a simulation to a chosen speed, and lets a console in between its steps."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Protocol, TypeVar

from sweep_coverage.fleet.station.coordinator import Coordinator

Worked = TypeVar("Worked")

NAP = 0.025
LARGEST_ARREARS = 0.25
"""Real seconds of lost time that are made up. After a longer delay it does not race."""


class Onlooker(Protocol):
    def start(self, coordinator: Coordinator) -> None: ...

    def serve(self, now: float) -> None: ...


class Pacer:
    def __init__(
        self, speed_up: float | None, onlooker: Onlooker | None, stop: threading.Event | None
    ) -> None:
        self._speed_up, self._onlooker = speed_up or math.inf, onlooker
        self._stop = stop or threading.Event()
        self._simulated, self._due = 0.0, time.monotonic()

    def keep(self, simulated: float) -> None:
        """Return when a simulated time is due."""
        self._due = max(self._due, time.monotonic() - LARGEST_ARREARS)
        self._due += (simulated - self._simulated) / self._speed_up
        self._simulated = simulated
        self._serve()
        while (ahead := self._due - time.monotonic()) > 0 and not self._stop.wait(min(ahead, NAP)):
            self._serve()

    def meanwhile(self, work: Callable[[], Worked]) -> Worked:
        """Do slow work while the simulation stands still, and go on serving the onlooker."""
        if self._onlooker is None:
            return work()
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            while not wait([future], NAP).done:
                self._serve()
        return future.result()

    def _serve(self) -> None:
        if self._onlooker is not None:
            self._onlooker.serve(self._simulated)
