import json
import math

import pytest
from support.files import features_of, refusal
from support.samples import WPL


def item(command, lat, lon, hold=0, yaw=None):
    return {"command": command, "frame": 3, "params": [hold, 0, 0, yaw, lat, lon, 20]}


def plan_of(*items, **keys):
    return json.dumps({"fileType": "Plan", "mission": {"items": items}, **keys})


@pytest.mark.parametrize("name", ["a.waypoints", "a.txt", "a.csv"])
def test_a_mission_gives_its_stops_but_not_home_or_other_commands(tmp_path, name):
    features = features_of(tmp_path / name, WPL)
    assert features.geographic
    assert features.positions == [(-4.185, 50.401), (-4.186, 50.402)]
    assert (features.dwells, features.yaws) == ([5, None], [None, pytest.approx(-math.pi / 2)])


def test_a_plan_gives_the_waypoints_of_its_patterns_too(tmp_path, caplog):
    survey = {"Items": [item(16, 50.2, 4), item(206, 0, 0), item(16, 50.3, 4)]}
    text = plan_of(
        item(22, 50, 4),
        item(16, 50.1, 4, hold=3, yaw=90),
        {"type": "ComplexItem", "TransectStyleComplexItem": survey},
        {"type": "ComplexItem", "TransectStyleComplexItem": {"VisualTransectPoints": [[50.4, 4]]}},
        {"type": "ComplexItem", "complexItemType": "StructureScan"},
        item(20, 0, 0),
        geoFence={"polygons": [{"inclusion": False}]},
    )
    features = features_of(tmp_path / "a.plan", text)
    assert [lat for _, lat in features.positions] == [50.1, 50.2, 50.3, 50.4]
    assert (features.dwells[0], features.yaws) == (3, [0, None, None, None])
    assert "items[4]: the pattern 'StructureScan'" in caplog.text
    assert "the fence is not read" in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.plan", plan_of(item(20, 0, 0)), "QGroundControl plan with no waypoints"),
        ("a.plan", plan_of({"command": 16}), "items[0]: {'command': 16} is not a mission item"),
        ("a.plan", plan_of(item(16, 5, 3) | {"frame": 1}), "relative to the vehicle"),
        ("a.waypoints", "QGC WPL 110\n0 1 0 16\n", "line 2"),
    ],
)
def test_refusals(tmp_path, name, text, message):
    assert message in refusal(features_of, tmp_path / name, text)
