import json
import logging
import math
from dataclasses import replace

import pytest
from support.files import refusal, scenario_of, write
from support.views import BUILDING, indoors

from sweep_coverage import Area, Mission, Plan, Point, Waypoint, load_plan, load_scenario, save_plan
from sweep_coverage.formats.maps.map_file import save_map
from sweep_coverage.formats.scenario.built import checked_scenario
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.site.place_checks import check_places
from sweep_coverage.site.site import site_of

PATROL = "task: patrol\nrobots: 1\n"
INDOORS = "task: patrol\nmap: building.yaml\nrobots: [{x: 1, y: 3, radius: 0.2}]\n"
SQUARE = "[[0, 0], [9, 0], [9, 9], [0, 9]]"


@pytest.fixture
def folder(tmp_path):
    save_map(BUILDING, tmp_path / "building.yaml")
    return tmp_path


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "units": "metres", "features": features})


@pytest.mark.parametrize(
    ("name", "text", "keys", "withins"),
    [
        ("a.csv", "x,y,within\n0,0,3\n9,9,\n", "", [3, None]),
        ("a.csv", "x,y,within\n0,0,3\n9,9,\n5,5,0", ", within: 2", [3, 2, 0]),
        ("a.csv", "x;y;Within (cm)\n0;0;250,5\n9;9;2 m\n", "", [2.505, 2]),
        ("a.csv", "x,y,range\n0,0,10\n9,9,-\n", ", columns: {within: range}", [10, None]),
        ("a.csv", "x,y,within\n0,0,10\n9,9,1 m\n", ", units: feet", [3.048, 1]),
        ("a.csv", "x,y,within\n0,0,Hall 3\n9,9,yard\n", "", [None, None]),
        (
            "a.yaml",
            "- {x: 0, y: 0, within_mm: 1500}\n- {x: 9, y: 9, within: yard}",
            "",
            [1.5, None],
        ),
        ("a.geojson", geojson(feature("Point", [0, 0], within=4)), "", [4]),
    ],
)
def test_within_is_read_from_a_file_of_points(tmp_path, name, text, keys, withins):
    write(tmp_path / name, text)
    points = scenario_of(tmp_path, f"{PATROL}points: {{file: {name}{keys}}}").points
    assert [point.within for point in points] == pytest.approx(withins)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,within\n0,0,3\n9,9,-1\n", "line 3: within is '-1', but must be from 0 to 1e+08"),
        ("x,y,within\n0,0,3\n9,9,far\n", "line 3: within is 'far', which is not a number"),
        ("x,y,within\n0,0,1e9\n", "must be from 0 to 1e+08"),
        ("x,y,within (s)\n0,0,3\n", "the unit of within, 's', is not known"),
    ],
)
def test_a_wrong_within_in_a_table_is_refused(tmp_path, text, message):
    write(tmp_path / "a.csv", text)
    assert message in refusal(scenario_of, tmp_path, f"{PATROL}points: a.csv")


def test_the_tolerance_needs_no_range(tmp_path, caplog):
    text = f"{PATROL}robot: {{radius: 0.2}}\npoints: [{{x: 0, y: 0, within: 0.3}}, [5, 5]]\n"
    assert scenario_of(tmp_path, text).tolerance == 0.1
    scenario = scenario_of(tmp_path, text + "sensing: {tolerance: 0.2}")
    assert [scenario.tolerance_of(point) for point in scenario.points] == [0.15, 0]
    assert scenario_of(tmp_path, text.replace("0.2", "0")).tolerance == 0
    assert not caplog.messages


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{PATROL}area: {{within: 4}}", "area: with no 'map' to show where the floor is"),
        (f"{INDOORS}area: {{}}", "the key 'within' is missing"),
        (f"{INDOORS}area: {{within: 0}}", "area.within: must be more than 0"),
        (f"{INDOORS}area: {{within: 3, share: 98}}", "area.share: must be at most 1"),
        (f"{INDOORS}area: {{within: 3, polygon: [[0, 0], [1, 1], [2, 2]]}}", "has no area"),
        (f"{INDOORS}area: {{within: 3, polygon: [[7, 4], [9, 4], [9, 5]]}}", "area: no robot can"),
        (
            f"{INDOORS}area: {{within: 3}}\nsensing: {{tolerance: 3}}",
            "less than the longest within",
        ),
        (
            f"{INDOORS}area: {{within: 3}}\npoints: [{{name: area_7, x: 1, y: 1}}]",
            "'area_7' is kept",
        ),
        (
            "task: guard\nrobots: [{x: 0, y: 0}]\nsensing: {range: 3}\narea: {within: 3}",
            "only a sweep or a patrol can cover one, and the task is 'guard'",
        ),
        (
            "task: place\nrobots: [{x: 0, y: 0}]\nsensing: {tolerance: 0.1}\npoints: [[1, 1]]",
            "sensing: the key 'range' is missing",
        ),
    ],
)
def test_refusals(folder, text, message):
    assert message in refusal(scenario_of, folder, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "task: place\nrobots: [{x: 0, y: 0}]\nsensing: {range: 3}\n"
            "points: [{x: 1, y: 1, within: 2}]",
            "points.within: this is ignored",
        ),
        (f"{INDOORS}area: {{within: 3}}\nsensing: {{range: 5}}", "sensing.range: this is ignored"),
        (
            f"task: sweep\nrobots: 1\narea: {{within: 3, polygon: {SQUARE}, max_period: 9}}",
            "area.max_period: this is ignored",
        ),
        (
            f"{INDOORS}area: {{within: 3}}\npoints: [{{x: 1, y: 1, max_period: 60}}]",
            "area: the area has no max_period, so the longest of the others, 60 s, is taken",
        ),
    ],
)
def test_warnings(folder, caplog, text, message):
    scenario_of(folder, text)
    (warning,) = caplog.messages
    assert message in warning


