# ruff: noqa: E402
"""The nodes as processes of their own: signals, bad input, kill -9, and separate hosts."""

import signal
import time
from collections import Counter
from dataclasses import replace

import pytest
from support.fleet import ring, robots, scenario_of
from support.namespaces import ON_THE_NETWORK, Network
from support.ros import PATIENCE, node_command, require_ros

require_ros()

from geometry_msgs.msg import Twist
from support.ros_fleet import Fleet, Heard

from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.point import Point
from sweep_coverage.ros.nodes.agent_node import AgentNode
from sweep_coverage.ros.nodes.simulator_node import SimulatorNode

LONE_PATROL = scenario_of(points=ring(3, radius=2.5), robots=robots(1))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_makes_an_agent_stop_its_robot(probe, start, tmp_path, number):
    far = scenario_of("sweep", points=(Point("far", 5000.0, 0.0),), robots=robots(1))
    Fleet(probe, tmp_path, far, speed_up=1.0)
    commands = probe.hear(Twist, "r1/cmd_vel")
    agent = start(node_command("agent", "/r1", use_sim_time=True))
    probe.until(lambda: commands and commands[-1].linear.x > 0.5)
    assert agent.stop(number) == 0
    probe.until(lambda: commands[-1] == Twist())
    assert "Traceback" not in agent.output


def test_the_watchdog_stops_a_base_whose_agent_is_killed(probe, start, tmp_path):
    far = scenario_of("sweep", points=(Point("far", 5000.0, 0.0),), robots=robots(1))
    fleet = Fleet(probe, tmp_path, far, speed_up=1.0)
    commands = probe.hear(Twist, "r1/cmd_vel")
    agent = start(node_command("agent", "/r1", use_sim_time=True, command_timeout=0.5))
    fleet.until_said("r1", "no command watchdog runs")
    watchdog = start(node_command("command_watchdog", "/r1"))
    probe.until(lambda: "watching the commands on /r1/cmd_vel" in watchdog.output)
    probe.until(lambda: len(commands) >= 20 and all(at.linear.x > 0.5 for at in commands[-20:]))
    agent.stop(signal.SIGKILL)
    probe.until(lambda: commands[-1] == Twist())
    probe.until(lambda: "so the base is stopped" in watchdog.output)
    assert watchdog.stop() == 0


@pytest.mark.parametrize(
    ("executable", "parameters", "status", "words"),
    [
        ("agent", {"robot": "r1", "drivr": "nav2"}, 2, "Did you mean 'driver'"),
        ("agent", {"robot": "r1", "odom_topic": "my odom"}, 2, "my odom"),
        ("planner", {"scenario": "absent.yaml"}, 2, "absent.yaml"),
        ("planner", {"scenario": "hopeless.yaml"}, 3, "error: "),
    ],
)
def test_bad_input_ends_a_node_with_one_message(
    start, tmp_path, executable, parameters, status, words
):
    (tmp_path / "hopeless.yaml").write_text(
        "version: 1\ntask: guard\nsensing: {range: 1}\npoints: [{x: 50, y: 0}]\n"
        "robots: [{name: r1, x: 0, y: 0, max_travel: 1}]\n"
    )
    node = start(node_command(executable, **parameters))
    assert node.process.wait(PATIENCE) == status
    assert words in node.output
    assert 'File "' not in node.output


def logged(folder, kind):
    has_begun = (folder / "plan.json").exists()
    return [event for event in read_run(folder).events() if event.kind == kind] if has_begun else []


def assert_each_event_is_logged_once(folder):
    numbers = Counter()
    for event in read_run(folder).events():
        if event.seq is not None:
            numbers[event.robot] += 1
            assert event.seq == numbers[event.robot]


def test_a_killed_planner_resumes_with_its_history(probe, start, tmp_path):
    save_scenario(LONE_PATROL, tmp_path / "site.yaml")
    heard, folder = Heard(probe), tmp_path / "run"
    probe.start(SimulatorNode, scenario=str(tmp_path / "site.yaml"), speed_up=5.0)
    probe.start(AgentNode, robot="r1", use_sim_time=True)
    settings = {"output": "run", "time_limit": 0.2, "use_sim_time": True}
    planner = start(node_command("planner", scenario="site.yaml", **settings))
    heard.until_visited(["p0", "p1"])
    planner.stop(signal.SIGKILL)
    heard.until_said("r1", "no word from the planner")
    before = {visit["seq"] for visit in heard.visits}

    planner = start(node_command("planner", **settings))
    heard.until_visited(["p0", "p1", "p2"])
    probe.until(lambda: len(logged(folder, "visit")) > len(before))
    assert planner.stop() == 0
    assert before < {event.seq for event in logged(folder, "visit")}
    assert read_run(folder).summary.visits == len(logged(folder, "visit"))
    assert len(logged(folder, "resumed")) == 1
    assert_each_event_is_logged_once(folder)


@pytest.fixture
def network():
    with Network() as network:
        try:
            network.build(["base", "r1", "r2", "r3"])
        except OSError as error:
            pytest.skip(f"network namespaces cannot be made here: {error}")
        yield network


def test_across_hosts_a_robot_is_cut_off_and_healed_and_the_planner_is_killed(
    network, start, tmp_path
):
    """Each robot's clock begins at zero with its simulator, while the planner's tells the date."""
    scenario = scenario_of(points=ring(6, radius=3.0), robots=robots(3))
    save_scenario(scenario, tmp_path / "site.yaml")
    folder = tmp_path / "run"

    def start_on(host, command):
        return start(network.on(host, [*ON_THE_NETWORK, *command]))

    def until(condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, "gave up waiting"
            time.sleep(0.5)

    def until_each_visits(*names):
        known = len(logged(folder, "visit"))
        until(lambda: set(names) <= {visit.robot for visit in logged(folder, "visit")[known:]})

    for robot in scenario.robots:
        name, clock = robot.name, ["-r", f"/clock:=/{robot.name}/clock"]
        save_scenario(replace(scenario, robots=(robot,)), tmp_path / f"{name}.yaml")
        start_on(name, node_command("simulator", scenario=f"{name}.yaml") + clock)
        start_on(name, node_command("agent", f"/{name}", use_sim_time=True) + clock)
    planner_command = node_command("planner", scenario="site.yaml", output="run", time_limit=1)
    planner = start_on("base", planner_command)
    until_each_visits("r1", "r2", "r3")

    losses = len(logged(folder, "lost"))
    network.cut("r2")
    until(lambda: "r2" in {event.robot for event in logged(folder, "lost")[losses:]})
    until_each_visits("r1", "r3")
    network.heal("r2")
    until_each_visits("r2")
    assert "r2" in {event.robot for event in logged(folder, "returned")}

    planner.stop(signal.SIGKILL)
    history = logged(folder, "visit")
    planner = start_on("base", planner_command)
    until_each_visits("r1", "r2", "r3")
    assert planner.stop() == 0
    visits = logged(folder, "visit")
    assert visits[: len(history)] == history
    assert read_run(folder).summary.visits == len(visits)
    assert all(0 <= visit.time <= read_run(folder).summary.duration for visit in visits)
    assert_each_event_is_logged_once(folder)
