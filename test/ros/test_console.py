# ruff: noqa: E402
"""The console, as the planner's own process and `run` serve it."""

import re
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from support.fleet import ring, robots, scenario_of
from support.ros import node_command, require_ros

require_ros()

from support.console import TOKEN, fetched, until
from support.ros_fleet import Heard

from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.ros.nodes.agent_node import AgentNode
from sweep_coverage.ros.nodes.simulator_node import SimulatorNode

LONE_PATROL = scenario_of(points=ring(3, radius=2.5), robots=robots(1))


def test_an_edit_outlasts_a_killed_planner_on_the_same_port(probe, start, tmp_path, monkeypatch):
    def planner_with(**parameters):
        planner = start(node_command("planner", output="run", use_sim_time=True, **parameters))
        probe.until(lambda: "Console: " in planner.output)
        return planner, re.search(r"Console: (\S+)", planner.output)[1]

    def got(path, body=None):
        """The planner lives by the simulator's clock, which runs only while the probe spins."""
        with ThreadPoolExecutor(1) as pool:
            answer = pool.submit(fetched, address, f"api/v1/{path}", body)
            probe.until(answer.done)
        status, content, _ = answer.result()
        assert status == 200, content
        return content

    monkeypatch.setenv("SWEEP_COVERAGE_TOKEN", TOKEN)
    save_scenario(LONE_PATROL, tmp_path / "site.yaml")
    heard = Heard(probe)
    probe.start(SimulatorNode, scenario=str(tmp_path / "site.yaml"), speed_up=5.0)
    probe.start(AgentNode, robot="r1", use_sim_time=True)
    planner, address = planner_with(scenario="site.yaml", console=0, time_limit=0.2)
    heard.until_visited(["p0"])
    change = {"op": "add_point", "name": "gate", "x": 1, "y": 1}
    preview = got("previews", {"changes": [change]})
    assert got(f"previews/{preview['id']}/apply", {})["success"]
    planner.stop(signal.SIGKILL)

    planner, _ = planner_with(console=urlsplit(address).port)
    # The robot drives on without a planner, so only the planner's own count shows that it is back.
    visits_at_restart = got("point?name=gate")["visits"]
    heard.until_visited(["gate"])
    until(lambda: got("point?name=gate")["visits"] > visits_at_restart)
    until(lambda: "resumed" in [alert["id"] for alert in got("state")["alerts"]])
    assert planner.stop() == 0
    assert TOKEN not in planner.output


def test_run_prints_an_address_that_commands_its_fleet(start, tmp_path, monkeypatch):
    monkeypatch.delenv("SWEEP_COVERAGE_TOKEN", raising=False)
    save_scenario(LONE_PATROL, tmp_path / "site.yaml")
    flags = ["-o", "run", "--console", "0", "--iterations", "20"]
    run = start([sys.executable, "-m", "sweep_coverage", "run", "site.yaml", *flags])
    address, token = until(lambda: re.search(r"Console: (\S+)#token=(\w+)", run.output)).groups()
    assert fetched(address, "api/v1/commands/pause", {}, token)[1]["success"]
    until(
        lambda: fetched(address, "api/v1/state", None, token)[1]["robots"][0]["state"] == "paused"
    )
    assert run.stop() == 0
