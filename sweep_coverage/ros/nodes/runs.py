"""Where a planner's run begins: a new folder, or the folder of a run to resume."""

from __future__ import annotations

import logging
import time
from itertools import count
from pathlib import Path

from sweep_coverage.fleet.station.coordinator import Coordinator
from sweep_coverage.formats.plan_file import load_plan
from sweep_coverage.formats.run.folder import RunFolder, read_run
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.working_hours import first_opening, moment_of
from sweep_coverage.planning.checker import check_plan
from sweep_coverage.planning.checker.posts import tolerance_warning
from sweep_coverage.planning.planner import algorithm_name
from sweep_coverage.ros.settings import PlannerSettings

log = logging.getLogger(__name__)


def fresh_folder(scenario_file: str) -> Path:
    """Return an unused path under ``runs``, named after the scenario and the time."""
    stem = f"runs/{Path(scenario_file).stem}-{time.strftime('%Y%m%d-%H%M%S')}"
    paths = (Path(stem if copy == 1 else f"{stem}-{copy}") for copy in count(1))
    return next(path for path in paths if not path.exists()).resolve()


def open_run(settings: PlannerSettings, folder: Path, *, is_simulated: bool = False) -> Coordinator:
    """Resume the run that the folder holds, or begin one there."""
    scenario = load_scenario(settings.scenario) if settings.scenario else None
    if scenario:
        algorithm_name(scenario.task, settings.algorithm or None)
    if RunFolder.holds_run(folder):
        earlier = read_run(folder).plan
        names = {point.name for point in earlier.points}
        if scenario and (
            scenario.task != earlier.task or names.isdisjoint(p.name for p in scenario.points)
        ):
            raise InputError(
                f"{folder}: holds a run of another scenario than {settings.scenario}, "
                "and an earlier run is never overwritten. Choose another folder."
            )
        return Coordinator.resume(RunFolder.open(folder))
    if scenario is None:
        raise InputError("parameter scenario: give a scenario file, or as output a run to resume")
    plan = load_plan(settings.plan) if settings.plan else None
    if plan:
        scenario = scenario if scenario.robots else scenario.with_fleet(len(plan.missions))
        check_plan(scenario, plan)
        if warning := tolerance_warning(scenario, plan):
            log.warning("%s: %s", settings.plan, warning)
    start = moment_of(scenario, first_opening(scenario)) if is_simulated else None
    return Coordinator(scenario, RunFolder.create(folder), plan, start=start)
