import json
import math
from dataclasses import replace

import numpy as np
import pytest
from support.files import VERSION_1, refusal, write

from sweep_coverage import InvalidPlanError, Robot, Scenario, check_plan, plan
from sweep_coverage.formats import limits
from sweep_coverage.formats.plan_file import (
    load_plan,
    mission_to_json,
    plan_from_json,
    save_plan,
)
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.point import Point

BY_HAND = """{"version": 1, "task": "patrol", "algorithm": "search", "value": 156.2, "bound": 128,
 "points": [{"name": "door", "x": 1.0, "y": 2.0}],
 "missions": [{"robot": "r1", "speed": 0.5, "loop": true, "phase": 39.0,
               "waypoints": [{"x": 1.0, "y": 2.0, "point": "door"}, {"x": 3.5, "y": 2.4}]}]}"""


def test_a_plan_written_by_hand_loads(tmp_path):
    plan = load_plan(write(tmp_path / "plan.json", BY_HAND))
    route = (Waypoint(1, 2, "door"), Waypoint(3.5, 2.4))
    assert plan.missions == (Mission("r1", 0.5, route, loop=True, phase=39),)


def test_a_plan_reads_back_whatever_its_names_and_number_types(tmp_path):
    points = (Point('}, {"name', np.float32(0.5), 1 / 3), Point("\\ 門", 1e-300, -1e8))
    plan = replace(load_plan(VERSION_1 / "plan.json"), points=points, figures={"n": np.int64(2)})
    save_plan(plan, tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json") == plan


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2, "new": 1', "version 2, but this release reads only up to"),
        ('"waypoints"', '"waypionts"', "missions[0].waypionts: unknown key 'waypionts'. Did you"),
        ("0.5", "0", "missions[0].speed: must be more than 0, not 0"),
        ("3.5", "NaN", "missions[0].waypoints[1].x: must be a number, not nan"),
        ("2.4}", "2.4,}", "line 4: not valid JSON"),
        ('"phase": 39.0', '"awake": [[5, 1]]', "[5, 1] ends before it begins"),
        ('"phase": 39.0', '"speed": 2', "'speed' is given twice, as 0.5 and 2"),
        pytest.param("39.0", "[" * 9999, "nested deeper", id="deep"),
    ],
)
def test_bad_plans(tmp_path, old, new, message):
    assert message in refusal(load_plan, write(tmp_path / "plan.json", BY_HAND.replace(old, new)))


@pytest.mark.parametrize("value", [math.nan, math.inf, 1e9, True, "1"])
def test_one_bad_number_in_a_long_mission_is_found(value):
    mission = Mission("r1", 1.0, tuple(Waypoint(float(x), 0.0) for x in range(50)))
    data = json.loads(BY_HAND) | {"missions": [mission_to_json(mission)]}
    assert plan_from_json(data).missions == (mission,)
    data["missions"][0]["waypoints"][31]["x"] = value
    assert "waypoints[31].x" in refusal(plan_from_json, data)


@pytest.mark.parametrize("limit", ["MAX_PLAN_WAYPOINTS", "MAX_PLAN_BYTES"])
def test_a_plan_too_large_to_read_back_is_not_written(limit, tmp_path, monkeypatch):
    plan = load_plan(VERSION_1 / "plan.json")
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="holds at most"):
        save_plan(plan, tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())


def test_a_sustained_plan_is_kept_and_checked(tmp_path):
    points = (Point("a", 0, 0), Point("b", 4, 0), Point("c", 4, 3))
    scenario = Scenario("patrol", points, (Robot("r1"), Robot("r2")))
    on_duty = plan(replace(scenario, robots=scenario.robots[:1]), iterations=1)
    whole = replace(plan(scenario, iterations=1), sustained=on_duty)
    save_plan(whole, tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json") == whole
    assert check_plan(scenario, whole) == whole.value
    with pytest.raises(InvalidPlanError, match="sustained: value is 11"):
        check_plan(scenario, replace(whole, sustained=replace(on_duty, value=11.0)))
