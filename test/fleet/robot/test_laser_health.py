import math

import pytest

from sweep_coverage.fleet.robot.laser_health import LaserHealth
from sweep_coverage.fleet.robot.scan import Scan


def scan(*ranges):
    return Scan(ranges, 0.0, 0.1, 0.1, 10.0)


def verdicts(laser, time):
    return laser.fault(time), laser.warning(time)


@pytest.mark.parametrize("reading", [2.0, math.inf, -math.inf])
def test_a_laser_that_worked_and_fell_silent_stops_the_robot(reading):
    laser = LaserHealth("scan", required=False)
    assert laser.accepts(0.0, scan(math.nan, reading))
    assert verdicts(laser, 0.9) == ("", "")
    assert verdicts(laser, 1.1) == ("nothing new on scan", "")


@pytest.mark.parametrize("ranges", [None, (), (math.nan, math.nan), (0.0, math.nan)])
@pytest.mark.parametrize("required", [False, True])
def test_a_laser_that_never_worked_is_a_warning_or_stops_a_robot_that_needs_it(ranges, required):
    laser = LaserHealth("scan", required=required)
    assert [bool(words) for words in verdicts(laser, 0.0)] == [required, False]
    assert ranges is None or not laser.accepts(6.0, scan(*ranges))
    fault, warning = verdicts(laser, 6.0)
    assert ("nothing has come" if ranges is None else "only NaN") in fault + warning
    assert (bool(fault), bool(warning)) == (required, not required)
    assert laser.accepts(7.0, scan(1.0))
    assert verdicts(laser, 7.0) == ("", "")


def test_a_robot_that_is_meant_to_have_no_laser_gets_no_warning():
    laser = LaserHealth("", required=False)
    assert verdicts(laser, 0.0) == verdicts(laser, 60.0) == ("", "")
