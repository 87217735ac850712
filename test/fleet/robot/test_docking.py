"""Docking, with the real planner and the simulator's docker, on which pose and laser go quiet."""

import math

import pytest
from support.fleet import Exercise, ring, robots, scenario_of
from support.floors import drawn_map

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Charger, Fault

ROOM = drawn_map("\n".join(["." * 12] * 12), origin=(-6.0, -6.0, 0.0))
DOCK = Charger("dock", 0.0, -5.75, -math.pi / 2)
ON_DOCK = Pose(DOCK.x, DOCK.y, DOCK.yaw)
BATTERY = {"endurance": 300.0, "charge_time": 15.0}


def patrol(*faults, count=1, chargers=(DOCK,), folder=None, world=None, task="patrol", **body):
    scenario = scenario_of(
        task,
        *faults,
        map=ROOM,
        points=ring(4, radius=3.0),
        robots=robots(count, **body),
        chargers=chargers,
        world=world,
    )
    return nearly_flat(Exercise(scenario, folder, as_json=folder is not None))


def nearly_flat(run):
    for battery in run.world._batteries.values():
        battery.level = 0.35
    return run


def run_until(run, state, robot="r1"):
    limit = run.time + 300
    while robot not in run.views() or run.views()[robot].state != state:
        assert run.time < limit, run.views()
        run.run(run.time + 0.5)


def incidents(run):
    return run.coordinator.summary().incidents.keys() - {"late"}


@pytest.mark.parametrize("body", [{}, {"radius": 0.0}])
def test_it_docks_facing_the_wall_charges_with_no_pose_and_goes_back_to_work(body):
    run = patrol(world={"laser": not body}, **BATTERY, **body)
    run_until(run, "charging")
    pose, docked_at = run.world.pose("r1"), run.time
    assert math.dist(pose.position, ON_DOCK.position) < 0.03
    assert pose.yaw == pytest.approx(DOCK.yaw, abs=0.1)
    run_until(run, "undocking")
    run.run(run.time + 30)
    assert run.events("visit", since=docked_at)
    assert (len(run.events("charging")), len(run.events("charged"))) == (1, 1)
    assert not incidents(run)


def test_robots_share_a_dock_without_touching():
    run = patrol(count=2, **BATTERY)
    run.run(130)
    assert all(run.events("charged", robot=name) for name in run.agents)
    assert not incidents(run)


def test_a_robot_whose_agent_starts_on_the_dock_undocks_and_is_never_lost():
    run = patrol(start=ON_DOCK, world={"laser": True})
    run.run(30)
    assert run.events("visit")
    assert not incidents(run)


def test_an_agent_and_a_planner_that_restart_find_the_robot_on_its_dock(tmp_path):
    first = patrol(**BATTERY)
    run_until(first, "charging")
    restart = Fault(first.time + 2, "restart", "r1")
    run = patrol(restart, folder=tmp_path / "run", **BATTERY)
    run.run(first.time + 1)
    run.kill_planner(5)
    run.run(run.time + 45)
    assert run.events("visit", since=restart.at)
    assert incidents(run) <= {"resumed", "restarted"}


def test_a_docking_that_fails_is_tried_again_from_the_staging_place():
    first = patrol(**BATTERY)
    run_until(first, "docking")
    run = patrol(Fault(0.0, "dock", "r1", duration=first.time + 7), **BATTERY)
    run_until(run, "docking")
    distances = []
    while not run.events("charging"):
        run.run(run.time + 0.5)
        distances.append(math.dist(run.world.pose("r1").position, ON_DOCK.position))
    nearer = next(index for index, metres in enumerate(distances) if metres < 0.55)
    assert max(distances[nearer:]) == pytest.approx(0.7, abs=0.03)
    assert not incidents(run)


def test_a_docking_that_keeps_failing_is_one_clear_incident():
    run = patrol(Fault(0.0, "dock", "r1"), **BATTERY)
    while not run.events("dock_failed"):
        assert run.time < 400
        run.step()
    (event,) = run.events("dock_failed")
    assert event.detail == "it could not dock at dock in 3 tries: a simulated fault"
    assert not run.events("charging")


def test_a_robot_that_cannot_undock_is_stalled_until_it_can():
    run = patrol(Fault(0.0, "dock", "r1", duration=30.0), start=ON_DOCK)
    run.run(110)
    assert [event.detail for event in run.events("stalled")] == [
        "it could not undock in 3 tries: a simulated fault"
    ]
    assert run.events("visit")


def test_a_pause_stops_the_docker_and_costs_no_try():
    run = patrol(**BATTERY)
    run_until(run, "docking")
    run.run(run.time + 4)
    for _ in range(4):
        run.coordinator.pause(run.time)
        run.run(run.time + 1.5)
        stopped_at = run.world.pose("r1")
        run.run(run.time + 2)
        assert run.world.pose("r1") == stopped_at
        run.coordinator.resume_work(run.time)
        run.run(run.time + 0.6)
    run_until(run, "charging")
    assert not incidents(run)


def test_a_robot_whose_home_is_a_dock_docks_there():
    run = patrol(start=ON_DOCK)
    run.run(20)
    run.coordinator.home(run.time)
    run_until(run, "docked")
    assert math.dist(run.world.pose("r1").position, ON_DOCK.position) < 0.03


def test_an_idle_robot_leaves_its_dock_only_for_one_that_needs_it():
    scenario = scenario_of(
        "sweep",
        map=ROOM,
        points=ring(12, radius=3.0, dwell=10.0),
        robots=(robots(1, **BATTERY)[0], robots(2, speed=0.2, max_travel=1.0, start=ON_DOCK)[1]),
        chargers=(DOCK,),
    )
    run = nearly_flat(Exercise(scenario))
    run.run(5)
    assert run.views()["r2"].state == "docked"
    run_until(run, "charging")
    assert "contact" not in incidents(run)
