"""Say on standard error what a command is doing, once it has taken a while."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

FIRST_SPINNER = 0.7
REDRAW_EVERY = 0.2
FIRST_LINE = 1.8
"""Seconds, where there is no terminal to redraw."""
LINE_GAPS = (5.0, 60.0)
"""Lines come a tenth of the time so far apart, within these seconds."""


@dataclass
class Activity:
    """Any thread may set ``detail``, such as the best value so far."""

    name: str
    detail: str = ""
    began: float = field(default_factory=time.monotonic)

    def __str__(self) -> str:
        line = f"{self.name} ({time.monotonic() - self.began:,.0f} s so far)"
        return f"{line}: {self.detail}" if self.detail else line


_activities: list[Activity] = []


@contextmanager
def activity(name: str) -> Iterator[Activity]:
    """Name what is being done, in place of any activity that it is a part of."""
    _activities.append(current := Activity(name))
    try:
        yield current
    finally:
        _activities.remove(current)


@contextmanager
def showing_progress(name: str) -> Iterator[None]:
    """Show the innermost activity until the end of a command."""
    done = threading.Event()
    show = _redraw if sys.stderr is not None and sys.stderr.isatty() else _log
    display = threading.Thread(target=show, args=(done,), name="progress", daemon=True)
    with activity(name):
        display.start()
        try:
            yield
        finally:
            done.set()
            display.join()


def _log(done: threading.Event) -> None:
    began, wait = time.monotonic(), FIRST_LINE
    with suppress(OSError, AttributeError):  # Standard error may be closed.
        while not done.wait(wait):
            sys.stderr.write(f"{_activities[-1]}\n")
            sys.stderr.flush()
            wait = min(max((time.monotonic() - began) / 10, LINE_GAPS[0]), LINE_GAPS[1])


def _redraw(done: threading.Event) -> None:
    if done.wait(FIRST_SPINNER):
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    console, spinner = Console(stderr=True, highlight=False, soft_wrap=True), Spinner("dots")
    if console.is_dumb_terminal:
        _log(done)
        return
    # Output that is bound for a file or a pipe must not be drawn above the spinner.
    with Live(
        spinner, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as live:
        while not done.is_set():
            spinner.update(text=Text(str(_activities[-1])))
            live.refresh()
            done.wait(REDRAW_EVERY)
