"""Start a console if one is asked for. Only then are its libraries imported."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sweep_coverage.model.errors import CoverageError

if TYPE_CHECKING:
    from sweep_coverage.console.service import Console

WEBHOOK_VARIABLE = "SWEEP_COVERAGE_WEBHOOK"


@dataclass(frozen=True)
class ConsoleOptions:
    port: int | None = None
    """None serves no page, and 0 takes any free port."""
    host: str = "127.0.0.1"
    webhook: str = ""
    scenario_file: str = ""
    """What a reload reads."""
    is_simulated: bool = False


def open_console(options: ConsoleOptions) -> Console | None:
    """Take the port and check the options, so that a mistake shows before a run begins."""
    if not (options.webhook or options.is_simulated):
        # A simulation on the base station must not wake whoever is on call.
        options = replace(options, webhook=os.environ.get(WEBHOOK_VARIABLE, ""))
    if options.port is None and not options.webhook:
        return None
    try:
        from sweep_coverage.console.service import Console
    except ImportError as error:
        raise CoverageError(
            f"the console and the webhook need aiohttp and prometheus_client ({error})"
        ) from None
    return Console(
        options.port,
        options.host,
        options.webhook,
        options.scenario_file,
        is_simulated=options.is_simulated,
    )


@contextmanager
def opened_console(options: ConsoleOptions) -> Iterator[Console | None]:
    if (console := open_console(options)) is None:
        yield None
    else:
        with closing(console):
            yield console
