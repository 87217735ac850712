import math

import numpy as np
import pytest

from sweep_coverage.fleet.robot.obstacle_sensing import ObstacleSensor
from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose

DEGREE = math.pi / 180


def scan(*ranges, **fields):
    """Return a scan whose beams are a quarter turn apart, the first straight ahead."""
    given = {"angle_increment": math.pi / 2, "range_min": 0.1, "range_max": 10.0, **fields}
    return Scan(ranges, **{"angle_min": 0.0, **given})


def disc_scan(x, y, radius):
    angles = DEGREE * np.arange(360)
    along = x * np.cos(angles) + y * np.sin(angles)
    inside = radius**2 + along**2 - x * x - y * y
    ranges = np.where((inside > 0) & (along > 0), along - np.sqrt(abs(inside)), np.inf)
    return Scan(ranges, 0.0, DEGREE, 0.1, 10.0)


def read(scan, sensor=None, radius=0.05):
    if sensor is None:
        sensor = ObstacleSensor()
        sensor.fit(radius, 3.0)
    sensor.receive(scan)
    sensor.read_scan(0, 0.1)
    return sensor


def points(sensor):
    return np.column_stack([sensor.xs, sensor.ys])[: sensor.count]


def test_readings_that_mean_nothing_are_left_out():
    sensor = read(scan(math.nan, 0.0, math.inf, 0.05, 11.0, 2.0))
    assert points(sensor) == pytest.approx(np.array([[0.0, 2.0]]), abs=1e-5)


@pytest.mark.parametrize(
    "odd",
    [
        scan(),
        scan(1.0, angle_increment=0.0),
        scan(1, 1, angle_increment=1e-300, range_max=math.inf),
    ],
    ids=["empty", "one beam", "no step"],
)
def test_an_odd_scan_is_read(odd):
    assert points(read(odd)).round(9).tolist() == [[1.0, 0.0]] * bool(odd.ranges)


def test_a_reading_too_close_to_measure_is_an_obstacle():
    assert points(read(scan(-math.inf))) == pytest.approx(np.array([[0.1, 0.0]]))


def test_its_own_mast_is_no_obstacle():
    assert points(read(scan(0.3, 0.48), radius=0.5)) == pytest.approx(np.array([[0.0, 0.48]]))


@pytest.mark.parametrize(("upside_down", "x"), [(False, -0.9), (True, 1.1)])
def test_the_mount_turns_and_shifts_the_scan(upside_down, x):
    turned = scan(math.inf, 1.0, mount=Pose(0.1, 0.0, math.pi / 2), upside_down=upside_down)
    assert points(read(turned)) == pytest.approx(np.array([[x, 0.0]]), abs=1e-5)


def test_a_scan_without_angles_is_refused():
    with pytest.raises(InputError, match="nan"):
        scan(1.0, angle_min=math.nan)


def test_motion_since_the_scan_is_allowed_for():
    sensor = read(scan(2.0, 3.0))
    sensor.move(0.5, 0.0, 0.0, 0.1)
    sensor.move(0.0, math.pi / 2, 0.0, 0.1)
    assert points(sensor) == pytest.approx(np.array([[0.0, -1.5], [3.0, 0.5]]), abs=1e-9)


def test_noise_is_averaged_away_but_a_thin_pole_is_not():
    ranges = np.random.default_rng(0).normal(0.3, 0.01, 1440)
    ranges[100] = 0.2
    sensor = read(Scan(ranges, 0.0, DEGREE / 4, 0.1, 10.0))
    pole, *wall = sorted(np.hypot(*points(sensor).T))
    assert pole == pytest.approx(0.2)
    assert wall == pytest.approx([0.3] * len(wall), abs=0.012)


def test_in_endless_clutter_the_nearest_points_are_kept():
    ranges = np.tile([1.0, 2.0], 2000)
    ranges[1990] = 0.4
    assert np.hypot(*points(read(Scan(ranges, 0.0, math.tau / 4000, 0.1, 10.0))).T).min() < 0.41


def test_what_slips_out_of_view_is_remembered_for_a_while():
    narrow = {"angle_min": -0.1, "angle_increment": 0.1}
    sensor = read(scan(math.inf, 0.3, math.inf, **narrow))
    sensor.move(0.0, math.pi / 2, 0.0, 1.0)
    read(scan(*[math.inf] * 3, **narrow), sensor)
    assert points(sensor) == pytest.approx(np.array([[0.0, -0.3]]))
    sensor.move(0.0, 0.0, 0.0, 4.0)
    assert not read(scan(*[math.inf] * 3, **narrow), sensor).count


@pytest.mark.parametrize("walks", [0.0, 1.2])
def test_a_thing_that_stands_free_gets_its_velocity_over_the_floor(walks):
    sensor = read(disc_scan(2.0, -0.5, 0.25))
    for tick in range(1, 4):
        sensor.move(0.1, 0.0, 0.0, 0.2)
        read(disc_scan(2.0 - 0.1 * tick, -0.5 + 0.2 * walks * tick, 0.25), sensor)
    movers = sensor.movers
    assert movers.count == 1
    assert (movers.xs[0], movers.radii[0]) == pytest.approx((1.7, 0.25), abs=0.05)
    assert (movers.forward[0], movers.leftward[0]) == pytest.approx((0.0, walks), abs=0.1)
