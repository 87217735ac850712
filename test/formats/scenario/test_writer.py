from dataclasses import replace

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from support.files import VERSION_1

from sweep_coverage.formats.scenario.examples import example_folder, list_examples
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.formats.scenario.writer import save_scenario, yaml_value

SCENARIOS = [VERSION_1 / "scenario.yaml"]
SCENARIOS += [example_folder() / f"{name}.yaml" for name in list_examples()]


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_a_saved_scenario_is_the_same_and_stands_alone(tmp_path, path):
    scenario = load_scenario(path)
    save_scenario(scenario, tmp_path / "first" / "scenario.yaml")
    copy = load_scenario((tmp_path / "first").rename(tmp_path / "moved") / "scenario.yaml")
    for key in ("map", "keepout_mask"):
        if grid := getattr(scenario, key):
            assert (getattr(copy, key).cells == grid.cells).all()
    bare = {"map": None, "keepout_mask": None, "source": None}
    assert replace(copy, **bare) == replace(scenario, **bare)


def test_a_robot_that_lacks_a_default_limit_still_lacks_it(tmp_path):
    scenario = load_scenario(VERSION_1 / "scenario.yaml")
    first, second = scenario.robots
    scenario = replace(scenario, robots=(replace(first, turn_rate=None), second))
    save_scenario(scenario, tmp_path / "scenario.yaml")
    assert load_scenario(tmp_path / "scenario.yaml").robots == scenario.robots


@settings(derandomize=True, database=None, deadline=None)
@given(st.text() | st.sampled_from(["no", "007", "~"]) | st.floats(-1e30, 1e30) | st.booleans())
def test_values_read_back_in_other_yaml_readers(value):
    assert yaml.safe_load(f"[{yaml_value(value)}]") == [value]


def test_every_key_for_a_real_floor_is_read_and_written_back(tmp_path):
    (tmp_path / "site.yaml").write_text("""
task: patrol
points: [[0, 0], [5, 0]]
robots: [{name: r1, x: 0, y: 1, radius: 0.2, pose_error: 0.1}]
preferred_margin: 0.4
obstacles: {patience: 2, memory: 90}
simulation:
  {pose_drift: 0.05, command_lag: 0.2, laser: true, people: 3,
   obstacles: [{x: 2, y: 0, radius: 0.4, at: 60}], doors: [{line: [[3, -1], [3, 1]], duration: 9}],
   faults: [{at: 1, robot: r1, kind: stalled}, {at: 2, robot: r1, kind: pose_jump, offset: [0, 1]}]}
""")
    scenario = load_scenario(tmp_path / "site.yaml")
    assert (scenario.obstacles.memory, scenario.robots[0].pose_error) == (90, 0.1)
    assert scenario.simulation.doors[0].line == ((3, -1), (3, 1))
    assert scenario.simulation.faults[1].offset == (0, 1)
    save_scenario(scenario, tmp_path / "again.yaml")
    assert replace(load_scenario(tmp_path / "again.yaml"), source=scenario.source) == scenario
