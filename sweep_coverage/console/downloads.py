"""The files that a viewer can take away."""

from __future__ import annotations

import asyncio
import io
import os
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.errors import CoverageError
from sweep_coverage.model.scenario import Scenario

NICENESS = 10


def scenario_archive(scenario: Scenario) -> bytes:
    """Return a zip file with ``scenario.yaml`` and the maps that it names."""
    data = io.BytesIO()
    with (
        TemporaryDirectory() as folder,
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        save_scenario(scenario, Path(folder, "scenario.yaml"))
        for path in sorted(Path(folder).iterdir()):
            archive.write(path, path.name)
    return data.getvalue()


async def report_so_far(run: Path) -> bytes:
    """Return the HTML report. Reading a long run would hold up this process, so another does."""
    package_root = str(Path(__file__).parents[2])
    search_path = os.pathsep.join(filter(None, (os.environ.get("PYTHONPATH"), package_root)))
    with TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "sweep_coverage", "report", str(run), "-o", str(page)),
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.DEVNULL,
            stderr=asyncio.subprocess.PIPE,
            cwd=folder,
            env=os.environ | {"PYTHONPATH": search_path},
        )
        try:
            with suppress(AttributeError, OSError):
                os.setpriority(os.PRIO_PROCESS, process.pid, NICENESS)
            _, complaint = await process.communicate()
        finally:
            if process.returncode is None:
                process.kill()
                await process.wait()
        if process.returncode:
            cause = complaint.decode(errors="replace").strip().rpartition("\n")[2]
            raise CoverageError(f"the report could not be made: {cause.removeprefix('error: ')}")
        return page.read_bytes()
