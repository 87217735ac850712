import pytest
from support.files import refusal, scenario_of, write

from sweep_coverage.model.geometry import Pose

POINTS = "points: [{name: door, x: 1, y: 2}, [3, 4]]\n"
PATROL = f"task: patrol\n{POINTS}robots: 2\n"
POSTED = f"{POINTS}robots: [{{x: 0, y: 0}}]\nsensing: {{range: 5}}\n"


def test_a_small_scenario_loads_with_no_warning(tmp_path, caplog):
    scenario = scenario_of(tmp_path, PATROL + "robot: {speed: 1e1}\nmap: null\nsimulation:\n")
    assert [(point.name, point.x) for point in scenario.points] == [("door", 1), ("p2", 3)]
    assert [(robot.name, robot.speed) for robot in scenario.robots] == [("r1", 10), ("r2", 10)]
    assert not caplog.text


@pytest.mark.parametrize("name", ["no", "007", "1e3", "1.10", "null", "12:30", "2024-01-02", "on"])
def test_a_name_stays_as_it_is_typed(tmp_path, name):
    scenario = scenario_of(
        tmp_path,
        f"task: patrol\n{POINTS}robots:\n- name: {name}\n  x: 0\n  y: 1\n"
        f"simulation:\n  faults:\n  - at: 1\n    kind: lost\n    robot: {name}\n",
    )
    assert scenario.robots[0].name == scenario.simulation.faults[0].robot == name
    assert scenario.robots[0].start == Pose(0, 1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    text = PATROL.replace("door", "Tür").replace("\n", "\r\n")
    assert scenario_of(tmp_path, text.encode(encoding)).points[0].name == "Tür"


@pytest.mark.parametrize(
    ("text", "free"),
    [
        ("robots: 2", True),
        ("robots: [{x: 0, y: 0}]", False),
        ("robots: [{x: 0, y: 0}]\nsweep: {start: free}", True),
    ],
)
def test_sweep_starts_are_free_unless_robots_have_them(tmp_path, text, free):
    assert scenario_of(tmp_path, f"task: sweep\n{POINTS}{text}").free_starts is free


def test_a_patrol_may_leave_its_fleet_to_be_sized(tmp_path):
    scenario = scenario_of(tmp_path, f"task: patrol\n{POINTS}patrol: {{max_period: 60}}")
    assert (scenario.robots, scenario.max_period) == ((), 60)


FAULT = PATROL + "simulation: {faults: [{at: 1, %s}]}"
REFUSED = {
    "line 4: keepuot: unknown key 'keepuot'. Did you mean 'keepout'?": PATROL + "keepuot: []",
    "line 5: robot.sped: unknown key 'sped'. Did you mean 'speed'?": PATROL + "robot:\n  sped: 1",
    "Did you mean 'task'?": PATROL.replace("task", "Task"),
    "It belongs under 'robot'": PATROL + "speed: 1",
    "It belongs at the top level": PATROL + "robot: {margin: 1}",
    "not 'patrl'. Did you mean 'patrol'?": PATROL.replace("patrol", "patrl"),
    "robot.speed: must be more than 0, not -1": PATROL + "robot: {speed: -1}",
    "not '0,5'. Write decimals with a point": PATROL + "margin: 0,5",
    "part of a number": PATROL + "robot: {speed: 1,5}",
    "with no unit": PATROL + "margin: 5 cm",
    "must be a number, not '.inf'": PATROL + "margin: .inf",
    "must be a number, not inf": PATROL + "margin: 1e999",
    "must be a number, not true": PATROL + "margin: yes",
    "points[0]: 'x' is 1, but 'y' is missing": PATROL.replace(", y: 2", ""),
    "needs x and y, or lat and lon": PATROL.replace(", x: 1, y: 2", ""),
    "keep one pair": PATROL.replace("y: 2", "y: 2, lat: 1, lon: 1"),
    "robots: must be at most 10,000, not 10001": PATROL.replace("robots: 2", "robots: 10001"),
    "'a' is already the name of robots[0]": PATROL.replace("2\n", "[{name: a}, {name: a}]"),
    "needs a start too": f"task: patrol\n{POINTS}robots: [{{yaw: 1}}]",
    "the key 'robots' is missing": f"task: patrol\n{POINTS}",
    "the key 'points' is missing": "task: patrol\nrobots: 1",
    "a count, 2, gives no start": f"task: sweep\n{POINTS}robots: 2\nsweep: {{start: fixed}}",
    "'r2' has no start": f"task: sweep\n{POINTS}robots: [{{x: 0, y: 0}}, {{}}]",
    "'r1' needs 'energy'": f"task: schedule\n{POSTED}",
    "needs the key 'sensing'": f"task: place\n{POINTS}robots: [{{x: 0, y: 0}}]",
    "at most the range, 5, not 6": f"task: place\n{POSTED}".replace("5}", "5, sure_range: 6}"),
    "'path' or 'points', not both": f"task: guard\n{POSTED}path: {{line: [[0, 0], [1, 1]]}}",
    "no robot is named 'r3'": FAULT % "kind: lost, robot: r3",
    "Did you mean 'door'?": FAULT % "kind: blocked, point: dor",
    "needs the key 'robot'": FAULT % "kind: link",
    "'door' has no part": FAULT % "kind: lost, robot: r1, point: door",
    "line 4: map: there is no file 'floor.yaml'": PATROL + "map: floor.yaml",
    "Upgrade sweep_coverage": "version: 2\ntask: orbit",
    "`sweep-coverage init` makes one": "image: floor.pgm\nresolution: 0.05",
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_input_names_the_file_the_key_and_the_value(tmp_path, message):
    text = refusal(scenario_of, tmp_path, REFUSED[message])
    assert text.startswith(str(tmp_path / "site.yaml"))
    assert message in text
    assert "\n" not in text


IGNORED = {
    "sweep": PATROL + "sweep: {return: true}",
    "sensing": PATROL + "sensing: {range: 1}",
    "schedule": PATROL + "schedule: {overlap: 1}",
    "path": PATROL + "path: {line: [[0, 0], [1, 1]]}",
    "robot.max_travel": PATROL + "robot: {max_travel: 5}",
    "robot.charge_time": PATROL + "robot: {charge_time: 5}",
    "simulation.drain_factor": PATROL + "simulation: {drain_factor: 2}",
    "points.weight": PATROL.replace("y: 2", "y: 2, weight: 3"),
    "patrol": f"task: place\n{POSTED}patrol: {{max_period: 1}}",
    "points.dwell": f"task: place\n{POSTED}".replace("y: 2", "y: 2, dwell: 3"),
    "robots[0].energy": f"task: place\n{POSTED}".replace("y: 0", "y: 0, energy: 3"),
    "sensing.decay": f"task: place\n{POSTED}".replace("5}", "5, decay: 1}"),
}


@pytest.mark.parametrize("key", IGNORED)
def test_a_key_that_makes_no_difference_gets_a_warning(tmp_path, caplog, key):
    scenario_of(tmp_path, IGNORED[key])
    (warning,) = caplog.messages
    assert f": {key}: this is ignored" in warning


def test_files_are_found_beside_the_scenario_even_with_windows_separators(tmp_path):
    (tmp_path / "data").mkdir()
    write(tmp_path / "data" / "posts.csv", "x,y\n1,2\n")
    scenario = scenario_of(tmp_path, "task: patrol\nrobots: 1\npoints: data\\posts.csv")
    assert scenario.points[0].position == (1, 2)
