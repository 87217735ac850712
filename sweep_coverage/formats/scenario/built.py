"""Hold a scenario that a program built to the schema and rules that a file is held to."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sweep_coverage.formats import limits
from sweep_coverage.formats.document import Document
from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.formats.python_values import conformed
from sweep_coverage.formats.scenario.paths_and_zones import polygon_flaw, without_repeats
from sweep_coverage.formats.scenario.rules import check_rules
from sweep_coverage.formats.scenario.views import with_views_fitted
from sweep_coverage.formats.scenario.writer import scenario_content
from sweep_coverage.formats.schema import validate
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.point import GuardedPath
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS


def checked_scenario(given: object, *, check_faults: bool = False) -> Scenario:
    """Return a scenario in the form that the loader gives, or raise ``InputError``.

    Faults have no bearing on a plan, so they may name absent robots unless ``check_faults``.
    """
    scenario = conformed(given, Scenario, "scenario")
    scenario = replace(scenario, points=scenario.given_points, floor=None)
    if scenario.task not in TASKS:
        hint = suggestion(scenario.task, list(TASKS)) or f" The tasks are {', '.join(TASKS)}."
        raise InputError(f"scenario.task: there is no task {shown(scenario.task)}.{hint}")
    if scenario.path is not None:
        _validated(scenario)
        path = _checked_path(scenario.path)
        points = scenario.points or path.samples()
        scenario = replace(
            scenario, points=points, path=None if TASKS[scenario.task].visits else path
        )
    if not scenario.points and scenario.area is None:
        raise InputError("the scenario has no points")
    document = _validated(replace(scenario, path=None))
    _check_names(scenario)
    for index, zone in enumerate(scenario.keepout):
        if flaw := polygon_flaw(zone):
            raise InputError(f"scenario.keepout[{index}]: the polygon {shown(zone)} {flaw}")
    if (outline := scenario.area and scenario.area.polygon) and (flaw := polygon_flaw(outline)):
        raise InputError(f"scenario.area.polygon: {shown(outline)} {flaw}")
    scenario = with_views_fitted(document, scenario)
    _check_fleet(scenario)
    faults = scenario.simulation.faults if check_faults else ()
    check_rules(document, replace(scenario, simulation=replace(scenario.simulation, faults=faults)))
    return scenario


def _validated(scenario: Scenario) -> Document:
    content = _as_json(scenario_content(scenario))
    document = Document("scenario", {"task": scenario.task, **content})
    validate(document, "scenario")
    return document


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items()}
    return [_as_json(item) for item in value] if isinstance(value, list | tuple) else value


def _checked_path(given: GuardedPath) -> GuardedPath:
    path = replace(given, line=without_repeats(given.line))
    if len(path.line) < 2:
        raise InputError(f"scenario.path: the line has no length: it stays at {path.line[0]}")
    if path.length / path.spacing > limits.MAX_POINTS - 1:
        raise InputError(
            f"scenario.path.spacing: {path.spacing:g} gives more than the limit of "
            f"{limits.MAX_POINTS:,} samples along {path.length:,.0f} m"
        )
    return path


def _check_names(scenario: Scenario) -> None:
    for key in ("points", "robots", "chargers"):
        first: dict[str, int] = {}
        for index, item in enumerate(getattr(scenario, key)):
            if not item.name.strip():
                raise InputError(f"scenario.{key}[{index}].name: must not be blank")
            if first.setdefault(item.name, index) != index:
                raise InputError(
                    f"scenario.{key}[{index}].name: {shown(item.name)} is already the name of "
                    f"{key}[{first[item.name]}]"
                )


def _check_fleet(scenario: Scenario) -> None:
    """Say in Python's terms what the rules for files would say in YAML's."""
    task = TASKS[scenario.task]
    if not scenario.robots and not scenario.has_limits:
        raise InputError("the scenario has no robots, and is not a patrol with a max_period")
    if "sensing" in task.sections and scenario.sensing is None:
        raise InputError(f"scenario.sensing: {scenario.task} needs it, as in Sensing(range=5)")
    for robot in scenario.robots if task.needs_starts(free_starts=scenario.free_starts) else ():
        if robot.start is None:
            raise InputError(
                f"robot {robot.name!r} has no x and y, which {scenario.task} needs. "
                f"Give it start=Pose(x, y){', or set free_starts=True' * task.visits}."
            )
