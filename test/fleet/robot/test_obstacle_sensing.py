import math

import numpy as np
import pytest

from sweep_coverage.fleet.robot.obstacle_sensing import ObstacleSensor, free_run, scan_returns
from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose


def scan(*ranges, **fields):
    """Return a scan whose beams are a quarter turn apart, the first straight ahead."""
    given = {"angle_increment": math.pi / 2, "range_min": 0.1, "range_max": 10.0, **fields}
    return Scan(ranges, **{"angle_min": 0.0, **given})


def test_readings_that_mean_nothing_are_left_out():
    returns = scan_returns(scan(math.nan, 0.0, math.inf, 0.05, 11.0, 2.0))
    assert returns == pytest.approx(np.array([[0.0, 2.0]]), abs=1e-5)


def test_a_reading_too_close_to_measure_is_an_obstacle():
    assert scan_returns(scan(-math.inf)) == pytest.approx(np.array([[0.1, 0.0]]))


@pytest.mark.parametrize(("upside_down", "x"), [(False, -0.9), (True, 1.1)])
def test_the_mount_turns_and_shifts_the_scan(upside_down, x):
    returns = scan_returns(
        scan(math.inf, 1.0, mount=Pose(0.1, 0.0, math.pi / 2), upside_down=upside_down)
    )
    assert returns == pytest.approx(np.array([[x, 0.0]]), abs=1e-5)


def test_a_scan_without_angles_is_refused():
    with pytest.raises(InputError, match="nan"):
        scan_returns(scan(1.0, angle_min=math.nan))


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


@pytest.mark.parametrize(
    ("pose", "run"),
    [
        (Pose(3, 1, math.pi / 2), 1.5),
        (Pose(3, 2, math.pi / 2), 0.5),
        (Pose(3.3, 1, math.pi / 2), 1.6),
        (Pose(4, 1, math.pi / 2), None),
        (Pose(3, 1, math.pi), 2.5),
        (Pose(3, 1, 0), None),
        (Pose(2, 1, math.pi), 1.5),
    ],
    ids=["still", "nearer", "aside", "clear of it", "turned left", "turned right", "both"],
)
def test_motion_since_the_scan_is_allowed_for(pose, run):
    """Seen from (3, 1) facing north, there are obstacles at (3, 3) and (0, 1)."""
    sensor = ObstacleSensor()
    sensor.receive(scan(2.0, 3.0), Pose(3, 1, math.pi / 2))
    assert sensor.obstacle_distance(pose, radius=0.5) == pytest.approx(run)


def test_a_scan_taken_with_no_pose_counts_from_where_the_robot_is():
    sensor = ObstacleSensor()
    sensor.receive(scan(2.0), None)
    assert sensor.obstacle_distance(Pose(7, 7, 1), radius=0.5) == pytest.approx(1.5)
