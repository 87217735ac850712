"""What a running fleet measures of an area, and what it tells."""

import math
from datetime import datetime

import numpy as np
import pytest
from support.area_runs import whole_floor
from support.fleet import Exercise
from support.views import indoors

from sweep_coverage.fleet.robot.agent import Agent
from sweep_coverage.fleet.station.alerts.texts import text_of
from sweep_coverage.fleet.station.ledger.floor_waits import FloorWaits
from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.model.hours import Window
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Door, Fault, Sensing, Simulation
from sweep_coverage.site.floor import floor_of

WEST, EAST = (2.0, 3.0), (8.0, 3.0)
SHUT = Door(((5.05, 2.4), (5.05, 3.6)))


@pytest.fixture(scope="module")
def floor():
    return floor_of(whole_floor())


def flags(floor, place):
    return np.isin(np.arange(len(floor.cells)), floor.seen_from(place))


def test_a_cell_that_is_glimpsed_by_chance_is_kept_apart_from_the_promised_ones(floor):
    waits = FloorWaits(floor, 0.0, revisited=True)
    waits.promise(0.0, flags(floor, WEST))
    for time, place in ((5, WEST), (8, EAST), (35, WEST), (55, WEST)):
        waits.see(time, "r1", place)
    summary = waits.summary(70.0, 0.2)
    assert (summary.longest_wait, summary.longest_wait_anywhere) == (30, 62)
    assert summary.seen_by_chance == pytest.approx(4 * math.pi, rel=0.03)
    assert summary.never_seen == pytest.approx(summary.area - 8 * math.pi, rel=0.03)
    assert summary.promised_never_seen == 0
    assert waits.summary(100.0, 0.2).longest_wait == 45
    assert np.array_equal(waits.overdue(100.0, 40.0, 60.0) > 0, waits.promised)


def test_no_time_counts_between_rounds_but_a_round_that_is_missed_does(floor):
    waits = FloorWaits(floor, 0.0, revisited=True)
    waits.promise(0.0, flags(floor, WEST))
    waits.see(5.0, "r1", WEST)
    waits.end_round(20.0)
    waits.see(500.0, "r1", EAST)
    waits.begin_round(1000.0)
    summary = waits.summary(1010.0, None)
    assert (summary.longest_wait, summary.seen_by_chance) == (15, 0)
    waits.begin_round(1040.0)
    assert waits.summary(1041.0, None).longest_wait == 40


def test_the_share_seen_is_that_of_the_true_poses_and_outlasts_a_restart(tmp_path):
    run = Exercise(whole_floor(), tmp_path / "run", as_json=True)
    floor, period = floor_of(run.coordinator.scenario), run.first_plan.value
    run.run(1.6 * period)
    before = run.coordinator.summary().floor
    seen = np.zeros(len(floor.cells), dtype=bool)
    for pose in read_run(tmp_path / "run").poses():
        seen[floor.seen_from((pose.x, pose.y))] = True
    assert before.share_seen == pytest.approx(seen.mean(), abs=0.003)
    assert before.share_seen == pytest.approx(before.planned_share, abs=0.01)
    assert before.wait_of_most < 1.1 * period

    run.kill_planner(3.0)
    run.step()
    assert run.coordinator.summary().floor.share_seen == before.share_seen
    run.run(run.time + period)
    summary = run.close()
    assert set(summary.incidents) == {"resumed"}
    assert summary.floor.longest_wait < 1.15 * period
    replayed = Ledger.replay(read_run(tmp_path / "run")).summary(summary.duration, {}, {})
    assert replayed.floor == summary.floor

    (tmp_path / "run" / "floor.npz").write_bytes(b"torn")
    assert Ledger.replay(read_run(tmp_path / "run")).floor is None


def test_a_shut_room_is_one_alert_of_each_kind_that_says_where():
    run = Exercise(whole_floor(world={"laser": True, "doors": (SHUT,)}))
    run.run(1.5 * run.first_plan.value + 70)
    alerts = run.coordinator.ledger.alerts.standing
    assert set(alerts) == {"late floor", "skipped floor"}
    assert text_of(alerts["late floor"]).title == "Part of the floor is overdue"
    assert alerts["late floor"].place[0] > 6
    assert "m² of floor round (" in alerts["late floor"].detail
    assert len(run.events("late")) <= 2
    assert run.close().floor.promised_never_seen > 20


