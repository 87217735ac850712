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
