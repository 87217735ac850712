import json
import math

import pytest
import shapely
from support.files import refusal, scenario_of, write, write_map

from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.geometry import Datum

HEAD = "task: patrol\nrobots: 1\n"
ONE_POINT = HEAD + "points: [[0, 0]]\n"
GUARD = "task: guard\nrobots: [{x: 0, y: 0}]\nsensing: {range: 5}\n"
METRES_IN_A_MILLIDEGREE = 110.574


def write_shapes(folder, kind, **shapes):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": kind, "coordinates": at},
        }
        for name, at in shapes.items()
    ]
    collection = {"type": "FeatureCollection", "units": "metres", "features": features}
    write(folder / "shapes.geojson", json.dumps(collection))


def test_lat_and_lon_go_wherever_x_and_y_do(tmp_path):
    north, east, origin = "{lat: 0.001, lon: 0}", "{lat: 0, lon: 0.001}", "{lat: 0, lon: 0}"
    scenario = scenario_of(
        tmp_path,
        f"task: guard\ndatum: {origin}\nsensing: {{range: 5}}\nrobots: [{north}]\n"
        f"chargers: [{north}]\npath: {{line: [[0, 0], {north}]}}\n"
        f"keepout: [[{north}, {east}, {origin}]]",
    )
    places = [
        scenario.robots[0].start.position,
        (scenario.chargers[0].x, scenario.chargers[0].y),
        scenario.points[-1].position,
        scenario.keepout[0][0],
    ]
    assert places == [pytest.approx((0, METRES_IN_A_MILLIDEGREE), abs=1e-3)] * 4


def test_a_chosen_datum_is_central_and_can_be_kept_over_a_reload(tmp_path):
    scenario = scenario_of(tmp_path, HEAD + "points: [{lat: 50, lon: 4}, {lat: 50.2, lon: 4.2}]")
    assert scenario.datum == Datum(50.1, 4.1)
    again = load_scenario(scenario.source, datum=Datum(50, 4))
    assert again.points[0].position == pytest.approx((0, 0), abs=1e-6)


def test_degrees_on_a_map_need_a_datum(tmp_path):
    write_map(tmp_path, [[254]])
    text = HEAD + "map: floor.yaml\npoints: [{lat: 50, lon: 4}]"
    assert "without `datum`" in refusal(scenario_of, tmp_path, text)


@pytest.mark.parametrize(
    ("points", "warning"),
    [
        ("{lat: 50, lon: 4}, [1, 2]", "write `datum: {lat: 50.0, lon: 4.0}`"),
        ("{lat: 50, lon: 4}, {lat: 50, lon: 4}, {lat: 0, lon: 0}", "latitude 0 lies 5554 km"),
        ("{name: a, x: 0, y: 0}, {name: a, x: 1, y: 1}", "the second 'a' is 'a_2'"),
    ],
)
def test_warnings(tmp_path, caplog, points, warning):
    scenario_of(tmp_path, f"{HEAD}points: [{points}]")
    assert warning in caplog.text


def test_a_path_gives_its_samples_as_the_points(tmp_path):
    scenario = scenario_of(tmp_path, GUARD + "path: {line: [[0, 0], [0, 0], [4, 0]], spacing: 2}")
    assert [point.position for point in scenario.points] == [(0, 0), (2, 0), (4, 0)]


@pytest.mark.parametrize(
    "path", ["shapes.geojson", "{line: shapes.geojson}", "{file: shapes.geojson}"]
)
def test_lines_that_meet_make_one_path(tmp_path, path):
    write_shapes(tmp_path, "LineString", a=[[0, 0], [3, 0]], b=[[3, 4], [3, 0]])
    assert scenario_of(tmp_path, f"{GUARD}path: {path}").path.length == 7


def test_one_of_several_lines_is_chosen_by_name(tmp_path):
    write_shapes(tmp_path, "LineString", fence=[[0, 0], [3, 0]], road=[[9, 4], [9, 0]])
    assert "feature: 'fence'" in refusal(scenario_of, tmp_path, GUARD + "path: shapes.geojson")
    assert (
        scenario_of(tmp_path, GUARD + "path: {file: shapes.geojson, feature: road}").path.length
        == 4
    )
    assert "only 2 lines" in refusal(scenario_of, tmp_path, HEAD + "points: shapes.geojson")


def test_a_zone_keeps_its_holes_open_and_its_outline_is_a_path(tmp_path):
    yard = shapely.box(0, 0, 10, 10) - shapely.box(2, 2, 4, 4) - shapely.box(6, 6, 7, 9)
    write_shapes(tmp_path, "Polygon", yard=shapely.geometry.mapping(yard)["coordinates"])
    zones = scenario_of(tmp_path, ONE_POINT + "keepout: shapes.geojson").keepout
    assert shapely.union_all([shapely.Polygon(zone) for zone in zones]).equals(yard)
    assert scenario_of(tmp_path, GUARD + "path: shapes.geojson").path.length == 40


def test_tables_give_zones_and_paths(tmp_path):
    write(tmp_path / "a.csv", "name,x,y\na,1,1\na,2,1\na,2,2\nb,5,5\nb,6,5\nb,6,7\n")
    zones = scenario_of(tmp_path, ONE_POINT + "keepout: [a.csv, [[0, 9], [4, 9], [4, 8]]]").keepout
    assert [shapely.Polygon(zone).area for zone in zones] == [0.5, 1, 2]
    length = scenario_of(tmp_path, GUARD + "path: a.csv").path.length
    assert length == pytest.approx(5 + 3 * math.sqrt(2))


def test_a_lone_polygon_needs_no_list_round_it(tmp_path):
    zones = scenario_of(tmp_path, ONE_POINT + "keepout: [[1, 1], [2, 1], [2, 2]]").keepout
    assert zones == (((1, 1), (2, 1), (2, 2)),)


REFUSED = {
    "crosses itself": ONE_POINT + "keepout: [[[0, 0], [2, 2], [2, 0], [0, 2]]]",
    "has no area": ONE_POINT + "keepout: [[[0, 0], [1, 1], [2, 2]]]",
    "has no length": GUARD + "path: {line: [[1, 1], [1, 1]]}",
    "the limit is 200,000": GUARD + "path: {line: [[0, 0], [1000, 0]], spacing: 1e-6}",
    "applies only to a file": GUARD + "path: {line: [[0, 0], [1, 0]], units: feet}",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(tmp_path, message):
    assert message in refusal(scenario_of, tmp_path, REFUSED[message])


def test_a_points_yaw_is_kept_with_no_warning(tmp_path, caplog):
    text = "task: patrol\nrobots: 1\npoints: [{name: gauge, x: 1, y: 2, yaw: 1.5}, [3, 4]]"
    assert [point.yaw for point in scenario_of(tmp_path, text).points] == [1.5, None]
    assert not caplog.text
