"""What a planner's or a simulation's launch file starts, as plain values. None of it needs ROS.

Each ``*_processes`` function takes the launch arguments as text and the installed ``config``
folder. It checks all that it can, so that bad input gets one message before any process starts.
"""

from __future__ import annotations

import logging
import os
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sweep_coverage.formats.files import write_atomically
from sweep_coverage.formats.plan_file import load_plan, save_plan
from sweep_coverage.formats.run.folder import RunFolder, read_run
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.planner import algorithm_name, plan
from sweep_coverage.ros import topics
from sweep_coverage.ros.display.view import rviz_config
from sweep_coverage.ros.launching.arguments import (
    FLEET_ARGUMENT,
    PACKAGE,
    SIM_TIME_ARGUMENT,
    Arguments,
    Process,
    described,
    flag,
    namespace_of,
    node_parameters,
)
from sweep_coverage.ros.launching.robot import ROBOT_ARGUMENTS, agent_process, robot_processes
from sweep_coverage.ros.loopback import loopback_environment
from sweep_coverage.ros.nodes.runs import fresh_folder
from sweep_coverage.ros.settings import PlannerSettings, SimulatorSettings
from sweep_coverage.ros.simulated_agent import simulated_agent

__all__ = ["ROBOT_ARGUMENTS", "robot_processes"]  # Copies of robot.launch.py import them from here.

log = logging.getLogger(__name__)

DEMO = "office_patrol.yaml"

_VIEW = {**described(PlannerSettings), **FLEET_ARGUMENT, "rviz": "Start RViz (default: true)."}
PLANNER_ARGUMENTS = {**_VIEW, **SIM_TIME_ARGUMENT}
SIMULATION_ARGUMENTS = {
    **{name: words for name, words in _VIEW.items() if name != "map_frame"},
    "scenario": "Scenario file.",
    "output": "A new folder for the run. Empty: one in runs/.",
    "network": "Let other computers see the nodes (default: false).",
}
"""What every launch file takes that simulates its robots."""
SIM_ARGUMENTS = {
    **SIMULATION_ARGUMENTS,
    "scenario": f"Scenario file. Empty: the example {DEMO}.",
    "speed_up": described(SimulatorSettings)["speed_up"],
}


@dataclass(frozen=True)
class SimulatedRun:
    """A new run whose robots are simulated, by the simulator node or by Gazebo."""

    scenario: Scenario
    """It always has its robots, even where the file asks for the smallest fleet."""
    plan: Plan | None
    """Known now if it was given, or was needed to find the fleet or its starts."""
    folder: Path
    namespace: str
    planner_parameters: Mapping[str, Any]


def planner_processes(arguments: Arguments, config: Path) -> list[Process]:
    parameters, namespace = _planner_parameters(arguments), namespace_of(arguments)
    parameters["use_sim_time"] = flag(arguments, "use_sim_time", default=False)
    folder = Path(parameters["output"])
    if "scenario" not in parameters and RunFolder.holds_run(folder):
        scenario = read_run(folder).scenario
    else:
        scenario = _scenario(parameters)
    planner = Process(PACKAGE, "planner", namespace, parameters, essential=True)
    return [planner, *_rviz(arguments, config, scenario, folder, parameters["use_sim_time"])]


def sim_processes(arguments: Arguments, config: Path) -> list[Process]:
    arguments = {**arguments, "scenario": arguments.get("scenario") or str(config / DEMO)}
    parameters = node_parameters(SimulatorSettings, arguments)
    run = simulated_run(arguments)
    parameters["scenario"] = run.planner_parameters["scenario"]
    simulator = Process(PACKAGE, "simulator", run.namespace, parameters, essential=True)
    return kept_together([simulator, *fleet_processes(arguments, config, run)], arguments)


