# ruff: noqa: E402
"""An agent that was installed as on a robot's computer. .ci/agent_venv makes one."""

import os
import subprocess
from pathlib import Path

import pytest
from support.fleet import ring, robots, scenario_of
from support.ros import node_command, require_ros

require_ros()

from support.ros_fleet import Fleet

VENV = Path(os.environ.get("SWEEP_COVERAGE_AGENT_VENV", "absent"))
pytestmark = pytest.mark.skipif(
    "SWEEP_COVERAGE_AGENT_VENV" not in os.environ,
    reason="needs an install of the agent alone, named by SWEEP_COVERAGE_AGENT_VENV",
)
# The ROS wheels set the last two for the environment that they are in.
UNSET = ("PYTHONPATH", "LD_LIBRARY_PATH", "_ROS_WHEELS_BOOTSTRAP_COMPLETE")
PYTHON = ["env", *(f"--unset={name}" for name in UNSET), VENV / "bin/python"]


def test_it_has_no_kernel_and_none_of_the_stations_libraries():
    (package,) = VENV.glob("lib/python*/site-packages/sweep_coverage")
    assert not list(package.rglob("*.so"))
    listed = subprocess.check_output([*PYTHON, "-m", "pip", "freeze"], text=True).lower()
    assert "shapely" in listed
    assert not [name for name in ("scipy", "matplotlib", "cython", "aiohttp") if name in listed]


def test_it_patrols_by_its_laser(probe, start, tmp_path):
    scenario = scenario_of(points=ring(3, radius=1.5), robots=robots(1), world={"laser": True})
    fleet = Fleet(probe, tmp_path, scenario, speed_up=4.0)
    _, _, *arguments = node_command("agent", "/r1", use_sim_time=True)
    agent = start([*PYTHON, VENV / "lib/sweep_coverage/agent", *arguments])
    fleet.until_visited(fleet.names)
    assert agent.stop() == 0
    assert "Traceback" not in agent.output
