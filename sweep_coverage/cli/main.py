"""Pick the verb, and turn expected errors and interrupts into a message and an exit status."""

from __future__ import annotations

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from sweep_coverage import __version__
from sweep_coverage.cli.progress import showing_progress
from sweep_coverage.model.errors import CoverageError, InputError

VERBS = ("init", "plan", "compare", "check", "simulate", "run", "report", "export", "gazebo")
INTERRUPTED = 130


class _Warnings(logging.Handler):
    """Looks standard error up each time, since a spinner stands in for it while it is drawn."""

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr, flush=True)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sweep-coverage",
        description="Plan, simulate and run coverage missions for a fleet of mobile robots.",
        epilog="Exit status: 0 for success, 2 for bad input, 3 where no plan exists.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    verbs = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in VERBS:
        module = import_module(f"{__package__}.{name}")
        verb = verbs.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(verb)
        verb.set_defaults(run_verb=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    args = build_parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal cannot show must not end the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings = _Warnings()
    warnings.setLevel(logging.WARNING)
    warnings.setFormatter(logging.Formatter("warning: %(message)s"))
    logger = logging.getLogger("sweep_coverage")
    logger.addHandler(warnings)
    try:
        with showing_progress("Working"):
            return int(args.run_verb(args))
    except CoverageError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_status
    except BrokenPipeError:
        # The reader has gone, as `head` does. Keep the last flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"error: {where}{error.strerror or error}", file=sys.stderr)
        return InputError.exit_status
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    finally:
        logger.removeHandler(warnings)
