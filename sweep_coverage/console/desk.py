"""Where the console's thread meets the planner's. Only the planner's touches the coordinator."""

from __future__ import annotations

import asyncio
import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, TypeVar

from sweep_coverage.fleet.station.alerts.book import Alert
from sweep_coverage.fleet.station.coordinator import Coordinator
from sweep_coverage.fleet.station.snapshot import Snapshot
from sweep_coverage.model.errors import CoverageError
from sweep_coverage.model.event import Event

Given = TypeVar("Given")

PATIENCE = 5.0
"""Seconds after which a request that the planner has not got round to is withdrawn."""
FRESH = 0.45
"""Seconds for which all viewers share one moment."""
LARGEST_SHARE = 0.05
"""Of the planner's time that taking moments may cost. On a huge site they are taken less often."""
MOST_AT_ONCE = 16


class PlannerAwayError(CoverageError):
    """The planner's thread is busy or has ended, and what was asked has not been done."""


@dataclass(frozen=True, eq=False)
class Moment:
    """All that is shown of one instant. Nothing in it changes later."""

    snapshot: Snapshot
    alerts: tuple[Alert, ...]
    log: tuple[Event, ...]
    failing: frozenset[str]
    """Points whose action failed when it was last tried."""
    counts: Mapping[str, int]
    """Of the run's events, by kind."""
    has_ended: bool


class Desk:
    def __init__(self, coordinator: Coordinator, *, is_simulated: bool) -> None:
        self.coordinator, self.is_simulated = coordinator, is_simulated
        self.folder = coordinator.folder.path.resolve() if coordinator.folder else None
        self.looked_at = -math.inf
        self._waiting: deque[tuple[Callable[[float], Any], Future[Any]]] = deque()
        self._has_ended = False
        self._taking: asyncio.Future[None] | None = None
        self._take_moment(0.0)

    def serve(self, now: float) -> None:
        """Do what has been asked. Call it on the planner's thread."""
        for _ in range(min(len(self._waiting), MOST_AT_ONCE)):
            work, future = self._waiting.popleft()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(work(now))
                except Exception as error:  # No request is worth ending the run for.
                    future.set_exception(error)

    def close(self) -> None:
        """Take a last moment, and refuse all else. Call it on the planner's thread."""
        self._has_ended = True
        self._take_moment(0.0)
        self._fresh_until = math.inf
        while self._waiting:
            _, future = self._waiting.popleft()
            if future.set_running_or_notify_cancel():
                future.set_exception(PlannerAwayError("the run has ended"))

    async def ask(self, work: Callable[[float], Given]) -> Given:
        """Have the planner's thread call ``work`` with its time, and return the result."""
        if self._has_ended:
            raise PlannerAwayError("the run has ended")
        future: Future[Given] = Future()
        self._waiting.append((work, future))
        answer = asyncio.wrap_future(future)
        await asyncio.wait([answer], timeout=PATIENCE)
        if future.cancel():
            raise PlannerAwayError(
                f"the planner has not answered for {PATIENCE:g} s, so nothing was done"
            )
        return await answer

    async def command(self, work: Callable[[float], Given]) -> Given:
        """Ask for something that the next moment must show."""

        def obey(now: float) -> Given:
            self._fresh_until = 0.0
            return work(now)

        return await self.ask(obey)

    async def moment(self) -> Moment:
        if time.monotonic() >= self._fresh_until:
            if self._taking is None or self._taking.done():
                self._taking = asyncio.ensure_future(self.ask(self._take_moment))
            try:
                await asyncio.shield(self._taking)
            except PlannerAwayError:
                if not self._has_ended:
                    raise
        return self.latest

    def _take_moment(self, _: float) -> None:
        began, ledger = time.thread_time(), self.coordinator.ledger
        self.latest = Moment(
            self.coordinator.snapshot(with_records=False),
            tuple(ledger.alerts.alerts.values()),
            tuple(ledger.logbook.fleet),
            frozenset(ledger.logbook.failing),
            dict(ledger.logbook.counts),
            self._has_ended,
        )
        cost = time.thread_time() - began
        self._fresh_until = time.monotonic() + max(FRESH, cost / LARGEST_SHARE)