def simulated_run(arguments: Arguments, *, needs_starts: bool = False) -> SimulatedRun:
    """Prepare a run. With ``needs_starts``, robots that have no start make it plan now."""
    parameters, namespace = _planner_parameters(arguments), namespace_of(arguments)
    scenario, folder = _scenario(parameters), Path(parameters["output"])
    RunFolder.check_unused(folder)
    if any(fault.kind in ("link", "restart") for fault in scenario.simulation.faults):
        log.warning("link and restart faults happen only in `sweep-coverage simulate` and `run`")
    first = load_plan(parameters["plan"]) if "plan" in parameters else None
    lacks_starts = needs_starts and any(robot.start is None for robot in scenario.robots)
    if first is None and (lacks_starts or not scenario.robots):
        solving = {
            key: parameters[key] for key in ("algorithm", "time_limit", "seed") if key in parameters
        }
        first = plan(scenario, **solving)
        parameters["plan"] = str(_launch_file(folder, "plan.json"))
        save_plan(first, parameters["plan"])
    if first and not scenario.robots:
        scenario = scenario.with_fleet(len(first.missions))
        parameters["scenario"] = str(_launch_file(folder, "scenario.yaml"))
        save_scenario(scenario, parameters["scenario"])
    return SimulatedRun(scenario, first, folder, namespace, parameters)


def fleet_processes(
    arguments: Arguments, config: Path, run: SimulatedRun, **agent_parameters: Any
) -> list[Process]:
    """Return the planner, an agent for each robot, and RViz, all on simulated time."""
    parameters = {**run.planner_parameters, "use_sim_time": True, "simulated": True}
    shared = {**simulated_agent(run.scenario, str(run.folder / "outbox")), **agent_parameters}
    return [
        Process(PACKAGE, "planner", run.namespace, parameters, essential=True),
        *(
            agent_process(run.namespace, {**shared, "robot": robot.name})
            for robot in run.scenario.robots
        ),
        *_rviz(arguments, config, run.scenario, run.folder, use_sim_time=True),
    ]


def kept_together(processes: list[Process], arguments: Arguments) -> list[Process]:
    """Give a simulation a clock in its own namespace, and keep it off the network."""
    clock = {"/clock": topics.within(namespace_of(arguments), topics.CLOCK)}
    local = {} if flag(arguments, "network", default=False) else loopback_environment()
    return [
        replace(
            each, remappings={**each.remappings, **clock}, environment={**each.environment, **local}
        )
        for each in processes
    ]


def _planner_parameters(arguments: Arguments) -> dict[str, Any]:
    parameters = node_parameters(PlannerSettings, arguments)
    parameters.setdefault("output", fresh_folder(parameters.get("scenario", "run")))
    for name in parameters.keys() & {"scenario", "output", "plan"}:
        parameters[name] = str(Path(parameters[name]).expanduser().absolute())
    return parameters


def _scenario(parameters: Mapping[str, Any]) -> Scenario:
    if "scenario" not in parameters:
        raise InputError("give a scenario file, as in scenario:=patrol.yaml")
    scenario = load_scenario(parameters["scenario"])
    algorithm_name(scenario.task, parameters.get("algorithm"))
    return scenario


def _launch_file(folder: Path, name: str) -> Path:
    (folder / "launch").mkdir(parents=True, exist_ok=True)
    return folder / "launch" / name


def _rviz(
    arguments: Arguments, config: Path, scenario: Scenario, folder: Path, use_sim_time: bool
) -> list[Process]:
    if not flag(arguments, "rviz", default=True):
        return []
    if not (shutil.which("rviz2") and os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}):
        log.warning("going on without RViz, which needs rviz2 and a display")
        return []
    path = _launch_file(folder, "fleet.rviz")
    frame = arguments.get("map_frame") or "map"
    write_atomically(path, rviz_config(config / "fleet.rviz", scenario, frame))
    parameters = {"use_sim_time": use_sim_time}
    return [
        Process("rviz2", "rviz2", namespace_of(arguments), parameters, arguments=("-d", str(path)))
    ]
