import numpy as np
from support.views import indoors

from sweep_coverage import Area, Mission, Plan, Point, Waypoint
from sweep_coverage.cli.main import main
from sweep_coverage.cli.output import print_plan
from sweep_coverage.formats.run.summary import FloorSummary, Summary
from sweep_coverage.report.headline import headline
from sweep_coverage.report.picture import draw
from sweep_coverage.report.views import floor_image, sight_lines
from sweep_coverage.site.floor_division import with_floor

SCENARIO = with_floor(indoors(Point("gauge", 6.02, 3.0, within=2.0), area=Area(3.0)))
ROUTE = Waypoint(1.0, 3.0, SCENARIO.points[1].name), Waypoint(5.0, 3.0, "gauge")
MISSIONS = (Mission("r1", 0.5, ROUTE, loop=True),)
PLAN = Plan("patrol", "drawn", 20.0, 10.0, SCENARIO.points, MISSIONS, {"share_seen": 0.99996})


def test_the_floor_that_is_not_seen_has_a_colour_of_its_own():
    pixels = np.asarray(floor_image(SCENARIO.floor, MISSIONS))
    hall, room, vault = (tuple(pixels[y * 10, x * 10]) for x, y in ((2, 4), (9, 1), (9, 5)))
    assert (hall[3], room[3], vault[3]) == (255, 255, 0)
    assert hall != room


def test_area_points_get_no_label_dot_or_sight_line():
    assert sight_lines(SCENARIO, MISSIONS).tolist() == [[[5.0, 3.0], [6.02, 3.0]]]
    axes = draw(SCENARIO, PLAN, {}, "").axes[0]
    assert [text.get_text() for text in axes.texts] == ["gauge"]
    assert [len(marks.get_offsets()) for marks in axes.collections[1:]] == [1, 0]
    legend = [text.get_text().strip() for text in axes.get_legend().get_texts()]
    assert legend == ["r1", "line of sight", "floor seen", "floor not seen"]


def test_the_share_is_printed_and_area_points_are_not_counted(capsys):
    print_plan(PLAN)
    text = capsys.readouterr().out
    assert "1 point and an area, 1 mission" in text
    assert "99.9% of the floor" in text


def test_a_headline_gives_the_place_of_an_area_point_and_not_its_name():
    part, floor = SCENARIO.points[1], FloorSummary(46.0, 1.0, 1.0, 0.0, 0.0, 0.0)
    worst = {"longest_revisit_wait": 21.0, "longest_revisit_point": part.name}
    summary = Summary("patrol", 60.0, 20.0, 21.0, 9, 1, {}, {}, (), (), (), floor=floor, **worst)
    assert f"on the floor round ({part.x:.1f}, {part.y:.1f})" in headline(summary, PLAN)[0].text


def test_compare_says_how_much_floor_each_algorithm_sees(tmp_path, capsys):
    area = "area: {within: 2, polygon: [[0, 0], [6, 0], [6, 4], [0, 4]], share: 0.9}"
    (path := tmp_path / "yard.yaml").write_text(f"task: sweep\nrobots: [{{x: 1, y: 0}}]\n{area}")
    assert main(["compare", str(path), "--iterations", "50"]) == 0
    title, header, search, *_ = capsys.readouterr().out.splitlines()
    assert title == "sweep: an area, 1 robot"
    assert "floor seen" in header
    assert 90 <= float(search.split()[-3].rstrip("%")) <= 100
