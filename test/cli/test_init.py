import math
import re
import shlex
from itertools import combinations

import numpy as np
import pytest
from support.files import public_files, write, write_map
from support.samples import GEOJSON, GPX, KML, QGC_PLAN, TABLE, TSPLIB, WAYPOINTS, WPL

from sweep_coverage.cli.main import main
from sweep_coverage.formats.scenario.examples import list_examples
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.planning.planner import plan


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def started(*files):
    """Run init, plan what it wrote, and return the scenario."""
    assert main(["init", *map(str, files), "-o", "work/site.yaml"]) == 0
    scenario = load_scenario("work/site.yaml")
    assert plan(scenario, iterations=10).missions
    starts = [robot.start.position for robot in scenario.robots]
    assert all(math.dist(*pair) > 2 * scenario.clearance for pair in combinations(starts, 2))
    return scenario


def two_rooms():
    """Return 20 m by 10 m, with a wall 5 m from the west end."""
    pixels = np.pad(np.full((98, 198), 254), 1)
    pixels[:, 50] = 0
    return pixels


def test_points_and_starts_are_put_in_the_largest_room(tmp_path):
    scenario = started(write_map(tmp_path, two_rooms()))
    assert len(scenario.robots) > 1
    assert min(at.x for at in (*scenario.points, *(r.start for r in scenario.robots))) > 5
    assert min(math.dist(a.position, b.position) for a, b in combinations(scenario.points, 2)) > 2


def test_a_building_drawn_on_white_is_chosen_over_its_grounds(tmp_path):
    scenario = started(write_map(tmp_path, np.pad(two_rooms(), 50, constant_values=254)))
    assert all(10 < point.x < 25 and 5 < point.y < 15 for point in scenario.points)


