"""Write one HTML file about a run, with a replay, that needs no network."""

from __future__ import annotations

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a run's folder")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="(default: DIR/report.html)"
    )


def run(args: argparse.Namespace) -> int:
    from sweep_coverage.formats.files import write_atomically
    from sweep_coverage.formats.run.folder import read_run
    from sweep_coverage.report.html.page import report_page

    output = args.output or args.folder / "report.html"
    write_atomically(output, report_page(read_run(args.folder)))
    print(f"Wrote {output}")
    return 0
