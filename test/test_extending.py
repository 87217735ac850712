"""The recipes of docs/extending.md work, applied as written to a copy of the package."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.recipes import apply_recipe

import sweep_coverage

RECIPES = ["Adding an algorithm", "Adding a driver", "Adding a scenario key", "Adding a task"]
ROBOTS = [{"name": "r1", "x": 0, "y": 0, "speed": 2}, {"name": "r2", "x": 20, "y": 0, "speed": 2}]


class Copy:
    """The package with every recipe applied."""

    def __init__(self, root):
        self.root = root
        shutil.copytree(Path(sweep_coverage.__file__).parent, root / "sweep_coverage")
        self.changed = {heading: apply_recipe(heading, root) for heading in RECIPES}

    def python(self, *arguments):
        environment = {**os.environ, "PYTHONPATH": str(self.root)}
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.root, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def simulate(self, folder, scenario, *flags):
        file, run = folder / "site.yaml", folder / "run"
        file.write_text(json.dumps(scenario))
        self.python("-m", "sweep_coverage", "simulate", file, "-o", run, "--iterations", 10, *flags)
        return json.loads((run / "summary.json").read_text())


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    return Copy(tmp_path_factory.mktemp("extended"))


def test_a_sixth_task_survives_a_loss_with_no_edit_to_the_station_or_the_robot(extended, tmp_path):
    in_fleet = [name for name in extended.changed["Adding a task"] if "/fleet/" in name]
    assert in_fleet == ["sweep_coverage/fleet/tasks/survey.py"]
    scenario = {
        "task": "survey",
        "points": [[4, 3], [16, 3]],
        "robots": ROBOTS,
        "simulation": {"faults": [{"at": 0.5, "kind": "lost", "robot": "r2"}]},
    }
    summary = extended.simulate(tmp_path, scenario)
    assert (summary["task"], summary["planned"], summary["plans"]) == ("survey", 10, 2)
    assert summary["measured"] == pytest.approx(5 + 12, abs=1.5)
    assert summary["duration"] < 30
    extended.python("-m", "sweep_coverage", "report", tmp_path / "run")
    assert "total travel" in (tmp_path / "run/report.html").read_text("utf-8").lower()


def test_the_new_algorithm_plans_and_the_new_key_is_used_and_stored(extended, tmp_path):
    scenario = {
        "task": "patrol",
        "points": [[0, 0], [20, 0], [10, 0], [30, 0]],
        "robots": ROBOTS[:1],
        "simulation": {"wheel_slip": 0.5},
    }
    summary = extended.simulate(tmp_path, scenario, "--algorithm", "in-order", "--duration", 200)
    assert json.loads((tmp_path / "run/plan.json").read_text())["value"] == pytest.approx(40)
    assert summary["robots"][0]["travel"] == pytest.approx(200, rel=0.1)
    assert "wheel_slip: 0.5" in (tmp_path / "run/scenario/scenario.yaml").read_text()


def test_the_new_driver_can_be_chosen(extended):
    code = (
        "from sweep_coverage.ros.settings import AgentSettings, checked;"
        "print(checked(AgentSettings, {'driver': 'path_topic'}).driver)"
    )
    assert extended.python("-c", code).strip() == "path_topic"
