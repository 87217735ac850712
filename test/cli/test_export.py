import csv
import json
import math
from dataclasses import replace

import pytest
import yaml
from support.files import VERSION_1, scenario_of

from sweep_coverage.cli.main import main
from sweep_coverage.formats.plan_file import load_plan, save_plan
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.site.projection import to_metres

PLAN = load_plan(VERSION_1 / "plan.json")
(MISSION,) = PLAN.missions


@pytest.fixture
def export(tmp_path):
    def run(plan, name, *flags):
        save_plan(plan, tmp_path / "plan.json")
        return main(["export", str(tmp_path / "plan.json"), "-o", str(tmp_path / name), *flags])

    return run


@pytest.mark.parametrize("datum", [PLAN.datum, None])
def test_geojson_reads_back_as_the_same_points(tmp_path, export, datum):
    assert export(replace(PLAN, datum=datum), "a.geojson") == 0
    origin = "datum: {lat: 52.2, lon: 0.12}"
    points = scenario_of(tmp_path, f"task: patrol\nrobots: 1\npoints: a.geojson\n{origin}").points
    assert [replace(at, x=round(at.x, 3), y=round(at.y, 3)) for at in points] == list(PLAN.points)
    route = json.loads((tmp_path / "a.geojson").read_bytes())["features"][-1]
    line = route["geometry"]["coordinates"]
    assert (len(line), line[0], route["properties"]["visits"]) == (4, line[-1], ["door", "Tür"])


@pytest.mark.parametrize("suffix", ["csv", "geojson", "yaml", "plan"])
def test_every_export_reads_back_without_its_corners_and_repeats(tmp_path, export, suffix):
    points = (
        Point("=a: #1", 1, 2, dwell=5, yaw=0.0),
        Point("007", 4, 2, weight=3),
        Point("Tür", 4, 6, yaw=-2.5),
    )
    visits = [Waypoint(at.x, at.y, at.name, at.dwell) for at in points]
    route = (visits[0], Waypoint(2, 0), *visits[1:], visits[1])
    plan = replace(PLAN, points=points, missions=(replace(MISSION, waypoints=route),))
    assert export(plan, f"a.{suffix}") == 0
    text = f"task: patrol\nrobots: 1\npoints: a.{suffix}\ndatum: {{lat: 52.2, lon: 0.12}}"
    assert {
        replace(at, x=round(at.x, 3), y=round(at.y, 3), yaw=at.yaw and round(at.yaw, 6))
        for at in scenario_of(tmp_path, text).points
    } == set(points)


@pytest.mark.parametrize(("count", "is_long"), [(400, False), (600, True)])
def test_a_long_qgc_plan_gets_a_warning(export, capsys, count, is_long):
    route = tuple(Waypoint(index, 0) for index in range(count))
    assert export(replace(PLAN, missions=(replace(MISSION, waypoints=route),)), "a.plan") == 0
    assert ("hold only about 500" in capsys.readouterr().err) == is_long


def test_csv_has_a_row_for_each_waypoint_and_no_formula(tmp_path, export):
    mission = replace(MISSION, robot="=1+1", waypoints=(Waypoint(-1, 2, '@a,"ü"', 3),))
    assert export(replace(PLAN, missions=(mission,)), "a.csv") == 0
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert [row["stage"] for row in rows] == ["approach", "approach", "loop"]
    cells = [rows[-1][key] for key in ("robot", "point", "x", "dwell", "awake")]
    assert cells == ["'=1+1", '\'@a,"ü"', "-1.0", "3.0", "0 to 60"]
    assert float(rows[-1]["lat"]) == pytest.approx(52.200018)


def test_nav2_waypoints_have_the_real_part_of_the_quaternion_first(tmp_path, export):
    route = (Waypoint(0, 0), Waypoint(0, 2, "a\nb: c"), Waypoint(0, 2), Waypoint(3, 2))
    mission = replace(MISSION, loop=False, approach=(), waypoints=route)
    assert export(replace(PLAN, missions=(mission,)), "a.yaml") == 0
    north = pytest.approx([math.sqrt(0.5), 0, 0, math.sqrt(0.5)])
    assert yaml.safe_load((tmp_path / "a.yaml").read_text()) == {
        "waypoints": {
            "waypoint0": {"pose": [0, 0, 0], "orientation": north},
            "waypoint1": {"pose": [0, 2, 0], "orientation": north},
            "waypoint2": {"pose": [0, 2, 0], "orientation": north},
            "waypoint3": {"pose": [3, 2, 0], "orientation": [1, 0, 0, 0]},
        }
    }