def test_an_area_with_a_limit_sizes_a_fleet(tmp_path):
    text = f"task: patrol\narea: {{within: 3, polygon: {SQUARE}, max_period: 9}}"
    assert scenario_of(tmp_path, text).has_limits


def test_a_polygon_may_be_in_degrees(tmp_path):
    corners = [{"lat": lat, "lon": lon} for lat, lon in ((50, 4), (50, 4.001), (50.001, 4.001))]
    scenario = scenario_of(tmp_path, f"{PATROL}area: {{within: 30, polygon: {corners}}}")
    assert scenario.datum.lat == pytest.approx(50, abs=0.001)
    assert scenario.floor.square_metres == pytest.approx(71.7 * 111.2 / 2, rel=0.01)


def test_a_polygon_may_be_one_of_a_files(tmp_path):
    yards = [
        feature("Polygon", [[[x, 0], [x + 5, 0], [x + 5, 4], [x, 4], [x, 0]]], name=name)
        for name, x in (("east", 20), ("west", 0))
    ]
    write(tmp_path / "a.geojson", geojson(*yards))
    text = PATROL + "area: {within: 3, polygon: %s}"
    assert "Choose one by its name" in refusal(scenario_of, tmp_path, text % "a.geojson")
    scenario = scenario_of(tmp_path, text % "{file: a.geojson, feature: east}")
    assert scenario.floor.cells.mean(axis=0) == pytest.approx((22.5, 2))


def test_a_saved_scenario_has_no_area_points_and_gets_the_same_again(folder, caplog):
    text = "area: {within: 3, max_period: 90, share: 0.9}\nsensing: {tolerance: 0.15}\n"
    text += "points: [{name: gauge, x: 6.12, y: 3.5, within: 2, max_period: 60}]"
    scenario = scenario_of(folder, INDOORS + text)
    save_scenario(scenario, folder / "saved.yaml")
    caplog.clear()
    again = load_scenario(folder / "saved.yaml")
    assert replace(again, map=scenario.map, source=scenario.source) == scenario
    assert "area_" not in (folder / "saved.yaml").read_text()
    assert not caplog.messages


def test_a_built_scenario_gets_its_area_points_afresh():
    desk = Point("desk", 1, 1)
    first = checked_scenario(indoors(desk, area=Area(3)))
    assert checked_scenario(first) == first
    assert len(checked_scenario(replace(first, area=Area(2))).points) > len(first.points) > 9
    assert checked_scenario(replace(first, area=None)).points == (desk,)
    crossed = Area(3, [(0, 0), (4, 4), (4, 0), (0, 4)])
    assert "area.polygon" in refusal(checked_scenario, indoors(area=crossed))
    assert "area.within" in refusal(checked_scenario, indoors(area=Area(-1)))
    assert "points[0].within" in refusal(checked_scenario, indoors(replace(desk, within=-1)))


def test_a_point_a_little_deep_in_a_wall_is_brought_to_its_face(caplog):
    with caplog.at_level(logging.WARNING):
        scenario = checked_scenario(indoors(Point("dial", 2.7, 1.5, within=2)))
    (point,) = scenario.points
    assert 2.5 < point.x < 2.55
    assert 1.99 < point.within + math.dist(point.position, (2.7, 1.5)) <= 2
    assert "'dial' is 0.18 m deep in a wall" in caplog.text
    check_places(scenario, site_of(scenario))


@pytest.mark.parametrize("place", [(3.0, 1.5), (8.0, 3.19), (2.52, 1.5)])
def test_no_other_point_is_moved(place):
    """They are at the pillar's heart, on the vault's side of its wall, and seen as they are."""
    point = Point("dial", *place, within=1.5)
    assert checked_scenario(indoors(point)).points == (point,)


def test_a_plan_file_keeps_within_and_passing(tmp_path):
    route = Waypoint(0, 0), Waypoint(1, 0, "dial", passing=True), Waypoint(2, 0)
    points = (Point("dial", 1, 1, within=2),)
    plan = Plan("patrol", "drawn", 4, 0, points, (Mission("r1", 1, route, loop=True),))
    save_plan(plan, tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json") == plan
    assert (tmp_path / "plan.json").read_text().count("passing") == 1
