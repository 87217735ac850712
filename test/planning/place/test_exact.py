import math
from dataclasses import replace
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
    grid_placements,
    posts_of,
    scattered,
)

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.scenario import Robot, Sensing
from sweep_coverage.planning.covering import location_set
from sweep_coverage.planning.planner import plan


def solved(scenario, **options):
    return plan(scenario, iterations=2000, **options)


@pytest.mark.parametrize("seed", range(18))
def test_covers_the_most_weight_and_then_drives_least(seed):
    random = np.random.default_rng(seed)
    weights = [None, random.integers(0, 5, 11).tolist(), random.uniform(0.1, 3, 11).tolist()][
        seed % 3
    ]
    limits = [None, random.uniform(0, 15, 3).tolist()][seed % 2]
    scenario = scattered("place", seed, DISK, 11, 3, 30, weights=weights, max_travel=limits)
    weight, travel = best_disks(scenario, DISK.range)
    result = solved(scenario)
    assert (result.value, result.bound) == pytest.approx((weight, weight))
    assert result.figures["total_travel"] == pytest.approx(travel, abs=1e-4)


def test_a_robot_that_adds_nothing_stays_put():
    result = solved(case("place", DISK, [(0, 0)], [(8, 0), (9, 0)]))
    assert [len(mission.waypoints) for mission in result.missions] == [2, 1]
    assert posts_of(result)[0] == pytest.approx((5, 0))
    assert [mission.covers for mission in result.missions] == [("p0",), ()]


def test_limits_that_are_just_met_count():
    assert solved(case("place", DISK, [(0, 0)], [(8, 0)], max_travel=3.0)).value == 1
    assert solved(case("place", DISK, [(0, 0)], [(8, 0)], max_travel=2.999)).bound == 0
    assert solved(case("place", DISK, [(-5, 0), (5, 0)], [(0, 9)])).value == 2


def test_points_may_coincide_or_weigh_nothing():
    assert solved(case("place", DISK, [(0, 0)] * 3, [(9, 0)])).value == 3
    assert posts_of(solved(case("place", DISK, [(0, 0)], [(9, 0)], weights=[0]))) == [(9, 0)]


def test_fading_sensors_share_a_point():
    scenario = case("place", FADING, [(0, 0)], [(-6, 0), (6, 0)], max_travel=1.5)
    assert solved(scenario).value == 1
    assert plan(scenario, "greedy").value == 0


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_for_fading_sensors_holds_off_the_candidates(seed):
    scenario = scattered("place", seed, [FADING, DEMANDING][seed % 2], 12, 2, 14, max_travel=4.0)
    best_on_grid = grid_placements(scenario, 0.25)[0].max()
    result = solved(scenario)
    assert result.bound >= best_on_grid
    assert result.value >= best_on_grid - 1


@pytest.mark.parametrize("entries", [2**9, 2**12, 2**14])
def test_the_bound_holds_when_the_subareas_are_too_many_to_list(monkeypatch, entries):
    scenario = scattered("place", 3, DISK, 70, 4, 35, max_travel=15.0)
    best = solved(scenario)
    assert best.gap == 0
    monkeypatch.setattr(location_set, "MOST_ENTRIES", entries)
    monkeypatch.setattr(location_set, "FEWEST_ENTRIES", entries)
    rough = solved(scenario)
    assert 0.8 * best.value <= rough.value <= best.value <= rough.bound < 70


def test_travel_on_a_map_is_the_drive_round_the_wall():
    scenario = case("place", Sensing(2.5), [(6, 1)], [(3.4, 1)], map=TWO_ROOMS, radius=0.2)
    result = solved(scenario)
    assert result.value == 1
    shortest = solved(replace(scenario, preferred_margin=0.0)).figures["total_travel"]
    assert 7.5 < shortest < 8.2 < result.figures["total_travel"] < 8.9
    short = replace(scenario, robots=(replace(scenario.robots[0], max_travel=6.0),))
    assert solved(short).value == 0
    assert solved(replace(short, sensing=Sensing(2.5, through_walls=True))).value == 1


def test_posts_leave_room_to_park():
    starts = [(0, 0), (-3, 0), (0, 0.9)]
    scenario = case(
        "place", Sensing(2.0), [(1.9, 0), (0, -2.5)], starts, radius=0.4, max_travel=[0.0, 9.0, 0.0]
    )
    result = solved(scenario)
    assert result.value == 2
    assert all(math.dist(*pair) >= 0.9 for pair in combinations(posts_of(result), 2))


def test_a_warm_start_is_never_made_worse():
    scenario = scattered("place", 1, DISK, 150, 12, 50, max_travel=12.0)
    first = solved(scenario)
    assert plan(scenario, iterations=1, warm_start=first).value == first.value


def test_a_robot_needs_a_start():
    with pytest.raises(InputError, match="'loose' has no x and y"):
        solved(replace(case("place", DISK, [(0, 0)], []), robots=(Robot("loose"),)))
