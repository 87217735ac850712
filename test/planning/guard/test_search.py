import math
from itertools import combinations

import numpy as np
import pytest
from support.sensor_cases import (
    DEMANDING,
    DISK,
    FADING,
    TWO_ROOMS,
    best_disks,
    case,
    covered_by,
    grid_placements,
    posts_of,
)

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.model.point import GuardedPath
from sweep_coverage.model.scenario import Sensing
from sweep_coverage.planning.covering import location_set
from sweep_coverage.planning.planner import plan

ALONE = 2.5 + math.log(2) / 0.5
BEND = GuardedPath(((0, 0), (0, 12), (12, 12)), 2.5)


def solved(scenario, algorithm=None):
    return plan(scenario, algorithm, iterations=500)


def round_the_bend(seed, sensing, count=6, **settings):
    starts = np.random.default_rng(seed).uniform(-12, 24, (count, 2))
    return case("guard", sensing, BEND, starts, **settings)


@pytest.mark.parametrize("seed", range(8))
def test_plain_disks_get_the_optimum(seed):
    scenario = round_the_bend(seed, DISK)
    result = solved(scenario)
    travel = best_disks(scenario, DISK.range)[1]
    assert (result.value, result.bound) == pytest.approx((travel, travel), abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_cooperation_drives_no_more_than_the_best_of_sensors_alone(seed):
    scenario = round_the_bend(seed, FADING)
    result = solved(scenario)
    assert (
        0.9 * result.value <= result.bound <= result.value <= best_disks(scenario, ALONE)[1] + 1e-5
    )
    assert len(covered_by(scenario, posts_of(result))) == len(scenario.points)


def test_two_sensors_cover_a_point_that_neither_can_reach():
    scenario = case("guard", FADING, [(0, 0)], [(-5.5, 0), (5.5, 0)], max_travel=1.0)
    assert solved(scenario).value == pytest.approx(1.09, abs=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_holds_for_posts_anywhere(seed):
    random = np.random.default_rng(seed)
    sensing = [FADING, DEMANDING][seed % 2]
    scenario = case("guard", sensing, random.uniform(0, 6, (4, 2)), random.uniform(-8, 14, (2, 2)))
    weights, drives = grid_placements(scenario, 0.4)
    best_on_grid = drives[weights == 4].min()
    result = solved(scenario)
    assert result.bound <= best_on_grid
    assert result.value <= best_on_grid + 0.1


@pytest.mark.parametrize("entries", [2**9, 2**12])
def test_the_bound_holds_when_the_subareas_are_too_many_to_list(monkeypatch, entries):
    starts = np.random.default_rng(0).uniform(-15, 45, (30, 2))
    scenario = case("guard", DISK, GuardedPath(((0, 0), (30, 30)), 1.0), starts)
    best = solved(scenario)
    assert best.gap == pytest.approx(0, abs=1e-6)
    monkeypatch.setattr(location_set, "MOST_ENTRIES", entries)
    monkeypatch.setattr(location_set, "FEWEST_ENTRIES", entries)
    rough = solved(scenario)
    assert 0 < rough.bound <= best.value + 1e-6 <= rough.value + 2e-6 <= 1.3 * best.value


def test_a_path_that_is_covered_needs_no_driving():
    result = solved(case("guard", DISK, GuardedPath(((0, 0), (3, 0))), [(1, 1), (40, 0)]))
    assert (result.value, result.bound, result.warnings) == (0, 0, ())
    assert result.figures == {"lowest_detection": 1, "lowest_detection_on_path": 1}


def test_a_gap_between_samples_is_reported_however_short():
    path = GuardedPath(((0, 0), (20, 0)), 4.0)
    result = solved(case("guard", DISK, path, [(4.137, 0), (14.138, 0), (20, 0)]))
    assert result.figures == {"lowest_detection": 1, "lowest_detection_on_path": 0}
    assert "dips under the threshold of 0.5 at 9.14 to 9.14 m" in result.warnings[0]


def test_robots_that_must_stand_together_keep_apart():
    sensing = Sensing(4.0, sure_range=0.0, decay=0.5, threshold=0.9)
    starts = [(8, y) for y in range(-4, 5, 2)]
    result = solved(case("guard", sensing, [(0, 0), (0, 1)], starts, radius=0.4))
    assert all(math.dist(*pair) >= 0.9 for pair in combinations(posts_of(result), 2))


@pytest.mark.parametrize("algorithm", ["search", "redundant-path"])
def test_a_path_through_a_door_is_guarded_from_both_rooms(algorithm):
    path = GuardedPath(((3, 1), (3, 5.5), (6, 5.5), (6, 1)), 1.0)
    starts = [(1, 1), (1, 2), (1, 3), (1, 4), (1, 5), (2, 1), (2, 3), (9, 1)]
    result = solved(case("guard", Sensing(3.0), path, starts, map=TWO_ROOMS, radius=0.2), algorithm)
    assert result.bound <= result.value
    assert result.figures["lowest_detection"] == 1


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (
            case("guard", DISK, GuardedPath(((0, 0), (20, 0))), [(0, 0), (5, 0)], max_travel=2.0),
            r"8 of 21 points stay open\nthe stretch at 13.0 m \(path_13 .* to 20.0 m .*max_travel",
        ),
        (
            case("guard", DISK, GuardedPath(((0, 0), (20, 0))), [(0, 0)]),
            r"10 of 21 points stay open\n.*too few robots: ",
        ),
        (
            case("guard", FADING, [(0, 0)], [(4.8, 0)], max_travel=0.0),
            r"point 'p0': .*too far off to reach the threshold of 0.5",
        ),
        (
            case("guard", DISK, [(6, 1)], [(3, 1)], map=TWO_ROOMS, max_travel=1.0),
            r"point 'p0': walls or zones",
        ),
    ],
)
def test_an_open_stretch_is_named_with_its_cause(scenario, message):
    with pytest.raises(NoPlanError, match=message):
        solved(scenario)
