# ruff: noqa: E402
"""A simulation never commands a real robot."""

import socket
import sys
import time
from dataclasses import replace

import pytest
from support.agent_bench import Bench
from support.fleet import ring, robots, scenario_of
from support.namespaces import ON_THE_NETWORK, Network
from support.ros import PATIENCE, require_ros

require_ros()

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry

from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.errors import CoverageError
from sweep_coverage.ros import loopback

ROBOT = """
import rclpy
from geometry_msgs.msg import Twist
rclpy.init()
node = rclpy.create_node("base")
node.create_subscription(Twist, "/r1/cmd_vel", lambda _: print("commanded", flush=True), 1)
print("listening", flush=True)
rclpy.spin(node)
"""
OPEN_PROFILE = """<profiles xmlns="http://www.eprosima.com">
<participant profile_name="open" is_default_profile="true"><rtps><builtin><initialPeersList>
<locator><udpv4><address>10.77.0.2</address></udpv4></locator>
</initialPeersList></builtin></rtps></participant></profiles>"""


def run_command(tmp_path, output, *flags):
    save_scenario(scenario_of(points=ring(3, 2.0), robots=robots(1)), tmp_path / "site.yaml")
    code = "import sys; from sweep_coverage.cli.main import main; sys.exit(main())"
    return [
        sys.executable,
        "-c",
        code,
        "run",
        "site.yaml",
        "-o",
        output,
        "--iterations",
        "9",
        *flags,
    ]


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)


def test_a_robot_on_another_host_hears_nothing_whatever_either_side_has_set(start, tmp_path):
    (tmp_path / "DEFAULT_FASTRTPS_PROFILES.xml").write_text(OPEN_PROFILE)
    careless = [
        *ON_THE_NETWORK,
        "ROS_STATIC_PEERS=10.77.0.2",
        "FASTRTPS_DEFAULT_PROFILES_FILE=DEFAULT_FASTRTPS_PROFILES.xml",
    ]
    with Network() as network:
        try:
            network.build(["laptop", "robot"])
        except OSError as error:
            pytest.skip(f"network namespaces cannot be made here: {error}")
        peer = [*ON_THE_NETWORK, "ROS_STATIC_PEERS=10.77.0.1", "SKIP_DEFAULT_XML_FILE=1"]
        robot = start(network.on("robot", [*peer, sys.executable, "-c", ROBOT]))
        until(lambda: "listening" in robot.output)

        zenoh = "RMW_IMPLEMENTATION=rmw_zenoh_cpp"
        command = run_command(tmp_path, "kept", "--duration", "4")
        kept = start(network.on("laptop", [*careless, zenoh, *command]))
        assert kept.process.wait(PATIENCE) == 0
        assert "not on rmw_zenoh_cpp" in kept.output
        assert "commanded" not in robot.output

        start(network.on("laptop", [*careless, *run_command(tmp_path, "open", "--network")]))
        until(lambda: "commanded" in robot.output)


def test_a_process_that_is_not_on_loopback_after_all_refuses(domain, monkeypatch):
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        assert "127.0.0.1" in map(str, loopback._bound_addresses())
        loopback.check_loopback(loopback.MIDDLEWARE)
    with pytest.raises(CoverageError, match="runs on rmw_zenoh_cpp"):
        loopback.check_loopback("rmw_zenoh_cpp")
    monkeypatch.setattr(loopback, "_bound_addresses", lambda: [loopback.ip_address(0)])
    with pytest.raises(CoverageError, match=r"listens on 0\.0\.0\.0"):
        loopback.check_loopback(loopback.MIDDLEWARE)


def test_a_robot_of_the_same_name_on_this_computer_ends_the_simulation(probe, start, tmp_path):
    commands = probe.hear(Twist, "r1/cmd_vel")
    probe.node.create_publisher(Odometry, "r1/odom", 1)
    run = start(run_command(tmp_path, "run"))
    probe.until(lambda: run.has_ended)
    assert run.process.returncode == 1
    assert "/r1/odom has a second publisher" in run.output
    assert commands == []


@pytest.mark.parametrize("is_simulated", [False, True])
def test_an_agent_obeys_only_a_planner_of_its_own_kind(is_simulated):
    bench = Bench(simulated=is_simulated)
    receive = bench.agent.receive
    bench.agent.receive = lambda now, word: receive(now, replace(word, simulated=not is_simulated))
    assert bench.step(10).state == "no_mission"
    bench.agent.receive = lambda now, word: receive(now, replace(word, simulated=is_simulated))
    assert bench.step(10).linear == 1.0
