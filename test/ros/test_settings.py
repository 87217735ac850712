import math
from dataclasses import fields

import pytest
import yaml
from support.ros import ROOT

from sweep_coverage.model.errors import InputError
from sweep_coverage.ros.settings import AgentSettings, PlannerSettings, SimulatorSettings, checked


def test_whole_numbers_serve_where_fractions_are_expected():
    settings = checked(AgentSettings, {"speed": 1, "start": [1, 2, 0], "use_sim_time": True})
    assert type(settings.speed) is float
    assert settings.start == (1.0, 2.0, 0.0)


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"drivr": "nav2"}, "no parameter drivr. Did you mean 'driver'"),
        ({"driver": "nav"}, "velocity or nav2 or nav2_path, not 'nav'"),
        ({"robot": 7}, "text in quotes, not 7"),
        ({"rate": 1000.0}, "from 5 to 100, not 1000.0"),
        ({"speed": math.nan}, "not nan"),
        ({"speed": True}, "not True"),
        ({"start": [1.0, 2.0]}, r"x, y and yaw, not \[1.0, 2.0\]"),
        ({"start": 3.0}, "list of finite numbers"),
        ({"scan_mount": [0.0, math.inf, 0.0]}, "list of finite numbers"),
        ({"allowed_area": [0.0, 0.0, 1.0, 1.0]}, "three corners"),
    ],
)
def test_a_wrong_parameter_is_named_with_its_value(values, complaint):
    with pytest.raises(InputError, match=complaint):
        checked(AgentSettings, values)


def test_a_seed_must_be_whole():
    with pytest.raises(InputError, match="whole number"):
        checked(PlannerSettings, {"seed": 1.5})


@pytest.mark.parametrize(
    ("name", "driver", "command_type"),
    [
        ("turtlebot3", "velocity", "TwistStamped"),
        ("turtlebot3_waffle_pi", "velocity", "TwistStamped"),
        ("turtlebot4", "velocity", "TwistStamped"),
        ("nav2", "nav2_path", "Twist"),
    ],
)
def test_the_ready_robot_files_hold_valid_settings(name, driver, command_type):
    content = yaml.safe_load((ROOT / "config" / "robots" / f"{name}.yaml").read_text())
    settings = checked(AgentSettings, content["/**"]["ros__parameters"])
    assert (settings.driver, settings.cmd_vel_type) == (driver, command_type)


@pytest.mark.parametrize("kind", [PlannerSettings, SimulatorSettings, AgentSettings])
def test_the_manual_describes_every_parameter_as_the_node_does(kind):
    rows = (ROOT / "docs" / "ros.md").read_text(encoding="utf-8").splitlines()
    for setting in fields(kind):
        about = [row for row in rows if row.startswith(f"| `{setting.name}` |")]
        assert any(setting.metadata["description"] in row for row in about), setting.name
