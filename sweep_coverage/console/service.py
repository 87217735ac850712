"""The console's thread, from taking its port to its last answer."""

from __future__ import annotations

import asyncio
import logging
import socket
import threading
import time
from contextlib import AsyncExitStack

from aiohttp import web

from sweep_coverage.console.access import Gate, Tokens
from sweep_coverage.console.desk import Desk
from sweep_coverage.console.routes import Routes
from sweep_coverage.console.webhook import Webhook
from sweep_coverage.fleet.station.coordinator import Coordinator
from sweep_coverage.model.errors import InputError

log = logging.getLogger(__name__)

MOST_CONNECTIONS = 128
"""Past this the oldest is closed, so that the planner never runs out of files."""
IDLE_SECONDS = 30.0
FAREWELL = 1.0
"""Seconds in which viewers can learn that the run has ended."""
LONGEST_CLOSING = 10.0


class Console:
    """The host calls ``start``, then ``serve`` many times a second, then ``close``.

    All three run on the thread that steps the coordinator, and ``serve`` never waits.
    """

    def __init__(
        self, port: int | None, host: str, webhook: str, scenario_file: str, *, is_simulated: bool
    ) -> None:
        self._scenario_file, self._is_simulated = scenario_file, is_simulated
        self._webhook = Webhook(webhook) if webhook else None
        self.tokens = Tokens.from_environment()
        self._socket = None if port is None else _listening(host, port)
        self._desk: Desk | None = None
        self._thread: threading.Thread | None = None

    @property
    def address(self) -> str | None:
        """The page's URL, with no token."""
        if self._socket is None:
            return None
        host, port = self._socket.getsockname()[:2]
        host = socket.gethostname() if host in ("0.0.0.0", "::") else host
        return f"http://{f'[{host}]' if ':' in host else host}:{port}/"

    def start(self, coordinator: Coordinator) -> None:
        """Begin to answer, and print the address. A log could reach the network or a file."""
        self._desk = Desk(coordinator, is_simulated=self._is_simulated)
        self._loop, self._closing = asyncio.new_event_loop(), asyncio.Event()
        self._told = coordinator.ledger.alerts.serial
        if self._webhook is not None:
            self._webhook.take_over(coordinator.ledger.alerts)
        self._thread = threading.Thread(target=self._run, name="console", daemon=True)
        self._thread.start()
        if self.address and self.tokens.is_made:
            print(f"Console: {self.address}#token={self.tokens.operator}", flush=True)
        elif self.address:
            print(f"Console: {self.address} with the token in SWEEP_COVERAGE_TOKEN", flush=True)

    def serve(self, now: float) -> None:
        """Do what requests are waiting for, and hand new alerts to the webhook."""
        assert self._desk is not None
        self._desk.serve(now)
        self._pass_alerts_on()

    def close(self) -> None:
        if self._desk is not None and self._thread is not None and self._thread.is_alive():
            self._desk.close()
            self._pass_alerts_on()
            self._loop.call_soon_threadsafe(self._closing.set)
            self._thread.join(LONGEST_CLOSING)
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    def _pass_alerts_on(self) -> None:
        assert self._desk is not None
        book = self._desk.coordinator.ledger.alerts
        if self._webhook is not None and book.serial > self._told and not self._loop.is_closed():
            news = list(book.changes)[self._told - book.serial :]
            self._told = book.serial
            self._loop.call_soon_threadsafe(self._webhook.add, news)

    def _run(self) -> None:
        try:
            self._loop.run_until_complete(self._answer())
        except Exception:  # The fleet must outlive its console.
            log.exception("the console has stopped")
        finally:
            self._loop.close()

    async def _answer(self) -> None:
        assert self._desk is not None
        async with AsyncExitStack() as steps:
            steps.push_async_callback(_cancel_the_rest)
            if self._socket is not None:
                await self._listen(self._desk, self._socket, steps)
            if self._webhook is not None:
                await steps.enter_async_context(self._webhook.sending(self._desk))
            await self._closing.wait()
            if time.monotonic() - self._desk.looked_at < 2 * FAREWELL:
                await asyncio.sleep(FAREWELL)

    async def _listen(self, desk: Desk, listener: socket.socket, steps: AsyncExitStack) -> None:
        application = Routes(desk, self._scenario_file, self._webhook).application(
            Gate(self.tokens)
        )
        # aiohttp logs a malformed request with its text, which may hold a token.
        silent = logging.Logger("aiohttp", logging.CRITICAL + 1)
        runner = web.AppRunner(
            application,
            access_log=None,
            logger=silent,
            keepalive_timeout=IDLE_SECONDS,
            shutdown_timeout=0.2,
            auto_decompress=False,
        )
        await runner.setup()
        steps.push_async_callback(runner.cleanup)
        server = runner.server
        assert server is not None

        def connection() -> asyncio.Protocol:
            transports = [each.transport for each in server.connections if each.transport]
            for oldest in transports[: 1 - MOST_CONNECTIONS]:
                oldest.abort()
            return server()

        steps.callback((await self._loop.create_server(connection, sock=listener)).close)


async def _cancel_the_rest() -> None:
    tasks = asyncio.all_tasks() - {asyncio.current_task()}
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)


def _listening(host: str, port: int) -> socket.socket:
    if not host:
        raise InputError("the console's host is empty. For every network, give 0.0.0.0.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0].lower()
        raise InputError(f"the console cannot listen on {host} port {port}: {cause}") from None
    if not listener.getsockname()[0].startswith(("127.", "::1")):
        log.warning(
            "the console listens on %s without TLS, so its tokens can be read on the way", host
        )
    return listener
