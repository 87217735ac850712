"""Rules that tie a scenario's keys together, and warnings about keys that its task won't use."""

from __future__ import annotations

import logging
from collections.abc import Iterator

from sweep_coverage.formats.document import Document, Keys
from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.formats.scenario.hours import check_hours
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS, Task

_log = logging.getLogger(__name__)

_TASK_SECTIONS = sorted({key for task in TASKS.values() for key in task.sections})
_TASK_ROBOT_KEYS = sorted({key for task in TASKS.values() for key in task.robot_keys})
_FAULT_SUBJECTS = {"blocked": ("point",), "action": ("point", "robot")}
"""Of which keys a kind of fault needs at least one. The other kinds need a robot."""


def uses_robot_key(task: Task, key: str) -> bool:
    """Say whether a robot's key has any bearing on a task."""
    return key not in _TASK_ROBOT_KEYS or key in TASKS[task].robot_keys


def check_rules(document: Document, scenario: Scenario) -> None:
    """Raise ``InputError`` where keys that are each valid do not fit together."""
    _check_fleet(document, scenario)
    _check_sensing(document, scenario)
    _check_faults(document, scenario)
    check_hours(document, scenario)


def warn_of_unused_keys(document: Document, scenario: Scenario) -> None:
    """Log a warning for each key that will make no difference."""
    for keys, reason in _unused_keys(document, scenario):
        _log.warning("%s: this is ignored, since %s.", document.where(keys), reason)


def warn_of_missing_limits(document: Document, scenario: Scenario) -> None:
    """Say which limit is taken for points that have none, where others have their own."""
    lacking = [point for point in scenario.points if point.max_period is None]
    if lacking and scenario.has_own_limits and scenario.max_period is None:
        given = [point for point in lacking if not scenario.is_area_point(point)]
        subjects = [f"{len(given):,} points" if given[1:] else shown(at.name) for at in given[:1]]
        subjects += ["the area"] * (len(given) < len(lacking))
        _log.warning(
            "%s: %s no max_period, so the longest of the others, %g s, is taken. To choose, write "
            "`patrol: {max_period: SECONDS}`.",
            document.where(["points" if given else "area"]),
            " and ".join(subjects) + (" have" if given[1:] or subjects[1:] else " has"),
            scenario.limit_of(lacking[0]),
        )


def _check_fleet(document: Document, scenario: Scenario) -> None:
    task, listed = TASKS[scenario.task], isinstance(document.data.get("robots"), list)
    if not scenario.robots and not scenario.has_limits:
        other = ", or `patrol: {max_period: SECONDS}` to find the smallest fleet" * (task.revisits)
        raise document.error([], f"the key 'robots' is missing. Give a list or a count{other}.")
    needs_starts = task.needs_starts(free_starts=scenario.free_starts)
    for index, robot in enumerate(scenario.robots):
        keys: Keys = ["robots", index] if listed else ["robots"]
        if needs_starts and robot.start is None:
            who = (
                f"{shown(robot.name)} has" if listed else f"a count, {len(scenario.robots)}, gives"
            )
            what = "a sweep with fixed starts" if task.visits else f"the task {scenario.task!r}"
            other = ", or write `sweep: {start: free}`" * task.visits
            problem = (
                f"{who} no start, which {what} needs. List each robot with its x and y{other}."
            )
            raise document.error(keys, problem)
        if task.works_shifts and robot.energy is None:
            problem = f"{shown(robot.name)} needs 'energy', the seconds that it can stay awake"
            raise document.error(keys, problem)


def _check_sensing(document: Document, scenario: Scenario) -> None:
    sensing = scenario.sensing
    if sensing is None and "sensing" in TASKS[scenario.task].sections:
        problem = f"{scenario.task!r} needs the key 'sensing', as in `sensing: {{range: 5}}`"
        raise document.error(["task"], problem)
    if sensing and sensing.sure_range is not None and sensing.sure_range > sensing.range:
        problem = f"must be at most the range, {sensing.range:g}, not {sensing.sure_range:g}"
        raise document.error(["sensing", "sure_range"], problem)
    if scenario.has_views:
        longest = max(point.within or 0.0 for point in scenario.points)
        if sensing and (sensing.tolerance or 0.0) >= longest:
            problem = (
                f"must be less than the longest within, {longest:g}, not {sensing.tolerance:g}"
            )
            raise document.error(["sensing", "tolerance"], problem)
    if sensing and (fault := sensing.tolerance_fault()):
        raise document.error(["sensing", "tolerance"], fault)


