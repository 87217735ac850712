"""Previews, refusals, and edits that last."""

import io
import zipfile
from dataclasses import replace

import pytest
from support.area_runs import whole_floor
from support.console import until
from support.fleet import ring, scenario_of

from sweep_coverage import load_scenario
from sweep_coverage.console.changes import changed
from sweep_coverage.fleet.station.edits import save_points
from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.formats.scenario.examples import example_folder
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.point import GuardedPath, Point
from sweep_coverage.model.scenario import Fault, Sensing

ZONE = [[6, 6], [8, 6], [8, 8], [6, 8]]
SITE = scenario_of(keepout=(tuple(map(tuple, ZONE)),))


def test_a_preview_changes_nothing_and_tells_what_would_change(serve):
    served = serve()
    change = {"op": "add_point", "name": "gate", "x": 30, "y": 0, "max_period": 4, "dwell": 5}
    preview = served.post("previews", {"changes": [change]})
    figures = {figure["name"]: figure for figure in preview["figures"]}
    assert (
        preview["message"] == "gate is added at (30.00, 0.00), with a limit of 4 s, a dwell of 5 s"
    )
    assert figures["longest wait"]["after"] > figures["longest wait"]["before"]
    assert figures["points over their limits"]["after"] > 0
    assert "longer than their limits" in preview["warnings"][0]
    assert any([30, 0] in route["line"] for route in preview["routes"])
    served.skip(3)
    assert (len(served.state()["points"]), served.state()["plan"]["number"]) == (8, 1)

    served.edit({"op": "delete_point", "name": "p1"})
    assert "has changed since" in served.post(f"previews/{preview['id']}/apply")["message"]
    assert "no such preview" in served.post(f"previews/{preview['id']}/apply")["message"]


def test_edits_survive_a_restart_and_download_with_their_map(serve, tmp_path):
    office = load_scenario(example_folder() / "office_patrol.yaml")
    faults = (Fault(9000, "blocked", point="lifts"),)
    office = replace(office, simulation=replace(office.simulation, faults=faults))
    save_scenario(office, own := tmp_path / "own" / "site.yaml")
    before = {path: path.read_bytes() for path in own.parent.iterdir()}
    served = serve(office, scenario_file=str(own))
    served.edit(
        {"op": "add_point", "name": "no: yes", "x": 15, "y": 5.5, "yaw": 1.0, "action": "photo"},
        {"op": "change_point", "name": "archive", "x": 25.2, "max_period": 600},
        {"op": "delete_point", "name": "lifts"},
        {"op": "add_zone", "corners": [[28, 3], [29, 3], [29, 4]]},
        {"op": "delete_zone", "zone": 0},
    )
    edited = served.fleet.coordinator.scenario
    with served.planner_down():
        pass
    zipfile.ZipFile(io.BytesIO(served.get("api/v1/scenario.zip"))).extractall(tmp_path / "copy")
    copy = load_scenario(tmp_path / "copy" / "scenario.yaml")
    assert copy.points == edited.points
    assert copy.points[-1] == Point("no: yes", 15, 5.5, yaw=1.0, action="photo")
    assert copy.keepout == (((28, 3), (29, 3), (29, 4)),)
    assert (copy.map.cells == office.map.cells).all()
    assert {path: path.read_bytes() for path in own.parent.iterdir()} == before
    commands = [at.detail for at in read_run(served.folder).events() if at.kind == "command"]
    assert [detail.count(";") for detail in commands] == [4]