def test_each_room_off_a_hall_gets_a_point_and_a_shut_one_is_reported(tmp_path, capsys):
    pixels = np.pad(np.full((198, 298), 254), 1)
    pixels[40] = pixels[:40, 80::30] = 0
    for door in range(90, 270, 30):
        pixels[40, door : door + 9] = 254
    points = started(write_map(tmp_path, pixels)).points
    assert {(point.x - 8) // 3 for point in points if point.y > 16} == set(range(6))
    assert "no point is put on 2" in capsys.readouterr().err


def test_a_bare_map_is_offered_an_area(tmp_path, capsys):
    grid = str(write_map(tmp_path, two_rooms()))
    assert main(["init", grid]) == main(["init", grid, "--area", "-o", "whole.yaml"]) == 0
    assert capsys.readouterr().out.count("give --area") == 1
    whole = load_scenario("whole.yaml")
    assert plan(whole, iterations=10).figures["share_seen"] > 0.98
    assert not whole.given_points
    assert whole.floor.square_metres == pytest.approx(14.8 * 9.8, rel=0.01)
    hinted = (tmp_path / "scenario.yaml").read_text().replace("# area:", "area:")
    assert load_scenario(write(tmp_path / "both.yaml", hinted)).floor.points == whole.points
    assert main(["check", "whole.yaml"]) == 0
    assert "patrol, an area of 145 m²" in capsys.readouterr().out


def test_points_on_walls_will_do_if_they_have_within(tmp_path):
    points = write(tmp_path / "a.csv", "x,y,within\n5.05,3,2\n19.95,8,2\n")
    assert started(points, write_map(tmp_path, two_rooms())).robots[0].start.x > 5.1


def test_a_tiny_map_gets_a_smaller_robot(tmp_path, capsys):
    assert started(write_map(tmp_path, np.full((5, 20), 254))).radius < 0.2
    assert "not the usual 0.2 m" in capsys.readouterr().err


def test_a_robot_is_made_smaller_only_with_word_of_the_point_that_needs_it(tmp_path, capsys):
    points = write(tmp_path / "a.csv", "name,x,y\nshelf,4.8,3\ndesk,2,8\n")
    assert started(points, write_map(tmp_path, two_rooms())).radius == 0.1
    assert re.search(r"radius is written as 0.1 m.*'shelf'.* a wall", capsys.readouterr().err)


def test_a_map_and_waypoints_are_told_apart_by_their_content(tmp_path, capsys):
    waypoints = write(tmp_path / "map.yaml", "- {x: 1, y: 2, yaw: 3, image: a.png}")
    scenario = started(waypoints, write_map(tmp_path, two_rooms()).rename("waypoints.txt"))
    assert scenario.map is not None
    assert [(point.x, point.y, point.yaw) for point in scenario.points] == [(1, 2, 3)]
    assert main(["check", "work/site.yaml"]) == 0
    assert capsys.readouterr().out.count("1 point in x and y, from a list of waypoints") == 2


@pytest.mark.parametrize(
    ("name", "text", "flags", "width"),
    [
        ("a.csv", "x,y,lat,lon\n0,0,50,4\n7,0,50,4.001", "", 71.7),
        ("a.csv", "x,y,lat,lon,Tag\n0,0,50,4,a\n7,0,50,4.001,b", "--columns name=Tag", 71.7),
        ("a.csv", "x,y,lat,lon\n0,0,50,4\n7,0,50,4.001", "--units feet", 2.1),
        ("a.csv", "x,y\n4.0001,50.0001\n4.0011,50.0001\n4.0005,50.0003", "", 71.7),
        ("a.csv", "5,1,2\n5,4,2", "--columns '{x: 2, y: 3}' --units kilometres", 3000),
        ("a.yaml", "stops: [1, 2, 0, 4, 5, 90]", "", 3),
        ("a.yaml", "a: [1, 2, 0, 4, 5, 9]\nb: [1, 1]", "--section a --row-length 2", 5),
    ],
)
def test_what_is_written_means_what_was_read(tmp_path, caplog, name, text, flags, width):
    assert main(["init", str(write(tmp_path / name, text)), *shlex.split(flags)]) == 0
    caplog.clear()
    xs = [point.x for point in load_scenario("scenario.yaml").points]
    assert max(xs) - min(xs) == pytest.approx(width, abs=0.1)
    assert [line for line in caplog.messages if "a yaw" not in line] == []


def test_the_flag_that_a_refusal_advises_works(tmp_path, capsys):
    poses = write(tmp_path / "a.csv", "2,1,0,0,0,0,1\n9,5,0,0,0,1,0\n")
    assert main(["init", str(poses)]) == 2
    advice = re.search("for init, `(.*?)`", capsys.readouterr().err)[1]
    last = started(poses, *shlex.split(advice)).points[-1]
    assert (last.x, last.y, last.yaw) == pytest.approx((9, 5, math.pi))


def test_with_a_map_and_points_robots_start_where_the_points_are(tmp_path):
    points = write(tmp_path / "a.csv", "x,y\n1,1\n4,1\n2,8\n")
    assert started(points, write_map(tmp_path, two_rooms())).robots[0].start.x < 5


FILES = {
    "no: odd #name.csv": TABLE,
    "one.csv": "x,y\n1,2\n",
    "a.geojson": GEOJSON,
    "a.kml": KML,
    "a.gpx": GPX,
    "a.tsp": TSPLIB,
    "a.yaml": WAYPOINTS,
    "a.plan": QGC_PLAN,
    "a.waypoints": WPL,
    "track.gpx": GPX.replace("wpt", "a").replace("rte", "b"),
}


@pytest.mark.parametrize("name", FILES)
def test_any_file_of_points_or_a_line_will_do(tmp_path, name):
    scenario = started(write(tmp_path / name, FILES[name]))
    assert (scenario.datum is None) == name.endswith(("csv", "tsp", "yaml"))


@pytest.mark.parametrize(
    "path",
    public_files("points/*") + public_files("maps/nav2_[dt]*/*.yaml"),
    ids=lambda path: path.stem,
)
def test_public_sites(path):
    assert len(started(path).points) >= 6


def test_nothing_is_overwritten(tmp_path, capsys):
    mine = write(tmp_path / "scenario.yaml", "mine")
    assert main(["init", str(write(tmp_path / "a.csv", TABLE))]) == 2
    (tmp_path / "maps").mkdir()
    my_map = write(tmp_path / "maps" / "office.png", "mine")
    assert main(["init", "--example", "office_patrol"]) == 2
    assert capsys.readouterr().err.count("already exists") == 2
    assert mine.read_text() == my_map.read_text() == "mine"
    assert sorted(path.name for path in tmp_path.rglob("*.yaml")) == ["scenario.yaml"]


def test_every_example_is_listed_and_copies_with_its_files(tmp_path, capsys):
    assert main(["init", "--example"]) == 0
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert "office_patrol" in listed
    for name in listed:
        for folder in (name, "together"):
            assert main(["init", "--example", name, "-o", folder]) == 0
        assert load_scenario(tmp_path / name / f"{name}.yaml").task == list_examples()[name][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give either"),
        (["--example", "office"], "Did you mean 'office_"),
        (["a.csv", "b.csv"], "at most one file of points"),
        (["floor.yaml"], "no free space"),
        (["floor.yaml", "floor.png"], "at most one map"),
        (["floor.yaml", "--units", "feet"], "--units is for a file of points"),
        (["a.csv", "--area"], "--area needs a map"),
        (["a.csv", "--units", "meters"], "Did you mean 'metres'?"),
        (["a.csv", "--columns", "1,2"], "write it as in 'x: 1, y: 2'"),
    ],
)
def test_refusals(tmp_path, capsys, arguments, message):
    write_map(tmp_path, [[0, 205]])
    for name in ("a.csv", "b.csv"):
        write(tmp_path / name, TABLE)
    assert main(["init", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "scenario.yaml").exists()
