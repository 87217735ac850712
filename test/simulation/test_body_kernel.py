import math
import statistics

import pytest
from support.traffic import rover

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Robot
from sweep_coverage.simulation.body_kernel import Body


def test_commands_are_cut_to_the_limits():
    body = Body(rover("r", 0, 0), Pose(0, 0))
    speeds = []
    for _ in range(8):
        body.step(9.0, -9.0, 0.1)
        speeds.append(body.linear)
    assert speeds == pytest.approx([0.08, 0.16, 0.24, 0.32, 0.4, 0.48, 0.5, 0.5])
    assert body.pose.yaw == pytest.approx(-1.2)


def test_a_steady_turn_is_a_circle():
    body = Body(rover("r", 0, 0, acceleration=None), Pose(0, 0))
    for _ in range(100):
        body.step(0.5, math.pi / 10, 0.1)
    assert body.pose.position == pytest.approx((0, 10 / math.pi), abs=1e-3)
    assert body.travelled == pytest.approx(5)


def test_an_ideal_robot_turns_before_it_drives():
    body = Body(Robot("r"), Pose(0, 0))
    body.step(1.0, math.pi / 2 / 0.1, 0.1)
    assert body.pose.position == pytest.approx((0, 0.1))


def test_a_command_that_is_not_finite_is_a_stop():
    body = Body(Robot("r"), Pose(1, 2))
    body.step(math.nan, math.inf, 0.1)
    assert body.pose == Pose(1, 2)


def test_noise_has_the_stated_size_and_repeats_with_its_seed():
    bodies = [Body(Robot("r"), Pose(1, 2), noise=0.05, seed=3) for _ in range(2)]
    first, second = ([body.sensed_pose().x for _ in range(2000)] for body in bodies)
    assert first == second
    assert statistics.stdev(first) == pytest.approx(0.05, rel=0.05)
