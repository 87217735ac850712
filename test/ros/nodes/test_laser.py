# ruff: noqa: E402
import math

import numpy as np
import pytest
from support.ros import require_ros

require_ros()

from sensor_msgs.msg import LaserScan

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose
from sweep_coverage.ros.nodes.laser import free_run, scan_returns


def scan(*ranges, **fields):
    """Return a scan whose beams are a quarter turn apart, the first straight ahead."""
    given = {"angle_increment": math.pi / 2, "range_min": 0.1, "range_max": 10.0, **fields}
    return LaserScan(ranges=list(ranges), **given)


def test_readings_that_mean_nothing_are_left_out():
    returns = scan_returns(scan(math.nan, 0.0, math.inf, 0.05, 11.0, 2.0), Pose(0, 0))
    assert returns == pytest.approx(np.array([[0.0, 2.0]]), abs=1e-5)


def test_a_reading_too_close_to_measure_is_an_obstacle():
    assert scan_returns(scan(-math.inf), Pose(0, 0)) == pytest.approx(np.array([[0.1, 0.0]]))


@pytest.mark.parametrize(("upside_down", "x"), [(False, -0.9), (True, 1.1)])
def test_the_mount_turns_and_shifts_the_scan(upside_down, x):
    returns = scan_returns(scan(math.inf, 1.0), Pose(0.1, 0.0, math.pi / 2), upside_down)
    assert returns == pytest.approx(np.array([[x, 0.0]]), abs=1e-5)


def test_a_scan_without_angles_is_refused():
    with pytest.raises(InputError, match="nan"):
        scan_returns(scan(1.0, angle_min=math.nan), Pose(0, 0))


@pytest.mark.parametrize(
    ("place", "run"),
    [
        ((2.0, 0.0), 1.5),
        ((2.0, 0.3), 1.6),
        ((0.48, 0.0), 0.0),
        ((2.0, 0.51), math.inf),
        ((-1.0, 0.0), math.inf),
        ((0.2, 0.1), math.inf),
    ],
    ids=["ahead", "off centre", "touching", "beside", "behind", "its own mast"],
)
def test_only_what_the_body_would_touch_counts(place, run):
    assert free_run(np.array([place]), radius=0.5) == pytest.approx(run)