def test_a_qgc_plan_sets_the_speed_drives_and_jumps_back_to_the_lap(tmp_path, export):
    assert export(PLAN, "a.plan") == 0
    plan = json.loads((tmp_path / "a.plan").read_text())
    assert plan.keys() == {
        "fileType",
        "version",
        "groundStation",
        "mission",
        "geoFence",
        "rallyPoints",
    }
    speed, *stops, jump = items = plan["mission"]["items"]
    assert [item["command"] for item in items] == [178, 16, 16, 16, 16, 16, 177]
    assert all(len(item["params"]) == 7 for item in items)
    assert (speed["params"][1], jump["params"][0]) == (0.5, stops[2]["doJumpId"])
    assert [stop["params"][0] for stop in stops] == [2, 0, 5, 0, 0]
    lat, lon = stops[-1]["params"][4:6]
    assert to_metres(PLAN.datum, (lon, lat))[0] == pytest.approx((8, 2.5), abs=1e-3)


def test_each_robot_gets_a_file_that_stays_in_the_folder(tmp_path, export):
    plan = replace(PLAN, missions=(MISSION, replace(MISSION, robot="../../up")))
    assert export(plan, "out/way.yaml") == 0
    first, second = sorted(path.name for path in (tmp_path / "out").iterdir())
    assert (first, second[:7]) == ("way_r1.yaml", "way_up_")
    assert export(plan, "one.txt", "--format", "qgc", "--robot", "r1") == 0
    assert json.loads((tmp_path / "one.txt").read_text())["fileType"] == "Plan"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.plan"], "has no datum"),
        (["a.txt"], "names no format"),
        (["a.csv", "--robot", "R1"], "Did you mean 'r1'?"),
        (["plan.json", "--format", "geojson"], "replace the plan itself"),
    ],
)
def test_refusals_write_nothing(tmp_path, export, capsys, arguments, message):
    assert export(replace(PLAN, datum=None), *arguments) == 2
    assert message in capsys.readouterr().err
    assert [load_plan(path).value for path in tmp_path.iterdir()] == [PLAN.value]


VIEWED = (
    Point("dial", 2, 3, within=4),
    Point("sign", 5, 2, within=4),
    Point("meter", 4, -3, dwell=2, action="read", within=3),
)
VIEWS = (
    Waypoint(0, 0),
    Waypoint(2, 0, "dial", passing=True),
    Waypoint(4, 0, "sign"),
    Waypoint(4, 0, "meter", 2, -math.pi / 2, "read"),
)
VIEWING = replace(PLAN, points=VIEWED, missions=(Mission("r1", 1.0, VIEWS, loop=True),))


def read_back(folder, name):
    text = f"task: patrol\nrobots: 1\npoints: {name}\ndatum: {{lat: 52.2, lon: 0.12}}"
    return [
        replace(at, x=round(at.x, 3), y=round(at.y, 3), yaw=at.yaw and round(at.yaw, 3))
        for at in scenario_of(folder, text).points
    ]


@pytest.mark.parametrize("name", ["a.csv", "a.geojson"])
def test_points_seen_from_a_distance_read_back_at_their_own_places(tmp_path, export, name):
    assert export(VIEWING, name) == 0
    assert read_back(tmp_path, name) == list(VIEWED)


def test_a_table_marks_passing_and_gives_the_heading_that_faces_a_point(tmp_path, export):
    export(VIEWING, "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [row["passing"] for row in rows[:4]] == ["", "yes", "", ""]
    assert float(rows[3]["yaw"]) == pytest.approx(-math.pi / 2)


@pytest.mark.parametrize(("name", "mark"), [("a.yaml", "pose:"), ("a.plan", '"command": 16')])
def test_a_drivers_file_has_no_needless_stop(tmp_path, export, name, mark):
    assert export(VIEWING, name) == 0
    assert (tmp_path / name).read_text().count(mark) == 2
    assert read_back(tmp_path, name) == [Point("meter", 4, 0, 2, yaw=-1.571, action="read")]