def test_an_edit_made_in_a_pause_is_driven_after_it(serve):
    served = serve()
    served.post("commands/pause")
    served.edit({"op": "change_point", "name": "p0", "x": 7})
    served.post("commands/resume")
    served.skip(30)
    assert until(lambda: [at for at in served.fleet.events("visit") if at.x > 6.5])[0].point == "p0"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"op": "add_point", "x": 7, "y": 7}, "keep-out zone.*nearest usable place"),
        ({"op": "add_point", "x": 4, "y": 0}, "'p0' is already at"),
        ({"op": "add_point", "x": 1}, "y: must be a number"),
        ({"op": "add_point", "x": float("nan"), "y": 1}, "x: must be less than"),
        ({"op": "add_point", "x": 10**400, "y": 1}, "x: must be less than"),
        ({"op": "add_point", "x": 1, "y": 1, "name": "p1"}, "already a point named"),
        ({"op": "add_point", "x": 1, "y": 1, "name": "a\nb"}, "plain text"),
        ({"op": "change_point", "name": "p1", "max_period": -1}, "^max_period: "),
        ({"op": "change_point", "name": "p1", "max_perod": 1}, "Did you mean 'max_period'"),
        ({"op": "change_point", "name": "p1", "yaw": None}, "changes nothing"),
        ({"op": "delete_point", "name": ["p1"]}, "no point named"),
        ({"op": "add_zone", "corners": [[3, -1], [5, -1], [5, 1], [3, 1]]}, "point 'p0'"),
        ({"op": "add_zone", "corners": [[9, 9], [11, 11], [9, 11], [11, 9]]}, "the zone "),
        ({"op": "add_zone", "corners": [[9, 9], [11, 11]]}, "3 to 200"),
        ({"op": "change_zone", "zone": 1, "corners": ZONE}, "none with the index 1"),
        ({"op": "delete_zone", "zone": -1}, "none with the index -1"),
        ({"op": ["add_point"]}, "needs an op"),
    ],
)
def test_a_refusal_says_why(change, words):
    with pytest.raises(InputError, match=words):
        changed(SITE, [change])


def test_what_a_task_cannot_use_is_refused():
    with pytest.raises(InputError, match="last point"):
        changed(scenario_of(points=ring(1)), [{"op": "delete_point", "name": "p0"}])
    with pytest.raises(InputError, match="no effect on the task 'sweep'"):
        changed(scenario_of("sweep"), [{"op": "change_point", "name": "p0", "max_period": 5}])
    path = GuardedPath(((0, 3), (4, 3)))
    fence = scenario_of("guard", path=path, points=path.samples(), sensing=Sensing(2))
    with pytest.raises(InputError, match="samples of the scenario's path"):
        changed(fence, [{"op": "delete_point", "name": "path_0"}])
    assert changed(fence, [{"op": "add_zone", "corners": ZONE}])[0].keepout == SITE.keepout


def test_saved_points_keep_their_limits_and_actions(tmp_path):
    points = (Point("a", 1, 2, yaw=0.5, max_period=60, action="photo"), Point("b", 3, 4))
    save_points(points, tmp_path / "points.csv")
    (tmp_path / "site.yaml").write_text("{version: 1, task: patrol, robots: 1, points: points.csv}")
    assert load_scenario(tmp_path / "site.yaml").points == points


def test_an_area_takes_a_point_on_a_wall_and_a_zone_and_lists_none_of_its_own(serve):
    served = serve(whole_floor())
    before = served.state()
    assert (before["points"], before["floor"]["share_overdue"]) == ([], 0)
    dial = {"op": "add_point", "name": "dial", "x": 5.05, "y": 5}
    assert not served.post("previews", {"changes": [dial]})["success"]
    zone = {"op": "add_zone", "corners": [[7, 4], [10, 4], [10, 6], [7, 6]]}
    preview = served.edit(dial | {"within": 1.5}, zone)
    assert "with a range of 1.5 m" in preview["message"]
    until(lambda: served.get("api/v1/point?name=dial")["visits"])
    after = served.state()
    assert [(at["name"], at["within"]) for at in after["points"]] == [("dial", 1.5)]
    assert after["floor"]["area"] == pytest.approx(before["floor"]["area"] - 6, abs=0.3)
    assert b"sweep_coverage_floor_seen_ratio 0." in served.get("metrics")
    with pytest.raises(InputError, match="kept for a part of the area"):
        changed(whole_floor(), [dial | {"name": "area_1"}])