def _check_faults(document: Document, scenario: Scenario) -> None:
    if not scenario.simulation.faults:
        return
    names = {
        "robot": {robot.name for robot in scenario.robots},
        "point": {point.name for point in scenario.points},
    }
    for index, fault in enumerate(scenario.simulation.faults):
        keys: Keys = ["simulation", "faults", index]
        subjects = _FAULT_SUBJECTS.get(fault.kind, ("robot",))
        given = {key: name for key in names if (name := getattr(fault, key)) is not None}
        if not given.keys() & subjects:
            wanted = " or ".join(map(repr, subjects))
            raise document.error(keys, f"a fault of kind {fault.kind!r} needs the key {wanted}")
        for other in given.keys() - subjects:
            problem = f"{shown(given[other])} has no part in a fault of kind {fault.kind!r}"
            raise document.error([*keys, other], problem)
        if fault.offset is not None and fault.kind != "pose_jump":
            problem = f"an offset has no part in a fault of kind {fault.kind!r}"
            raise document.error([*keys, "offset"], problem)
        for key, name in given.items():
            # A fleet that is yet to be sized will be named r1, r2 and so on.
            to_come = not names[key] and name[:1] == "r" and name[1:].isdigit()
            if name not in names[key] and not to_come:
                hint = suggestion(name, sorted(names[key])[:5000], cutoff=0.5)
                raise document.error([*keys, key], f"no {key} is named {shown(name)}.{hint}")


def _unused_keys(document: Document, scenario: Scenario) -> Iterator[tuple[Keys, str]]:
    data, task = document.data, scenario.task
    not_used = f"the task {task!r} does not use it"
    for key in _TASK_SECTIONS:
        if key == "sensing" and scenario.has_views:
            for other in sorted(data.get(key, {}).keys() - {"tolerance"}):
                yield [key, other], "`within` says how far off a point is seen, and walls hide it"
        elif data.get(key) and key not in TASKS[task].sections:
            yield [key], not_used
    for key in _TASK_ROBOT_KEYS:
        if not uses_robot_key(task, key):
            yield from ((keys, not_used) for keys in _first_robot_with(document, key))
    if "points" in data and "path" in data:
        yield ["path"], f"the task {task!r} uses 'points' where both are given"
    if not TASKS[task].visits and any(point.dwell for point in scenario.points):
        yield ["points", "dwell"], not_used
    if not TASKS[task].visits and any(point.action for point in scenario.points):
        yield ["points", "action"], not_used
    if not TASKS[task].visits and any(point.within for point in scenario.points):
        yield ["points", "within"], f"the task {task!r} takes its range from `sensing`"
    if not TASKS[task].revisits and any(point.max_period for point in scenario.given_points):
        yield ["points", "max_period"], not_used
    if not TASKS[task].revisits and scenario.area and scenario.area.max_period:
        yield ["area", "max_period"], not_used
    if not TASKS[task].weighs_points and any(point.weight != 1 for point in scenario.points):
        yield ["points", "weight"], not_used
    sensing = None if scenario.has_views else scenario.sensing
    if sensing and sensing.tolerance and not TASKS[task].holds_posts:
        yield ["sensing", "tolerance"], not_used
    if sensing and sensing.sure_range is None:
        for key in sorted(data["sensing"].keys() & {"decay", "threshold"}):
            yield ["sensing", key], "a sensor with no sure_range is a plain disk"
    fleet = scenario.robots or (scenario.default_robot,)
    if scenario.simulation.drain_factor != 1 and not any(robot.endurance for robot in fleet):
        yield ["simulation", "drain_factor"], "no robot has an endurance"
    if not scenario.chargers:
        for keys in _first_robot_with(document, "charge_time"):
            yield keys, "there are no chargers"


def _first_robot_with(document: Document, key: str) -> list[Keys]:
    if key in document.data.get("robot", {}):
        return [["robot", key]]
    robots = document.data.get("robots")
    listed = enumerate(robots if isinstance(robots, list) else [])
    found: list[Keys] = [["robots", index, key] for index, robot in listed if key in robot]
    return found[:1]
