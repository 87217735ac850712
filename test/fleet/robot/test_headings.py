"""Turning to a point's yaw."""

import math
from dataclasses import replace

import pytest
from support.agent_bench import ASSIGNMENT, MISSION, Bench
from support.fleet import Exercise, robots, scenario_of

from sweep_coverage.model.geometry import Pose, wrap_angle
from sweep_coverage.model.point import Point

POINTS = (
    Point("gauge", 2.0, 0.0, 2.0, yaw=-1.57),
    Point("valve", 2.0, 2.0, yaw=0.0),
    Point("dial", 2.0, 2.0, yaw=2.0),
    Point("door", 0.0, 2.0),
)
IDEAL = {"radius": 0.0, "turn_rate": None, "acceleration": None}


def errors_at_visits(run, seconds):
    """Return how far the robot truly was from each point's yaw, in the step after its visit."""
    wanted = {point.name: point.yaw for point in run.coordinator.scenario.points}
    errors, seen = {}, 0
    while run.time < seconds:
        before = run.world.pose("r1")
        run.step()
        outbox = run.agents["r1"]._reporter.outbox
        for event in outbox.pending if outbox else ():
            if event.seq > seen and wanted.get(event.point) is not None:
                assert (event.kind, run.world.pose("r1").yaw) == (
                    "visit",
                    pytest.approx(before.yaw, abs=0.02),
                )
                error = abs(wrap_angle(before.yaw - wanted[event.point]))
                errors.setdefault(event.point, []).append(error)
            seen = max(seen, event.seq)
    return errors


@pytest.mark.parametrize(
    ("body", "world", "within"),
    [({}, {}, 0.03), (IDEAL, {}, 0.03), ({}, {"pose_noise": 0.02, "command_lag": 0.2}, 0.1)],
)
def test_it_faces_each_point_at_its_visit_in_the_planned_time(body, world, within):
    fleet = robots(1, **{"speed": 0.5, "turn_rate": 1.0} | body)
    run = Exercise(scenario_of(points=POINTS, robots=fleet, world=world))
    errors = errors_at_visits(run, 120)
    assert errors.keys() == {"gauge", "valve", "dial"}
    assert max(map(max, errors.values())) <= within
    assert run.longest_wait(since=30) == pytest.approx(run.first_plan.value, rel=0.15)


def test_a_robot_that_is_stationed_on_two_points_turns_from_one_to_the_other():
    run = Exercise(scenario_of(points=POINTS[1:3], robots=robots(1)))
    errors = errors_at_visits(run, 30)
    assert min(len(errors["valve"]), len(errors["dial"])) >= 5
    assert max(map(max, errors.values())) <= 0.03


def steered_by_another():
    door, gate = MISSION.waypoints
    mission = replace(MISSION, waypoints=(replace(door, yaw=math.pi / 2), gate))
    return Bench(replace(ASSIGNMENT, mission=mission), steered=False)


def test_another_driver_is_told_the_yaw_and_may_come_to_rest_a_little_short():
    bench = steered_by_another()
    bench.step(10)
    route = bench.agent.cleared_route()
    assert (route.corners, route.yaw, route.is_turning) == (((0, 0),), math.pi / 2, True)
    for step in range(15):
        bench.step(pose=Pose(0.0, 0.0, 0.1 * step))
    assert bench.events == []
    bench.step(10, pose=Pose(0.0, 0.0, 1.4))
    assert [(event.kind, event.point) for event in bench.events] == [("visit", "door")]


def test_a_point_that_it_cannot_turn_to_is_skipped():
    bench = steered_by_another()
    bench.step(160)
    assert bench.events[0].kind == "skipped"
    assert bench.events[0].detail == "it could not turn to a yaw of 1.57"
    assert bench.agent.cleared_route().corners == ((5, 0),)
