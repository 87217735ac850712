"""Posts each alert to a URL, in order, and tries again until it is taken."""

from __future__ import annotations

import asyncio
import logging
import math
from collections import deque
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager, suppress
from datetime import datetime, timezone
from typing import Any
from urllib.parse import urlsplit

import aiohttp

from sweep_coverage.console.desk import Desk, PlannerAwayError
from sweep_coverage.console.state import API_VERSION, alert_json
from sweep_coverage.fleet.station.alerts.book import AlertBook, AlertChange
from sweep_coverage.model.errors import InputError

log = logging.getLogger(__name__)

TIMEOUT = 10.0
FIRST_RETRY, LONGEST_RETRY = 1.0, 60.0
REPEATS_APART = 300.0
"""The least seconds of the run between two messages that only say that an alert has recurred."""
MOST_WAITING = 1000
LAST_CHANCE = 3.0
"""Seconds for which the end of a run waits for what is undelivered."""
_NEVER_TAKEN = (400, 413, 415, 422)
"""Answers that fault the message itself. Sending it again would only hold up the rest."""


class Webhook:
    """The URL often holds a secret, so no message shows it."""

    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_usable = False
        if not is_usable:
            raise InputError("the webhook must be a URL that begins with http:// or https://")
        self.trouble = ""
        """Why the latest try failed, if it did."""
        self._url = url
        self._waiting: deque[tuple[AlertChange, str]] = deque(maxlen=MOST_WAITING)
        self._has_news = asyncio.Event()
        self._told_at: dict[str, float] = {}

    @property
    def undelivered(self) -> int:
        return len(self._waiting)

    def take_over(self, book: AlertBook) -> None:
        """Send the open alerts of a resumed run again, since they may never have arrived."""
        raised = {at.alert.id: at.serial for at in book.changes if at.what == "raised"}
        self.add(
            AlertChange(raised.get(alert.id, 0), "raised", alert)
            for alert in book.standing.values()
            if alert.state == "open"
        )

    def add(self, changes: Iterable[AlertChange]) -> None:
        now = datetime.now(timezone.utc).isoformat(timespec="seconds")
        for change in changes:
            alert = change.alert
            is_recent = alert.latest < self._told_at.get(alert.id, -math.inf) + REPEATS_APART
            if change.what != "repeated" or not (is_recent or alert.state == "acknowledged"):
                self._told_at[alert.id] = alert.latest
                self._waiting.append((change, now))
                self._has_news.set()

    @asynccontextmanager
    async def sending(self, desk: Desk) -> AsyncIterator[None]:
        async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(TIMEOUT)) as session:
            sender = asyncio.ensure_future(self._send_all(desk, session))
            yield
            deadline = asyncio.get_running_loop().time() + LAST_CHANCE
            while self._waiting and asyncio.get_running_loop().time() < deadline:
                await asyncio.sleep(0.05)
            sender.cancel()
        if self._waiting:
            log.warning("the webhook did not get the last %d of its messages", len(self._waiting))

    async def _send_all(self, desk: Desk, session: aiohttp.ClientSession) -> None:
        while True:
            await self._has_news.wait()
            with suppress(PlannerAwayError):
                await desk.moment()
            first, pause = self._waiting[0], FIRST_RETRY
            message = _message(*first, desk)
            while not await self._post(session, message):
                await asyncio.sleep(pause)
                pause = min(2 * pause, LONGEST_RETRY)
            if self._waiting[0] is first:
                self._waiting.popleft()
            if not self._waiting:
                self._has_news.clear()

    async def _post(self, session: aiohttp.ClientSession, message: dict[str, Any]) -> bool:
        """Say whether the message is done with."""
        status = None
        try:
            async with session.post(self._url, json=message, allow_redirects=False) as response:
                status = response.status
            trouble = "" if 200 <= status < 300 else f"it answered {status}"
        except asyncio.TimeoutError:
            trouble = f"it did not answer within {TIMEOUT:g} s"
        except (aiohttp.ClientError, OSError, ValueError) as error:
            trouble = f"it cannot be reached ({type(error).__name__})"
        if trouble and trouble != self.trouble:
            log.warning("the webhook did not take an alert: %s", trouble)
        self.trouble = trouble
        return not trouble or status in _NEVER_TAKEN


def _message(change: AlertChange, at: str, desk: Desk) -> dict[str, Any]:
    alert = alert_json(change.alert, desk.latest.snapshot)
    run = desk.folder.name if desk.folder else ""
    text = f"{change.what.capitalize()}: {alert['title']}"
    if change.what in ("raised", "repeated"):
        again = f" ({alert['count']:,} times)" if alert["count"] > 1 else ""
        detail = f": {alert['detail']}" if alert["detail"] else ""
        text = f"{alert['title']}{again}, {alert['where']}{detail}. {alert['advice']}"
    return {
        "version": API_VERSION,
        "delivery": f"{run}/{change.serial}/{alert['id']}",
        "run": run,
        "simulated": desk.is_simulated,
        "at": at,
        "change": change.what,
        "text": f"Simulation: {text}" if desk.is_simulated else text,
        "alert": alert,
    }
