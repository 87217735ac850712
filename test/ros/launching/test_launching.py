import json
from dataclasses import replace

import pytest
import yaml
from support.fleet import ring, robots, scenario_of
from support.gazebo import link_checkout
from support.ros import ROOT, needs

from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.scenario import Robot
from sweep_coverage.ros.launching import processes
from sweep_coverage.ros.launching.processes import planner_processes, sim_processes
from sweep_coverage.ros.launching.robot import robot_processes
from sweep_coverage.ros.loopback import LOOPBACK_ONLY

CONFIG = ROOT / "config"


@pytest.fixture
def arguments(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    odd = (replace(robots(1)[0], name="007"), robots(2)[1])
    save_scenario(scenario_of("sweep", points=ring(4, 2.5), robots=odd), tmp_path / "site.yaml")
    return {"scenario": "site.yaml", "rviz": "false"}


def test_a_simulation_has_a_process_for_each_node_on_one_local_clock(arguments, tmp_path):
    given = {**arguments, "namespace": "east", "speed_up": "5", "seed": "3", "algorithm": ""}
    simulator, planner, *agents = processes = sim_processes(given, CONFIG)
    assert [each.executable for each in processes] == ["simulator", "planner", "agent", "agent"]
    assert all((ROOT / "scripts" / each.executable).is_file() for each in processes)
    assert simulator.parameters == {
        "scenario": str(tmp_path / "site.yaml"),
        "seed": 3,
        "speed_up": 5.0,
    }
    assert planner.parameters["output"].startswith(str(tmp_path / "runs" / "site-"))
    assert [agent.parameters["robot"] for agent in agents] == ["007", "r2"]
    assert agents[1].namespace == "/east/r2"
    assert all(each.parameters["use_sim_time"] for each in (planner, *agents))
    assert [each.essential for each in processes] == [True, True, False, False]
    for each in processes:
        assert each.remappings == {"/clock": "/east/clock"}
        assert each.environment.items() >= LOOPBACK_ONLY.items()
    assert not sim_processes({**given, "network": "true"}, CONFIG)[0].environment


def test_a_simulation_with_no_scenario_runs_the_example(arguments):
    planner = sim_processes({**arguments, "scenario": ""}, CONFIG)[1]
    assert load_scenario(planner.parameters["scenario"]).map is not None


def test_the_smallest_fleet_is_found_before_its_agents_start(arguments, tmp_path):
    sizing = scenario_of(robots=(), max_period=13.0, default_robot=Robot("robot"))
    save_scenario(sizing, tmp_path / "site.yaml")
    simulator, planner, *agents = sim_processes({**arguments, "time_limit": "0.2"}, CONFIG)
    assert len(agents) == len(load_scenario(simulator.parameters["scenario"]).robots) == 2
    with open(planner.parameters["plan"]) as plan:
        assert len(json.load(plan)["missions"]) == 2


def test_rviz_opens_on_the_site_where_it_can_run(arguments, monkeypatch, caplog):
    arguments = {**arguments, "rviz": "", "map_frame": "site"}
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(processes.shutil, "which", lambda name: None)
    assert len(planner_processes(arguments, CONFIG)) == 1
    assert "without RViz" in caplog.text

    monkeypatch.setattr(processes.shutil, "which", lambda name: name)
    planner, rviz = planner_processes(arguments, CONFIG)
    assert (planner.environment, planner.parameters["use_sim_time"]) == ({}, False)
    assert not rviz.essential
    with open(rviz.arguments[1]) as file:
        manager = yaml.safe_load(file)["Visualization Manager"]
    view = manager["Views"]["Current"]
    assert (view["X"], view["Y"], view["Scale"]) == pytest.approx((0, 20 / 142, 142))
    assert manager["Global Options"]["Fixed Frame"] == "site"


def test_a_robot_needs_only_its_name_and_its_driver_settings():
    given = {
        "robot": "no",
        "config": "turtlebot4",
        "driver": "nav2",
        "start": "[1, 2, 0.5]",
        "rate": "",
    }
    (agent,) = robot_processes(given, CONFIG)
    assert agent.namespace == "/no"
    assert agent.parameter_file == CONFIG / "robots" / "turtlebot4.yaml"
    assert agent.parameters == {"robot": "no", "driver": "nav2", "start": [1.0, 2.0, 0.5]}


def test_lists_of_names_and_truth_values_are_launch_arguments_too():
    given = {"robot": "r1", "actions": "[photo, 'arm/wave']", "require_laser": "true"}
    (agent,) = robot_processes(given, CONFIG)
    assert agent.parameters == {
        "robot": "r1",
        "actions": ["photo", "arm/wave"],
        "require_laser": True,
    }


def test_a_base_with_no_command_timeout_gets_a_watchdog(tmp_path):
    given = {"robot": "r1", "config": "turtlebot3", "cmd_vel_topic": "/cmd_vel"}
    agent, watchdog = robot_processes(given, CONFIG)
    assert (ROOT / "scripts" / watchdog.executable).is_file()
    assert (watchdog.namespace, watchdog.essential) == (agent.namespace, True)
    assert watchdog.parameters == {
        "cmd_vel_topic": "/cmd_vel",
        "cmd_vel_type": "TwistStamped",
        "command_timeout": 0.5,
    }
    assert len(robot_processes({**given, "command_timeout": "0"}, CONFIG)) == 1

    (tmp_path / "own.yaml").write_text("r1: {agent: {ros__parameters: {command_timeout: 0.3}}}")
    own = {"config": str(tmp_path / "own.yaml")}
    assert [len(robot_processes({**own, "robot": name}, CONFIG)) for name in ("r1", "r2")] == [2, 1]


@pytest.mark.parametrize(
    ("processes", "given", "complaint"),
    [
        (planner_processes, {"scenario": ""}, "scenario:="),
        (sim_processes, {"scenario": "absent.yaml"}, "absent.yaml"),
        (sim_processes, {"speed_up": "fast"}, "speed_up: .* not 'fast'"),
        (sim_processes, {"algorithm": "nff"}, "no algorithm 'nff'"),
        (sim_processes, {"output": "site.yaml"}, "is a file"),
        (planner_processes, {"namespace": "a b"}, "'a b' is not a ROS name"),
        (planner_processes, {"rviz": "maybe"}, "true or false, not 'maybe'"),
        (robot_processes, {}, "robot:=r1"),
        (robot_processes, {"robot": "r1", "config": "tb5"}, "'tb5' .* turtlebot3"),
    ],
)
def test_bad_arguments_are_refused_before_anything_starts(arguments, processes, given, complaint):
    with pytest.raises(InputError, match=complaint):
        processes({**arguments, **given}, CONFIG)


def test_a_simulation_never_takes_an_earlier_runs_folder(arguments, tmp_path):
    (tmp_path / "events.jsonl").touch()
    with pytest.raises(InputError, match="never overwritten"):
        sim_processes({**arguments, "output": "."}, CONFIG)


@pytest.fixture
def launch(start, tmp_path, monkeypatch):
    for name, value in link_checkout(tmp_path / "prefix").items():
        monkeypatch.setenv(name, value)
    return lambda name, **given: start(
        ["ros2", "launch", "sweep_coverage", name, *(f"{key}:={given[key]}" for key in given)]
    )


@needs("launch_ros")
def test_the_real_sim_launch_carries_out_a_sweep(launch, arguments, tmp_path):
    program = launch("sim.launch.py", **arguments, output="run", duration=600, speed_up=10)
    assert program.process.wait(300) == 0
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert summary["visits"] == 4
    assert "Traceback" not in program.output


@needs("launch_ros")
def test_a_launch_fails_when_its_planner_does(launch, arguments):
    program = launch("planner.launch.py", **arguments, plan="absent.json")
    assert program.process.wait(300) == 1
    assert "absent.json" in program.output
    assert "Traceback" not in program.output


@needs("launch_ros")
def test_the_real_planner_and_robot_launches_drive_robots(launch, probe, arguments, tmp_path):
    from support.ros_fleet import Heard

    from sweep_coverage.ros.nodes.simulator_node import SimulatorNode

    heard = Heard(probe)
    probe.start(SimulatorNode, scenario="site.yaml")
    programs = [launch("robot.launch.py", robot=name) for name in ("007", "r2")]
    programs.append(launch("planner.launch.py", **arguments))
    heard.until_visited([point.name for point in ring(4)])
    for program in programs:
        assert program.stop() == 0
        assert "process has finished cleanly" in program.output
        assert "Traceback" not in program.output
