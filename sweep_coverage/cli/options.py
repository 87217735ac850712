"""Arguments that several verbs take."""

from __future__ import annotations

import argparse
import math
from datetime import datetime
from pathlib import Path

from sweep_coverage.console.opening import ConsoleOptions
from sweep_coverage.planning.registry import ALGORITHMS, DEFAULT_TIME_LIMIT


def positive_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise argparse.ArgumentTypeError(f"must be a number above 0, not {text!r}")
    return number


def port_number(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"must be a port from 0 to 65535, not {text!r}")
    return int(text)


def date_and_time(text: str) -> datetime:
    try:
        date = datetime.fromisoformat(text.replace("Z", "+00:00"))
    except ValueError:
        date = datetime.min
    if not 1971 <= date.year <= 9000:
        raise argparse.ArgumentTypeError(f"must be a date such as 2027-03-27T22:00, not {text!r}")
    return date


def add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", type=Path, metavar="SCENARIO", help="a scenario file")


def add_run_options(parser: argparse.ArgumentParser, default_duration: str) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="a new folder for the run"
    )
    parser.add_argument(
        "--duration",
        type=positive_number,
        metavar="S",
        help="simulated seconds; a sweep or a schedule ends sooner when it is done"
        f" (default: {default_duration})",
    )
    parser.add_argument(
        "--start",
        type=date_and_time,
        metavar="DATE",
        help="when the run begins, such as 2027-03-27T22:00, on the scenario's clocks"
        " (default: when its working hours next begin)",
    )
    parser.add_argument(
        "--console",
        type=port_number,
        metavar="PORT",
        help="serve the live console on this port, or with 0 on any free one",
    )
    parser.add_argument(
        "--console-host",
        default=ConsoleOptions.host,
        metavar="ADDRESS",
        help="where the console listens (default: %(default)s, for this computer only)",
    )
    parser.add_argument("--webhook", default="", metavar="URL", help="post each alert there")


def console_options(args: argparse.Namespace) -> ConsoleOptions:
    return ConsoleOptions(
        args.console, args.console_host, args.webhook, str(args.scenario), is_simulated=True
    )


def add_planning_options(parser: argparse.ArgumentParser, *, algorithm: bool = True) -> None:
    if algorithm:
        names = "; ".join(f"{task}: {', '.join(names)}" for task, names in ALGORITHMS.items())
        parser.add_argument(
            "--algorithm", metavar="NAME", help=f"the first of each is its default ({names})"
        )
    parser.add_argument(
        "--time-limit",
        type=positive_number,
        metavar="S",
        help=f"seconds of wall time for solving (default: {DEFAULT_TIME_LIMIT:g})",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    parser.add_argument(
        "--iterations",
        type=int,
        metavar="N",
        help="limit the work and not the time, so that a seed gives the same plan every time",
    )
