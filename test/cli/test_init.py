import math
from itertools import combinations

import numpy as np
import pytest
from support.files import public_files, write, write_map
from support.samples import GEOJSON, GPX, KML, TABLE, TSPLIB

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


def test_a_tiny_map_gets_a_smaller_robot(tmp_path):
    assert started(write_map(tmp_path, np.full((5, 20), 254))).radius < 0.2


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
    "track.gpx": GPX.replace("wpt", "a").replace("rte", "b"),
}


@pytest.mark.parametrize("name", FILES)
def test_any_file_of_points_or_a_line_will_do(tmp_path, name):
    scenario = started(write(tmp_path / name, FILES[name]))
    assert (scenario.datum is None) == name.endswith(("csv", "tsp"))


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
    ],
)
def test_refusals(tmp_path, capsys, arguments, message):
    write_map(tmp_path, [[0, 205]])
    assert main(["init", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "scenario.yaml").exists()
