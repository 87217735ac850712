"""Robots that stall, lose their pose, are held, or meet what the map does not show."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.fleet import Exercise, ring, robots, scenario_of

from sweep_coverage.fleet.robot.agent import Agent
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import (
    Charger,
    Door,
    Fault,
    Obstacle,
    ObstacleHandling,
    Sensing,
)


def floor(width, height, *walls):
    """Return a walled room with its corner at the origin. A wall is left, bottom, right, top."""
    cells = np.zeros((round(height * 20), round(width * 20)), np.int8)
    for left, bottom, right, top in np.rint(np.array(walls).reshape(-1, 4) * 20).astype(int):
        cells[bottom:top, left:right] = 100
    cells[[0, -1]] = cells[:, [0, -1]] = 100
    return OccupancyMap(cells, 0.05, Pose(0.0, 0.0))


def corridor(*faults, count=1, world=None, **changes):
    points = (Point("west", 1.0, 0.6), Point("east", 11.0, 0.6))
    fleet = tuple(replace(one, start=Pose(1.0 + n, 0.6)) for n, one in enumerate(robots(count)))
    settings = {"points": points, "robots": fleet, "map": floor(12, 1.2), "world": world}
    return scenario_of("patrol", *faults, **settings | changes)


def kinds(run, robot=None):
    return [e.kind for e in run.log if e.kind != "visit" and robot in (None, e.robot)]


def test_a_stalled_robot_says_so_hands_on_its_work_and_rejoins_when_it_can_move():
    run = Exercise(scenario_of("patrol", Fault(20, "stalled", "r2", duration=50)), as_json=True)
    run.run(35)
    (incident,) = run.events("stalled")
    assert (incident.robot, run.views()["r2"].state) == ("r2", "stalled")
    assert {mission.robot for mission in run.coordinator.plan.missions} == {"r1", "r3"}
    commands, command = [], run.world.command
    run.world.command = lambda *sent: (commands.append(sent), command(*sent))
    run.run(69)
    own = [(linear, abs(angular)) for name, linear, angular in commands if name == "r2"]
    assert set(own) == {(0.0, 0.0), (0.0, 0.4)}
    assert own.count((0.0, 0.0)) > 0.8 * len(own)
    run.run(140)
    assert kinds(run, "r2")[:2] == ["stalled", "recovered"]
    assert run.events("visit", 100, "r2")
    assert run.longest_wait(110) < 1.25 * run.first_plan.value
    assert not run.events("contact")


def test_a_base_that_cannot_turn_on_the_spot_counts_as_stalled():
    run = Exercise(corridor())
    command = run.world.command
    run.world.command = lambda name, linear, turn: command(name, linear, turn * bool(linear))
    run.run(40)
    assert len(run.events("stalled")) == 1


def test_a_slow_robot_that_turns_slowly_is_not_taken_for_stalled():
    fleet = robots(1, speed=0.03, turn_rate=0.1, start=Pose(0.0, 0.0, 3.0))
    run = Exercise(scenario_of(points=ring(3, 1.0), robots=fleet, world={"pose_noise": 0.02}))
    run.run(150)
    assert run.events("visit")
    assert not run.events("stalled")


@pytest.mark.parametrize("lasts", [2, 20])
def test_a_robot_whose_pose_is_in_a_wall_stands_says_so_and_drives_on_afterwards(lasts):
    run = Exercise(corridor(Fault(4, "pose_jump", "r1", duration=lasts, offset=(0.0, 1.0))))
    run.run(5.8)
    place = run.places()["r1"]
    assert "in a wall" in run.views()["r1"].reason
    run.run(3.9 + lasts)
    assert run.places()["r1"] == place
    run.run(lasts + 32)
    assert "in a wall" in run.events("bad_pose")[0].detail
    assert kinds(run, "r1") == ["bad_pose", "recovered"]
    assert "east" in {event.point for event in run.events("visit")}


def test_a_jump_that_lasts_on_open_floor_is_taken_for_a_correction():
    run = Exercise(
        scenario_of("patrol", Fault(10, "pose_jump", "r1", offset=(0.8, 0.0)), robots=robots(1))
    )
    run.run(40)
    assert kinds(run, "r1") == ["bad_pose", "recovered"]
    assert len(run.events("visit", 16)) > 3


def test_a_person_in_a_corridor_costs_one_visit_for_each_arrival_and_no_time_once_gone():
    person = Obstacle(6.0, 0.6, 0.2, duration=40)
    run = Exercise(corridor(world={"laser": True, "obstacles": (person,)}))
    left, arrivals = True, 0
    while run.time < 60:
        run.step()
        near = math.dist(run.places()["r1"], (1.0, 0.6)) < 0.12
        arrivals, left = arrivals + (near and left), not near
    assert len([at for at in run.events("visit") if at.point == "west"]) == arrivals
    assert run.events("skipped")
    assert next(at.time for at in run.events("visit") if at.point == "east") < 56
    assert not run.events("contact")


@pytest.mark.parametrize("patience", [1.0, 12.0])
def test_the_patience_is_a_setting(patience):
    fault = Fault(0, "blocked", point="east")
    run = Exercise(corridor(fault, obstacles=ObstacleHandling(patience=patience)))
    run.run(30)
    assert run.events("skipped")[0].time == pytest.approx(11 + patience, abs=2)


def test_a_crate_is_remembered_gone_round_without_a_stop_and_forgotten_once_seen_gone():
    crate = Obstacle(6.0, 2.0, 0.3, duration=70)
    points = (Point("west", 1.0, 2.0), Point("east", 11.0, 2.0))
    world = {"laser": True, "obstacles": (crate,)}
    fleet = robots(1, speed=0.7, start=Pose(1.0, 2.0))
    run = Exercise(
        scenario_of(points=points, robots=fleet, map=floor(12, 4), world=world), as_json=True
    )
    run.run(69)
    (outline,) = run.coordinator.snapshot().obstacles
    assert max(math.dist(corner, (6.0, 2.0)) for corner in outline) < 0.5
    assert run.longest_wait(0) < 1.15 * run.first_plan.value
    run.run(100)
    assert not run.coordinator.snapshot().obstacles
    assert [kind for kind in kinds(run) if "obstacle" in kind] == ["obstacle", "obstacle_gone"]
    assert run.close().incidents == {}


def test_walls_and_other_robots_are_not_remembered_although_poses_are_off():
    world = {"laser": True, "pose_drift": 0.07}
    points = (Point("west", 1.0, 1.0), Point("east", 7.0, 1.0), Point("north", 4.0, 4.0))
    fleet = tuple(replace(one, start=Pose(1.0 + n, 2.0)) for n, one in enumerate(robots(3)))
    run = Exercise(scenario_of(points=points, robots=fleet, map=floor(8, 5), world=world))
    while run.time < 60:
        run.run(run.time + 1)
        assert not run.coordinator.snapshot().obstacles


def test_a_robot_that_a_door_shuts_in_hands_on_the_points_outside():
    site = floor(16, 3, (4, 0, 4.1, 1), (4, 2, 4.1, 3))
    points = (Point("store", 1.0, 1.5), Point("hall", 7.0, 1.5), Point("gate", 15.0, 1.5))
    fleet = tuple(
        replace(one, start=Pose(x, 1.5)) for x, one in zip((1.0, 15.0), robots(2), strict=True)
    )
    world = {"laser": True, "doors": (Door(((4.05, 1.0), (4.05, 2.0))),)}
    run = Exercise(scenario_of(points=points, robots=fleet, map=site, world=world))
    run.run(110)
    assert run.longest_wait(60) < 25
    assert not run.events("contact")


def test_a_held_robot_never_moves_even_after_a_restart_and_works_again_once_released(tmp_path):
    run = Exercise(scenario_of(), tmp_path / "run")
    run.run(12)
    assert not run.coordinator.hold(run.time, "r9").success
    assert run.coordinator.hold(run.time, "r2").success
    run.run(14)
    place = run.world.pose("r2")
    run.run(30)
    run.kill_planner(3)
    run.coordinator.home(run.time)
    run.run(45)
    run.coordinator.resume_work(run.time)
    run.run(70)
    assert (run.world.pose("r2"), run.views()["r2"].reason) == (place, "held by the operator")
    assert run.events("visit", 55)
    run.coordinator.hold(run.time, "r2", is_held=False)
    run.run(90)
    assert run.events("visit", 70, "r2")
    assert not run.events("contact")


def test_a_robot_that_a_reload_removes_never_makes_way():
    run = Exercise(corridor(count=2))
    run.run(5)
    run.coordinator.reload(
        run.time, replace(run.coordinator.scenario, robots=run.coordinator.scenario.robots[:1])
    )
    run.run(9)
    place = run.world.pose("r2")
    run.run(60)
    assert (run.world.pose("r2"), run.views()["r2"].state) == (place, "held")


def test_a_recall_is_withdrawn_when_the_battery_turns_out_to_be_charged():
    fleet = robots(1, endurance=3600.0, charge_time=1800.0)
    run = Exercise(scenario_of(robots=fleet, chargers=(Charger("dock", 0.0, 2.0),)))
    senses = run.world.senses
    run.world.senses = lambda name: replace(senses(name), battery=0.0 if run.time < 8 else 90.0)
    run.run(30)
    assert kinds(run, "r1") == ["recalled", "charging", "recovered"]
    assert run.events("visit", 10)


def test_a_robot_leaves_a_start_by_the_wall_and_docks_at_a_charger_by_the_wall():
    fleet = robots(1, start=Pose(0.28, 2.0), endurance=60.0, charge_time=10.0)
    points = (Point("a", 2.0, 2.0), Point("b", 5.0, 2.0))
    site = {"map": floor(6, 4), "chargers": (Charger("dock", 3.0, 0.28),)}
    run = Exercise(scenario_of(points=points, robots=fleet, **site))
    run.run(70)
    assert math.dist((run.events("charging")[0].x, run.events("charging")[0].y), (3.0, 0.28)) < 0.03
    assert run.events("visit", run.events("charged")[0].time)
    assert not run.events("contact")


def test_every_wait_of_half_as_long_again_as_the_promise_is_an_incident_whatever_the_cause():
    run = Exercise(scenario_of())
    run.run(40)
    assert not run.events("late")
    run.coordinator.pause(run.time)
    run.run(60)
    assert len(run.coordinator.snapshot().alarms) == 8
    run.coordinator.resume_work(run.time)
    run.run(90)
    assert not run.coordinator.snapshot().alarms
    for late in run.events("late"):
        last = max(at.time for at in run.events("visit") if at.point == late.point and at.time < 45)
        assert late.time - last == pytest.approx(1.5 * run.first_plan.value, abs=0.3)
    assert sorted(event.point for event in run.events("late")) == [at.name for at in ring()]


def test_a_point_that_a_sweep_never_reaches_is_late():
    run = Exercise(scenario_of("sweep", Fault(0, "blocked", point="p2")))
    run.run(60)
    assert [event.point for event in run.events("late")] == ["p2"]


def test_a_post_that_stays_empty_is_an_incident():
    run = Exercise(scenario_of("place", robots=robots(1), sensing=Sensing(1.0)))
    run.run(1)
    run.coordinator.pause(run.time)
    run.run(40)
    assert [event.robot for event in run.events("unwatched")] == ["r1"]
    run.coordinator.resume_work(run.time)
    run.run(55)
    assert not run.coordinator.snapshot().alarms


def test_a_robot_with_work_that_stands_too_long_is_an_incident():
    points = (Point("middle", 8.0, 0.6), Point("east", 11.0, 0.6))
    run = Exercise(
        corridor(points=points, world={"laser": True, "doors": (Door(((4.0, 0.0), (4.0, 1.2))),)})
    )
    run.run(70)
    (standing,) = run.events("standing")
    assert (standing.robot, "blocked" in standing.detail) == ("r1", True)


def test_waits_that_only_a_slower_plan_excuses_are_one_lasting_alarm_for_each_point():
    run = Exercise(scenario_of("patrol", Fault(20, "lost", "r2", duration=160), robots=robots(2)))
    run.run(110)
    told = len(run.events("late"))
    while run.time < 175:
        run.run(run.time + 5)
        alarms = run.coordinator.snapshot()
        assert {at.point for at in alarms.alarms} == {at.name for at in ring()}
    assert len(run.events("late")) == told
    run.run(260)
    assert not run.coordinator.snapshot().alarms


def test_a_robot_that_starts_far_from_the_loop_leaves_no_point_passed_over():
    starts = (Pose(4.0, 0.0), Pose(-2.0, 3.5), Pose(0.0, -28.0))
    fleet = tuple(replace(one, start=at) for one, at in zip(robots(3), starts, strict=True))
    run = Exercise(scenario_of(robots=fleet))
    run.run(90)
    assert run.close().longest_revisit_wait < 1.25 * run.first_plan.value


def test_a_robot_waits_for_a_person_in_a_doorway_rather_than_go_the_long_way_round():
    site = floor(8, 20, (4, 0, 4.1, 1), (4, 2, 4.1, 18))
    points = (Point("west", 1.0, 1.5), Point("east", 7.0, 1.5))
    world = {"laser": True, "obstacles": (Obstacle(4.05, 1.5, 0.2, duration=18),)}
    fleet = robots(1, start=Pose(1.0, 1.5))
    run = Exercise(scenario_of(points=points, robots=fleet, map=site, world=world))
    run.run(24)
    assert [event.point for event in run.events("visit")] == ["west", "east"]
    assert run.world.bodies["r1"].travelled < 10


@pytest.mark.parametrize("is_true", [False, True])
def test_the_laser_tells_a_false_jump_of_the_pose_from_a_correction(is_true):
    points = (Point("west", 2.0, 2.5), Point("east", 6.0, 2.5))
    span = {"at": 0, "duration": 10} if is_true else {"at": 10, "duration": 30}
    jump = Fault(kind="pose_jump", robot="r1", offset=(0.4, 0.7), **span)
    site = {"map": floor(8, 5), "world": {"laser": True}}
    fleet = robots(1, start=Pose(2.0, 2.5))
    run = Exercise(scenario_of("patrol", jump, points=points, robots=fleet, **site))
    run.run(39)
    assert bool(run.events("visit", 11)) == is_true
    run.run(60)
    assert run.events("visit", 41)


def test_a_robot_does_not_drive_to_the_corner_of_a_leg_that_it_knows_to_be_shut():
    site = floor(10, 10, (5, 0, 5.1, 1), (5, 2, 5.1, 7), (5, 8, 5.1, 10), (2.5, 0, 2.6, 3))
    points = (Point("west", 1.0, 4.0), Point("east", 9.0, 1.5))
    world = {"laser": True, "doors": (Door(((5.05, 1.0), (5.05, 2.0))),)}
    fleet = robots(1, start=Pose(1.0, 4.0))
    run = Exercise(scenario_of(points=points, robots=fleet, map=site, world=world))
    run.run(150)
    assert run.events("visit", 100)
    while run.time < 200:
        run.step()
        assert math.dist(run.places()["r1"], (4.5, 1.7)) > 1.0


def test_a_robot_whose_own_driver_fails_on_two_ways_from_one_place_hands_on_its_work():
    run = Exercise(scenario_of(robots=robots(2)))
    run.step()
    agent = run.agents["r2"] = Agent("r2", steered=False, session=7)
    senses, command, asked_at = run.world.senses, run.world.command, {}

    def senses_of_a_failing_driver(name):
        if name == "r2" and not agent.cleared_route().corners:
            asked_at.clear()
        is_failing = name == "r2" and run.time > asked_at.setdefault(name, run.time) + 3
        return replace(senses(name), driver_problem="it cannot go on" * is_failing)

    run.world.senses = senses_of_a_failing_driver
    run.world.command = lambda name, *velocity: name == "r1" and command(name, *velocity)
    run.run(28)
    assert [event.robot for event in run.events("stalled")] == ["r2"]
    assert [mission.robot for mission in run.coordinator.plan.missions] == ["r1"]
    run.run(40)
    assert run.events("recovered")


def test_a_person_in_a_doorway_is_no_cause_for_a_new_plan_although_a_crate_has_lasted():
    site = floor(8, 20, (4, 0, 4.1, 1), (4, 2, 4.1, 18))
    points = (Point("west", 1.0, 1.5), Point("east", 7.0, 1.5))
    crate, person = Obstacle(2.0, 3.5, 0.3), Obstacle(4.05, 1.5, 0.2, at=55, duration=25)
    world = {"laser": True, "obstacles": (crate, person)}
    fleet = robots(1, start=Pose(1.0, 1.5))
    run = Exercise(scenario_of(points=points, robots=fleet, map=site, world=world))
    run.run(100)
    assert (len(run.events("obstacle")), len(run.events("plan"))) == (2, 1)


def test_a_stationed_robot_goes_back_onto_its_point_when_its_pose_shifts_a_little():
    shift = Fault(10, "pose_jump", "r1", offset=(0.13, 0.0))
    run = Exercise(scenario_of("patrol", shift, points=(Point("a", 1.0, 0.0),), robots=robots(1)))
    run.run(30)
    assert len(run.events("visit", 20)) >= 9


def test_a_point_close_beside_a_crate_is_still_visited():
    points = (Point("west", 1.0, 2.0), Point("east", 6.0, 2.0))
    world = {"laser": True, "obstacles": (Obstacle(5.45, 2.0, 0.3),)}
    fleet = robots(1, start=Pose(1.0, 2.0))
    run = Exercise(scenario_of(points=points, robots=fleet, map=floor(8, 4), world=world))
    run.run(80)
    assert len([at for at in run.events("visit") if at.point == "east"]) >= 3
    (outline,) = run.coordinator.snapshot().obstacles
    assert max(math.dist(corner, (5.45, 2.0)) for corner in outline) < 0.45
    assert not run.events("contact")