def test_floor_behind_a_robot_that_died_in_the_doorway_stays_promised_and_is_told_of():
    run = Exercise(whole_floor(robots=2))
    while math.dist(run.world.pose("r1").position, (5.05, 3.0)) > 0.3:
        run.step()
    promised = run.coordinator.ledger.floor.promised
    run.world.flat.add("r1")
    while "late floor" not in run.coordinator.ledger.alerts.standing:
        assert run.time < 150
        run.step()
    assert [at.point for at in run.events("blocked")] == [None]
    assert run.coordinator.ledger.floor.promised[promised].mean() > 0.97


def test_floor_that_goes_unseen_is_late_although_its_area_points_are_visited():
    run = Exercise(whole_floor())
    run.run(1.0)
    waits = run.coordinator.ledger.floor
    see = waits.see
    waits.see = lambda time, robot, place: place[0] < 6 and see(time, robot, place)
    run.run(2 * run.first_plan.value + 50)
    assert not run.events("skipped")
    assert [(at.point, at.x > 7) for at in run.events("late")] == [(None, True)]


def test_a_sweep_sees_the_floor_that_a_lost_robot_had_left():
    run = Exercise(whole_floor("sweep", 2, {"faults": (Fault(4.0, "lost", "r2"),)}))
    run.run(150)
    ledger = run.coordinator.ledger
    assert ledger.plan_number > 1
    assert ledger.done(0.5) == {point.name for point in ledger.scenario.points}
    assert run.coordinator.finished
    assert run.close().floor.share_seen > 0.97


def test_working_hours_that_end_too_soon_are_one_incident():
    hours = {"hours": (Window("23:59", "00:00"),), "timezone": "UTC"}
    run = Exercise(whole_floor(**hours), start=datetime(2027, 1, 4, 23, 59, 52))
    run.run(120)
    (late,) = run.events("late")
    assert "working hours ended before a robot got to" in late.detail
    assert run.close().floor.longest_wait < 8


@pytest.mark.parametrize("task", ["sweep", "patrol"])
def test_a_point_whose_place_of_view_is_blocked_is_inspected_from_another(task):
    gauge, far = Point("gauge", 6.0, 3.5, within=2.0, action="photo"), Point("far", 1.0, 5.0)
    world = Simulation((Fault(0.0, "blocked", point="gauge"),))
    run = Exercise(indoors(gauge, far, task=task, simulation=world))
    (planned,) = (at for at in run.first_plan.missions[0].waypoints if at.point == "gauge")
    poses = {}
    while not (visits := [at for at in run.events("visit") if at.point == "gauge"]):
        assert run.time < 120
        run.step()
        poses[round(run.time, 1)] = run.world.pose("r1")
    assert math.dist((visits[0].x, visits[0].y), planned.position) > 0.5
    pose = poses[round(visits[0].time, 1)]
    assert pose.yaw == pytest.approx(math.atan2(3.5 - pose.y, 6.0 - pose.x), abs=0.1)


def test_robots_that_are_less_exact_than_planned_get_a_plan_with_more_room():
    points = (Point("west", 0.0, 5.0, within=1.0), Point("east", 6.0, 3.5, within=1.0))
    scenario = indoors(*points, sensing=Sensing(1.0, tolerance=0.0))
    run = Exercise(scenario)
    run.run(100)
    assert run.events("skipped")[0].detail.startswith("out of view")
    assert "missed a view" in run.events("plan")[1].detail
    assert not run.events("skipped", since=50)
    assert {at.point for at in run.events("visit", since=50)} == {"west", "east"}


def test_a_driver_that_stops_further_off_than_planned_gets_a_new_plan_before_it_misses_a_view():
    run = Exercise(
        indoors(Point("west", 0.0, 5.0, within=1.0), Point("east", 6.0, 3.5, within=1.0))
    )
    run._equipment.new_agent = lambda name, **_: Agent(name, steered=False, tolerance=0.3)
    run.run(5)
    assert "may stop 0.3 m off" in run.events("plan")[1].detail
    assert run.coordinator.plan.tolerance == pytest.approx(0.3)
