import math

import pytest
from support.files import features_of, refusal

POSES = [(1, 2, 0), (4, -2, pytest.approx(1.57, abs=0.01))]
NAMED = {
    "mapping": "door: {x: 1, y: 2, theta: 0}\ngate: {x: 4, y: -2, theta: 1.57}",
    "list": "- {name: door, x: 1, y: 2, yaw: 0}\n- {name: gate, x: 4, y: -2, yaw: pi/2}",
    "rows": "a:\n b:\n  frame: map\n  door: [1, 2, 0]\n  gate: [4, -2, 1.57]",
    "named rows": "stops: [[door, 1, 2, 0], [gate, [4, -2], 1.57]]",
    "text": "stops: ['door, 1, 2, 0', 'gate, 4, -2, 1.57']",
    "dashes": "door: [x: 1, y: 2, yaw: 0]\ngate: [x: 4, y: -2, yaw: 1.57]",
    "prefixes": "{door_x: 1, door_y: 2, door_yaw: 0, gate.x: 4, gate.y: -2, gate.yaw: 1.57}",
    "side by side": "{map_size_x: [0, 9], map_size_y: [0, 9], wp_names: [door, gate],\n"
    " wpX: [1, 4], wpY: '[2, -2]', wp_yaw_deg: [0, 90]}",
    "any key": "- {node_id: door, stand: {x: 1, y: 2, yaw: 0}}\n"
    "- {node_id: gate, stand: {x: 4, y: -2, yaw: 1.57}}",
}
UNNAMED = {
    "messages": "pose: {position: {x: 1, y: 2, z: 0}, orientation: {x: 0, y: 0, z: 0, w: 1}}\n---\n"
    "pose: {position: {x: 4, y: -2, z: 0}, orientation: {z: 0.707, w: 0.707}}\n---\n",
    "json": '{"goals": [{"position": [1, 2, 0], "orientation": [0, 0, 0, 1]},\n'
    '{"position": [4, -2, 0], "orientation": [0, 0, 0.707, 0.707]}]}',
    "seven numbers": "- [1, 2, 0, 0, 0, 0, 1]\n- [4, -2, 0, 0, 0, 0.707, 0.707]",
    "parameters": "amcl:\n ros__parameters:\n  initial_pose: {x: 7, y: 7}\n"
    "  max_velocity: [1, 0, 2]\npatrol:\n ros__parameters:\n"
    "  targets: [\n   1, 2, 0,\n   4, -2, 1.57,\n  ]",
    "quoted": "waypoints: '[(1, 2, 0), (4, -2, 1.57)]'",
    "by robot": "robots: [{name: a, x: 9, y: 9, route: [[1, 2, 0], [4, -2, 1.57]]}]",
    "declared unit": "yaw_unit: deg\nstops: [{x: 1, y: 2, yaw: 0}, {x: 4, y: -2, yaw: 90}]",
    "tags": "- {x: 1, y: 2, yaw: rad(0)}\n- {x: 4, y: -2, yaw: !degrees 90}",
    "numbers in quotes": "[['1.0', '2', '0'], ['4.0', '-2', '1.57']]",
    "tuples": "- !!python/tuple [1, 2, 0]\n- !!python/tuple [4, -2, 1.57]",
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.yaml"


def poses(features):
    return [(*at, yaw) for at, yaw in zip(features.positions, features.yaws, strict=True)]


@pytest.mark.parametrize("shape", NAMED | UNNAMED)
def test_each_shape_gives_the_same_poses_with_no_doubt(path, caplog, shape):
    text = (NAMED | UNNAMED)[shape]
    features = features_of(path.with_suffix(".json") if shape == "json" else path, text)
    assert poses(features) == POSES
    assert features.names == (["door", "gate"] if shape in NAMED else ["", ""])
    assert not caplog.text


def test_the_rviz_panel_has_the_real_part_first_even_where_all_face_west(path):
    text = "waypoints:\n waypoint0:\n  pose: [1, 2, 0]\n  orientation: [0, 0, 0, 1]"
    assert poses(features_of(path, text)) == [(1, 2, pytest.approx(math.pi))]
    assert poses(features_of(path, text, quaternion="xyzw")) == [(1, 2, 0)]


def test_gps_waypoints_with_a_wait(path):
    text = "waypoints:\n- {latitude: 50.4, longitude: -4.1, yaw: 4.71, wait_ms: 500}"
    features = features_of(path, text)
    assert features.geographic
    assert (poses(features), features.dwells) == ([(-4.1, 50.4, 4.71)], [0.5])


def test_a_small_round_in_metres_is_not_taken_for_degrees(path):
    text = "[{x: 5.12, y: 1.33}, {x: 5.52, y: 1.83}, {x: 5.72, y: 1.13}]"
    assert not features_of(path, text).geographic


@pytest.mark.parametrize(
    ("text", "key", "settled", "first"),
    [
        ("stops: [1, 2, 0, 4, 5, 3]", "row_length: 2", {"row_length": 2}, (1, 2, None)),
        ("- [1, 2, 0]\n- [4, 5, 90]", "angles: radians", {"angles": "radians"}, (1, 2, 0)),
        (
            "- [1, 2, 1.2]\n- [4, 5, 2.5]",
            "columns",
            {"columns": {"x": "1", "y": "2"}},
            (1, 2, None),
        ),
        (
            "day: [[1, 2], [3, 4]]\nnight: [[5, 6], [7, 8]]",
            "section: day",
            {"section": "night"},
            (5, 6, None),
        ),
    ],
)
def test_a_doubt_names_the_key_that_settles_it(path, caplog, text, key, settled, first):
    features_of(path, text)
    assert key in caplog.text
    caplog.clear()
    assert poses(features_of(path, text, **settled))[0] == first
    assert not caplog.text


def test_what_is_no_point_is_not_silently_taken_for_one(path, caplog):
    text = """
route: [2, 1, 2, 1]
stops:
- {position: [n/a, 2, 0], orientation: {x: 0, y: 0, z: 0, w: 1}}
- {position: [4, 5, 0]}"""
    assert features_of(path, text).positions == [(4, 5)]
    assert "but not 'route'" in caplog.text
    assert "line 4: this has no position" in caplog.text
    features_of(path, "a: [1, 2, 0]\nb: [4, 5, 0]\ncamera: [640, 480]")
    assert "line 3: 'camera' has 2 numbers" in caplog.text


def test_other_keys_are_named_by_columns(path):
    columns = {"x": "across", "y": "up"}
    for text in ("[{across: 1, up: 2}, {across: 3, up: 4}]", "across: [1, 3]\nup: [2, 4]"):
        assert features_of(path, text, columns=columns).positions == [(1, 2), (3, 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed: 2\nfootprint: [[0, 0], [0, 1], [1, 1]]", "no waypoints are found"),
        ("- {x: 1, y: 2}\n- {x: 3}", "line 2: {'x': 3} has no y"),
        ("- {x: 1, y: two}", "line 1: 'y' is 'two'"),
        ("stops: [1, 2, 3, 4, 5]", "5 numbers do not make pairs or triples"),
        ("x: [1, 2, 3]\ny: [1, 2]", "differ in length"),
    ],
)
def test_refusals(path, text, message):
    assert message in refusal(features_of, path, text)
