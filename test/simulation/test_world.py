"""Each trouble of the simulated world, with robots driven by hand."""

import math
import statistics
from dataclasses import replace

import numpy as np
import pytest
from support.fleet import Exercise, scenario_of
from support.two_rooms import DOORWAY, ROVER, world_with

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Door, Fault, Obstacle

AHEAD = 180
SHUT = Door(((5.05, 2.0), (5.05, 4.0)))


def drive(world, seconds, linear=1.0, angular=0.0):
    """Return the details of the events."""
    details = []
    for _ in range(round(seconds / 0.1)):
        world.command("r1", linear, angular)
        details += [event.detail for event in world.step(0.1)]
    return details


def error(world):
    true, sensed = world.pose("r1"), world.senses("r1").pose
    return sensed.x - true.x, sensed.y - true.y, math.remainder(sensed.yaw - true.yaw, math.tau)


@pytest.mark.parametrize(
    ("changes", "name", "stops_at"),
    [
        ({}, "a wall", 9.8),
        ({"doors": (SHUT,)}, "a door", 4.825),
        ({"obstacles": (Obstacle(4, 3, 0.5),)}, "an obstacle", 3.3),
        ({"faults": (Fault(0, "blocked", point="far"),)}, "an obstacle", 7.5),
        ({"robots": (ROVER, replace(ROVER, name="r2", start=Pose(4, 3)))}, "r2", 3.6),
        ({"robots": (replace(ROVER, radius=0.03, speed=5),), "doors": (SHUT,)}, "a door", 4.995),
    ],
)
def test_what_a_robot_hits_stops_it_with_one_contact_and_it_can_back_off(changes, name, stops_at):
    world = world_with(**changes)
    assert drive(world, 15, 5.0) == [f"touched {name}"]
    assert world.pose("r1").x == pytest.approx(stops_at, abs=0.002)
    assert drive(world, 1, -0.5) == []
    assert world.pose("r1").x < stops_at - 0.3


def test_an_obstacle_waits_for_a_robot_to_leave_and_goes_at_its_time():
    crate = Obstacle(1.0, 3.0, at=1.0, duration=9.0)
    world = world_with(obstacles=(crate,))
    assert drive(world, 3, 0.0) == world.obstacles == []
    assert drive(world, 6.9) == []
    assert world.obstacles == [crate]
    drive(world, 0.1)
    assert world.obstacles == []


def test_a_door_never_shuts_on_a_robot_that_cannot_stop():
    world = world_with(doors=(replace(SHUT, at=3.7),))
    assert drive(world, 6) == []
    assert world.pose("r1").x > DOORWAY[0]
    assert len(world.obstacles) == 1


def test_drift_has_its_size_lasts_for_metres_and_rests_with_the_robot():
    world, errors = world_with(pose_drift=0.07), []
    for _ in range(3000):
        drive(world, 1, 1.0, 1.5)
        errors.append(error(world))
    x, y, yaw = np.transpose(errors)
    assert [x.std(), y.std(), yaw.std()] == pytest.approx([0.07, 0.07, 0.021], rel=0.1)
    assert statistics.correlation(x[2:], x[:-2]) == pytest.approx(math.exp(-0.5), abs=0.1)
    drive(world, 1, 0.0)
    at_rest = error(world)
    drive(world, 10, 0.0)
    assert error(world) == at_rest != (0, 0, 0)
    world.calm_at = world.time
    drive(world, 1)
    assert error(world) == (0, 0, 0)


def test_pose_jumps_add_up_and_end():
    faults = (
        Fault(0, "pose_jump", "r1", duration=2, offset=(0.0, 1.0)),
        Fault(1, "pose_jump", "r1", duration=2, offset=(0.5, 0.0)),
    )
    world, seen = world_with(faults=faults), []
    for _ in range(4):
        seen.append(error(world))
        drive(world, 1, 0.0)
    assert seen == [(0, 1, 0), (0.5, 1, 0), (0.5, 0, 0), (0, 0, 0)]


def test_a_jump_with_no_offset_is_seeded_and_sometimes_turns():
    faults = (Fault(0, "pose_jump", "r1"),)
    jumps = [error(world_with(seed, faults=faults)) for seed in range(20)]
    assert all(0.5 <= math.hypot(x, y) <= 1.5 for x, y, _ in jumps)
    assert 0 < sum(yaw != 0 for _, _, yaw in jumps) < 15
    assert error(world_with(3, faults=faults)) == jumps[3] != jumps[4]


def test_a_stalled_robot_senses_and_does_not_move():
    world = world_with(faults=(Fault(0, "stalled", "r1", duration=2),))
    drive(world, 2, 1.0, 1.0)
    assert world.senses("r1").pose == ROVER.start
    assert not world.is_dead("r1")
    drive(world, 1)
    assert world.pose("r1").x > 1.5


def test_commands_take_effect_after_the_lag():
    prompt, late = world_with(), world_with(command_lag=0.3)
    drive(prompt, 1.0)
    drive(late, 1.3)
    assert late.pose("r1") == prompt.pose("r1") != ROVER.start


def test_the_laser_sees_from_the_true_pose_five_times_a_second():
    other = replace(ROVER, name="r2", start=Pose(1, 5))
    jump = Fault(0, "pose_jump", "r1")
    world = world_with(robots=(ROVER, other), laser=True, doors=(SHUT,), faults=(jump,))
    scans = []
    for _ in range(200):
        scans += [scan.ranges for _ in range(2) if (scan := world.senses("r1").scan)]
        world.step(0.1)
    assert np.shape(scans) == (100, 360)
    assert np.mean(scans, axis=0)[::90] == pytest.approx([1, 3, 4.025, 1.8], abs=0.005)
    assert np.std(scans, axis=0).mean() == pytest.approx(0.01, rel=0.1)


def test_a_blocked_point_is_sensed_with_or_without_a_laser():
    faults = (Fault(0, "blocked", point="far"),)
    near = (replace(ROVER, start=Pose(6, 3)),)
    assert world_with(faults=faults, robots=near).senses("r1").obstacle_distance == 1.5
    senses = world_with(faults=faults, robots=near, laser=True, map=None).senses("r1")
    assert senses.obstacle_distance is None
    assert senses.scan.ranges[AHEAD] == pytest.approx(1.7, abs=0.04)
    assert senses.scan.ranges[0] == math.inf


def test_a_seed_replays_a_run_with_every_trouble():
    troubles = {"laser": True, "people": 4, "pose_drift": 0.05, "command_lag": 0.1}
    scenario = scenario_of("patrol", Fault(3, "pose_jump", "r1", duration=2), world=troubles)

    def outcome(seed):
        run = Exercise(scenario, seed=seed)
        run.run(10)
        return run.log, run.places(), run.world.people

    assert outcome(1) == outcome(1) != outcome(2)
