"""Working hours, sweeps that are done again, and limits that differ from point to point."""

from dataclasses import replace
from datetime import datetime

import pytest
from support.fleet import Exercise, ring, robots, scenario_of

from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.model.hours import Window
from sweep_coverage.model.scenario import Charger, Fault

HOURS = {"hours": (Window("23:59", "00:00"), Window("00:01", "00:02")), "timezone": "Asia/Tokyo"}
"""From the start below: off for 10 s, on for 60 s, off for 60 s, and on for 60 s."""
START = datetime(2027, 1, 4, 23, 58, 50)


def visit_times(run):
    return [event.time for event in run.events("visit")]


def is_home(run):
    homes = {robot.name: robot.start.position for robot in run.coordinator.scenario.robots}
    return all(at == pytest.approx(homes[name], abs=0.1) for name, at in run.places().items())


def test_a_patrol_rests_at_home_outside_its_hours_and_those_waits_do_not_count(tmp_path):
    run = Exercise(scenario_of(**HOURS), tmp_path / "run", start=START)
    run.run(125)
    assert is_home(run)
    assert "outside its hours" in run.coordinator.snapshot().headline
    run.run(185)
    summary = run.close()
    assert [round(event.time) for event in run.events("hours_began")] == [10, 130]
    assert all(10 < time < 72 or time > 130 for time in visit_times(run))
    assert max(visit_times(run)) > 180
    assert summary.incidents == {}
    assert summary.longest_revisit_wait < 1.5 * summary.first_planned
    assert summary.time_to_cover < 25
    replayed = Ledger.replay(read_run(tmp_path / "run")).summary(summary.duration, {}, {})
    assert replayed.points == summary.points


def test_robots_charge_outside_the_hours_and_not_within_them():
    fleet = robots(2, endurance=400.0, charge_time=10.0)
    scenario = scenario_of(robots=fleet, chargers=(Charger("dock", 0.0, -2.0),), **HOURS)
    run = Exercise(scenario, start=START)
    run.run(140)
    assert {event.robot for event in run.events("charged")} == {"r1", "r2"}
    assert all(69 < event.time < 130 for event in run.events("recalled"))


def test_a_sweep_runs_once_in_each_window():
    run = Exercise(scenario_of("sweep", **HOURS), start=START)
    run.run(65)
    assert is_home(run)
    run.run(185)
    times, summary = visit_times(run), run.close()
    assert (sum(time < 40 for time in times), sum(time > 130 for time in times)) == (8, 8)
    assert len(times) == 16
    assert summary.measured == pytest.approx(summary.planned, abs=4)
    assert summary.incidents == {}


def test_a_planner_that_was_down_while_the_hours_ended_and_began_sweeps_again(tmp_path):
    run = Exercise(scenario_of("sweep", **HOURS), tmp_path / "run", start=START)
    run.run(60)
    run.kill_planner(80)
    run.run(185)
    assert len(run.events("visit", since=140)) == 8


def test_points_that_a_window_was_too_short_for_are_told_of():
    run = Exercise(scenario_of("sweep", points=ring(8, 30.0), **HOURS), start=START)
    run.run(75)
    visited = {event.point for event in run.events("visit") if event.time < 70}
    missed = {event.point for event in run.events("late")}
    assert missed == {point.name for point in ring()} - visited != set()


def test_a_repeated_sweep_retraces_its_routes_once_all_robots_have_finished():
    run = Exercise(scenario_of("sweep", repeat=True))
    run.run(50)
    first, second, *_ = (event.time for event in run.events("round"))
    for robot in ("r1", "r2", "r3"):
        visits = run.events("visit", robot=robot)
        out = [at.point for at in visits if at.time < first]
        assert [at.point for at in visits if first <= at.time < second] == out[::-1]
    summary = run.close()
    assert (summary.plans, summary.incidents) == (1, {})
    assert summary.measured == pytest.approx(summary.planned, abs=3)


def test_a_repeated_sweep_goes_on_past_a_lost_robot_and_a_blocked_point():
    faults = (Fault(1.0, "lost", "r1"), Fault(0.0, "blocked", point="p0"))
    run = Exercise(scenario_of("sweep", *faults, repeat=True))
    run.run(260)
    again = {event.point for event in run.events("visit", since=run.events("round")[0].time)}
    assert again == {point.name for point in ring()} - {"p0"}


def test_each_point_is_late_by_its_own_limit():
    points = tuple(replace(at, max_period=30 if at.name == "p0" else 200) for at in ring())
    run = Exercise(scenario_of(points=points, robots=robots(1)))
    run.run(100)
    assert not run.events("late")
    run.coordinator.pause(run.time)
    run.run(140)
    (late,) = run.events("late")
    assert late.point == "p0"
    assert late.detail == "it has waited 32 s, against its limit of 30 s"
    summary = run.close()
    assert summary.largest_share_point == "p0"
    assert summary.largest_share == pytest.approx(summary.points[0].longest_revisit_wait / 30)
    assert run.coordinator.snapshot().limits["p1"] == summary.points[1].limit == 200
