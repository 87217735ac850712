import math
from dataclasses import replace

import pytest

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Charger, Fault, Robot, Scenario, Simulation
from sweep_coverage.simulation.gazebo.mirror import Drives, Mirror, Ticks

PAIR = Scenario(
    "patrol",
    (Point("a", 5.0, 0.0),),
    (
        Robot("r1", radius=0.2, start=Pose(0, 0), endurance=100, charge_time=10),
        Robot("r2", radius=0.2),
    ),
    chargers=(Charger("dock", 9.0, 9.0),),
)


def test_robots_are_where_gazebo_says_and_touch_without_overlapping():
    mirror = Mirror(PAIR)
    assert not mirror.robots
    mirror.see("r1", Pose(1.0, 0.0), 0.5, 0.0)
    mirror.see("r2", Pose(1.41, 0.0), 0.0, 0.0)
    assert mirror.step(0.05) == []
    assert mirror.pose("r1") == Pose(1.0, 0.0)
    mirror.see("r2", Pose(1.4, 0.0), 0.0, 0.0)
    assert [(event.kind, event.detail) for event in mirror.step(0.05)] == [
        ("contact", "touched r2")
    ]


def test_a_battery_drains_and_then_charges_although_the_robot_jitters():
    mirror = Mirror(PAIR)
    mirror.see("r1", Pose(1.0, 0.0), 0.5, 0.0)
    mirror.step(50.0)
    assert mirror.senses("r1").battery == pytest.approx(0.5)
    mirror.see("r1", Pose(9.0, 9.0), 1e-7, -1e-6)
    mirror.step(2.0)
    assert mirror.senses("r1").battery == pytest.approx(0.7)


def test_a_moving_robot_is_stopped_until_it_stands_once_its_commands_cease():
    mirror = Mirror(PAIR)
    drives = Drives(mirror)
    assert drives.admit(10.0, "r1", 0.5, -0.1) == (0.5, -0.1)
    mirror.see("r1", Pose(0, 0), 0.5, 0.0)
    assert [drives.to_stop(now) for now in (10.5, 10.55, 10.6)] == [[], ["r1"], ["r1"]]
    mirror.see("r1", Pose(0, 0), 0.0, 0.0)
    assert drives.to_stop(11.0) == []


def test_a_robot_is_stopped_even_if_its_odometry_does_not_come():
    drives = Drives(Mirror(PAIR))
    drives.admit(10.0, "r1", 0.5, 0.0)
    assert drives.to_stop(10.55) == ["r1"]


def test_a_lost_robot_and_a_command_that_is_no_number_give_a_standstill():
    mirror = Mirror(replace(PAIR, simulation=Simulation((Fault(1.0, "lost", "r1"),))))
    drives = Drives(mirror)
    mirror.see("r1", Pose(0, 0), 0.5, 0.0)
    mirror.step(1.0)
    assert drives.admit(1.0, "r1", 0.5, 0.0) == drives.admit(1.0, "r2", math.nan, 1.0) == (0, 0)
    assert drives.to_stop(1.0) == ["r1"]


def counts(*stamps):
    ticks = Ticks(robots=2)
    return [ticks.hear(name, stamp) or ticks.count for name, stamp in stamps]


def test_time_moves_on_once_every_robot_has_reported():
    assert counts(("a", 0.05), ("b", 0.05), ("b", 0.1), ("a", 0.1)) == [0, 1, 1, 2]


def test_time_goes_on_without_a_robot_that_is_late_or_gone():
    assert counts(("a", 0.05), ("a", 0.1), ("a", 0.15), ("b", 0.05), ("a", 0.5)) == [0, 1, 2, 2, 9]


def test_time_goes_on_rising_after_gazebo_is_reset():
    before, after = [("a", 5.0), ("b", 5.0)], [("a", 0.05), ("b", 0.05), ("a", 0.1), ("b", 0.1)]
    assert counts(*before, *after) == [99, 100, 100, 101, 101, 102]


def test_a_stalled_robot_gets_no_commands_and_drift_follows_gazebos_motion():
    troubles = Simulation((Fault(0.0, "stalled", "r1"),), pose_drift=0.1)
    mirror, errors = Mirror(replace(PAIR, simulation=troubles)), []
    for x, speed in ((0.0, 0.0), (0.0, 0.0), (1.0, 0.5)):
        mirror.see("r1", Pose(x, 0), speed, 0.0)
        errors.append(mirror.senses("r1").pose.y)
    assert 0 != errors[0] == errors[1] != errors[2]
    assert Drives(mirror).admit(0.0, "r1", 0.5, 0.0) == (0, 0)
