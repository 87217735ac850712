"""Reports of patrols whose points have their own limits, headings, actions and hours."""

import json
import re
from dataclasses import replace

import pytest
from support.fleet import Exercise, robots, scenario_of

from sweep_coverage.cli.main import main
from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.hours import Window
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Charger, Fault
from sweep_coverage.report import palette
from sweep_coverage.report.headline import headline
from sweep_coverage.report.html.page import report_page
from sweep_coverage.report.picture import draw

POINTS = (
    Point("boiler", 4, 0, yaw=1.0, max_period=30, action="thermal"),
    Point("door", -4, 0, max_period=500),
)


def reported(folder):
    return json.loads(
        re.search('application/json">(.*?)</script>', report_page(read_run(folder)))[1]
    )


def test_each_point_is_held_against_its_own_limit_and_shows_its_results(tmp_path):
    fault = Fault(30, "action", point="boiler", duration=30)
    scenario = scenario_of("patrol", fault, points=POINTS, robots=robots(1))
    scenario = replace(scenario, chargers=(Charger("dock", 0, 3, yaw=0.5),))
    fleet = Exercise(scenario, tmp_path)
    fleet.run(100)
    summary, data = fleet.close(), reported(tmp_path)
    share = summary.points[0].longest_revisit_wait / 30
    assert share > 1
    assert data["headline"][0][:2] == ["Longest wait for its limit", f"{share:.1%}"]
    assert "at boiler, 1 of 2 points went over" in data["headline"][0][2]
    assert "against" not in data["headline"][1][2]
    assert max(data["course"]["measured"]) == pytest.approx(100 * share, abs=0.1)
    assert data["tables"]["points"]["rows"][0][-2:] == [30, round(100 * share, 1)]
    assert (data["scene"]["limits"], data["scene"]["yaws"]) == ([30, 500], {"0": 1.0})
    tries = [summary.points[0].visits, summary.incidents["action_failed"]]
    assert [row[:4] for row in data["tables"]["actions"]["rows"]] == [["boiler", "thermal", *tries]]

    texts = draw(scenario, fleet.first_plan, {}, "", {"boiler": 45, "door": 45}).axes[0].texts
    assert [(text.get_text(), text.get_color()) for text in texts if text.get_text()] == [
        ("boiler\n45 of 30 s", palette.ZONE),
        ("door\n45 of 500 s", palette.INK),
    ]
    assert sum(text.arrow_patch is not None for text in texts) == 2


def test_a_limit_given_during_a_run_is_not_compared_with_the_first_plans_seconds(tmp_path):
    fleet = Exercise(
        scenario_of(points=(Point("boiler", 3, 0), Point("door", -4, 0)), robots=robots(1)),
        tmp_path,
    )
    fleet.run(40)
    zone = ((6, 6), (7, 6), (7, 7))
    edited = replace(
        fleet.coordinator.scenario,
        points=(replace(POINTS[0], action=None), POINTS[1]),
        keepout=(zone,),
    )
    fleet.coordinator.reload(fleet.time, edited)
    fleet.run(80)
    share, seconds, _ = headline(fleet.close(), fleet.first_plan)
    assert ("against" in share.remark, "against" in seconds.remark) == (False, True)
    (edit,) = reported(tmp_path)["scene"]["edits"]
    assert (edit["points"]["0"]["x"], edit["points"]["0"]["limit"], len(edit["zones"])) == (
        4,
        30,
        1,
    )


def test_from_a_start_date_no_wait_counts_outside_working_hours(tmp_path, capsys):
    hours = (Window("22:00", "22:01"), Window("22:03", "22:05"))
    scenario = scenario_of(points=POINTS, robots=robots(1), hours=hours, timezone="Asia/Tokyo")
    save_scenario(scenario, tmp_path / "site.yaml")
    command = ["simulate", str(tmp_path / "site.yaml"), "-o", str(tmp_path / "run")]
    flags = ["--duration", "230", "--iterations", "20", "--start", "2027-03-27T22:00:10"]
    assert main([*command, *flags]) == 0
    summary, data = read_run(tmp_path / "run").summary, reported(tmp_path / "run")
    assert data["scene"]["rests"] == [pytest.approx([50, 170], abs=1)]
    assert max(data["course"]["measured"]) == pytest.approx(100 * summary.largest_share, abs=0.1)
    assert f"planned wait for its limit {summary.first_planned:.1%}" in " ".join(
        capsys.readouterr().out.split()
    )
    with pytest.raises(SystemExit):
        main([*command, "--start", "tonight"])
    assert "must be a date such as" in capsys.readouterr().err
