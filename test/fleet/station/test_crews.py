"""Robots come and go on a patrol's loops, and every wait stays within the promise."""

from dataclasses import replace
from itertools import pairwise

import pytest
from support.fleet import Exercise, ring, robots, scenario_of

from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Charger, Fault

DOCKS = (Charger("dock", 0.0, -3.0), Charger("spare", 0.0, 3.0))


def on_batteries(points, count=3, endurance=700.0, charge_time=80.0):
    fleet = robots(count, endurance=endurance, charge_time=charge_time)
    return Exercise(scenario_of(points=points, robots=fleet, chargers=DOCKS))


def most_away(run):
    changes = [{"recalled": 1, "charged": -1}.get(event.kind, 0) for event in run.log]
    return max(sum(changes[:count]) for count in range(len(changes) + 1))


def test_one_robot_charges_at_a_time_and_no_wait_passes_the_period_of_the_rest():
    run = on_batteries(ring(12, 15.0))
    run.run(900)
    summary, sustained = run.close(), run.first_plan.figures["sustained_period"]
    assert sustained == pytest.approx(1.5 * run.first_plan.value)
    assert min(robot.charges for robot in summary.robots) >= 1
    assert (most_away(run), summary.plans, summary.incidents) == (1, 1, {})
    assert summary.longest_revisit_wait < 1.1 * sustained


def test_with_two_away_at_a_time_no_third_reaches_its_reserve_before_it_is_relieved():
    run = on_batteries(ring(16, 25.0), count=5, endurance=1200.0, charge_time=400.0)
    run.run(1300)
    assert most_away(run) == run.first_plan.figures["robots_away"] == 2
    assert run.longest_wait(since=100) < 1.15 * run.first_plan.figures["sustained_period"]


def test_while_nobody_charges_the_spare_robot_shortens_the_waits():
    run = on_batteries(ring(12, 10.0), endurance=3000.0)
    run.run(220)
    assert run.longest_wait(since=140) < 1.1 * run.first_plan.value


def test_a_robot_alone_on_its_loop_is_relieved_there():
    rooms = [
        Point(f"{side}_{at.name}", at.x + east, at.y)
        for side, east in (("west", -25.0), ("east", 25.0))
        for at in ring(4, 6.0)
    ]
    run = on_batteries(tuple(rooms), endurance=900.0, charge_time=40.0)
    assert len({mission.waypoints for mission in run.first_plan.sustained.missions}) == 2
    run.run(1000)
    summary = run.close()
    assert min(robot.charges for robot in summary.robots) >= 1
    assert (summary.plans, summary.incidents) == (1, {})
    assert summary.longest_revisit_wait < 1.15 * summary.first_planned


def test_urgent_points_keep_their_limits_through_a_handover():
    points = [replace(at, max_period=60 if at.x > 8 else 240) for at in ring(12, 10.0)]
    run = on_batteries(tuple(points), count=2, endurance=600.0, charge_time=60.0)
    run.run(700)
    summary = run.close()
    assert min(robot.charges for robot in summary.robots) >= 1
    assert summary.first_planned == run.first_plan.figures["sustained_share"] < 1
    assert summary.largest_share < 1.2 * summary.first_planned
    assert summary.incidents == {}


def test_a_lone_robots_promise_includes_its_time_away():
    run = on_batteries(ring(), count=1, endurance=150.0, charge_time=60.0)
    run.run(260)
    summary, sustained = run.close(), run.first_plan.figures["sustained_period"]
    assert run.first_plan.value + 30 < summary.longest_revisit_wait < sustained
    assert summary.incidents == {}


def test_a_robot_that_comes_back_lengthens_no_wait_and_the_others_keep_their_missions():
    run = Exercise(scenario_of(points=ring(12, 10.0)))
    run.run(5)
    run.coordinator.hold(run.time, "r2")
    run.run(130)
    before = {name: run.agents[name].assignment for name in ("r1", "r3")}
    period_of_two = run.coordinator.plan.value
    run.coordinator.hold(run.time, "r2", is_held=False)
    run.run(280)
    assert all(run.agents[name].assignment is old for name, old in before.items())
    for point in run.first_plan.points:
        times = [at.time for at in run.events("visit", since=90) if at.point == point.name]
        assert max(later - earlier for earlier, later in pairwise(times)) < 1.04 * period_of_two
    assert run.longest_wait(since=220) < 1.1 * run.first_plan.value


def test_a_point_that_a_lost_robot_stood_on_is_put_back_without_an_upset():
    probe = Exercise(scenario_of(points=ring(12, 10.0)))
    probe.run(30)
    visit = probe.events("visit", since=20, robot="r2")[0]
    run = Exercise(
        scenario_of("patrol", Fault(visit.time, "lost", "r2", duration=110), points=ring(12, 10.0))
    )
    run.run(back := visit.time + 110)
    without = run.coordinator.plan
    assert len(without.points) == 11
    run.run(back + 120)
    for point in without.points:
        times = [at.time for at in run.events("visit", since=back - 40) if at.point == point.name]
        assert max(later - earlier for earlier, later in pairwise(times)) < 1.08 * without.value
    assert run.longest_wait(since=back + 75) < 1.1 * run.first_plan.value
