import math
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from support.routing_cases import robots_at, uniform
from support.viewing_cases import best_by_sampled_places, with_views
from support.views import ROVER, indoors

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.bounds import ascent
from sweep_coverage.planning.bounds.views import routes
from sweep_coverage.planning.bounds.views.allowance import WorkAllowance
from sweep_coverage.planning.bounds.views.grid import SiteGrid
from sweep_coverage.planning.bounds.views.rings import packed_rings
from sweep_coverage.planning.patrol.bound import bound as plain_bound
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.viewing.bound import bound, fleet_bound
from sweep_coverage.site.site import site_of

IDEAL = Robot("r")
TRIANGLE = [(10 * math.cos(at), 10 * math.sin(at), 2) for at in np.arange(3) * math.tau / 3]


def discs(rows, **fields):
    return tuple(
        Point(f"p{number}", float(x), float(y), within=float(within), **fields)
        for number, (x, y, within) in enumerate(rows)
    )


def problem_of(scenario, iterations=300):
    return Problem(scenario, site_of(scenario), math.inf, iterations=iterations)


def field(within, across=12):
    """Discs that fill a square, each half its radius from the next."""
    return discs((x * within / 2, y * within / 2, within) for x, y in np.ndindex(across, across))


@pytest.mark.parametrize("seed", range(24))
def test_no_plan_from_sampled_places_beats_it(seed, monkeypatch):
    monkeypatch.setattr(routes, "RINGS_YIELD", math.inf)
    monkeypatch.setattr(ascent, "MOST_STEPS", 50)
    scenario = with_views(seed, points=2 + seed % 3, robots=1 + seed // 8)
    assert bound(problem_of(scenario, 1200)) <= best_by_sampled_places(scenario) + 1e-9


@pytest.mark.parametrize(
    ("scenario", "best"),
    [
        (Scenario("patrol", discs([(0, 0, 1)], dwell=3.0), (IDEAL,)), 3),
        (Scenario("patrol", discs([(0, 0, 1), (10, 0, 2)]), (IDEAL,)), 14),
        (Scenario("patrol", discs([(0, 0, 1), (10, 0, 2)], max_period=7.0), (IDEAL,)), 2),
        (
            Scenario("patrol", discs([(0, 0, 1), (10, 0, 2)]), (Robot("r", 1, 0, 0.5, 1),)),
            16 + 4 * math.pi,
        ),
        (Scenario("patrol", discs([(0, 0, 1), (10, 0, 2)]), (Robot("r", radius=0.2),)), 14.4),
        (Scenario("patrol", discs(TRIANGLE), (IDEAL,)), 24 * math.sqrt(3)),
        (Scenario("patrol", discs(TRIANGLE), ()).with_fleet(2), 12 * math.sqrt(3)),
        (Scenario("patrol", discs(TRIANGLE), ()).with_fleet(3), 0),
        (Scenario("patrol", discs((x, y, 9) for x, y, _ in TRIANGLE), (IDEAL,)), 3 * math.sqrt(3)),
        (Scenario("sweep", discs([(10, 0, 2), (5, 1, 2)]), robots_at([(0, 0)], acceleration=1)), 9),
        (Scenario("sweep", discs([(10, 0, 2), (-6, 0, 1)]), robots_at([(0, 0)] * 2)), 8),
        (Scenario("sweep", discs([(10, 0, 2), (-6, 0, 1)]), (IDEAL,), free_starts=True), 13),
        (Scenario("sweep", discs([(10, 0, 2)]), robots_at([(0, 0)]), return_to_start=True), 16),
    ],
)
def test_easy_cases_are_met(scenario, best):
    assert bound(problem_of(scenario)) == pytest.approx(best, rel=1e-6)


def test_many_overlapping_discs_are_met():
    places = np.random.default_rng(0).uniform(-1, 1, (500, 2))
    rows = [*TRIANGLE, *((x, y, 6) for x, y in places)]
    found = bound(problem_of(Scenario("patrol", discs(rows), (IDEAL,))))
    assert found == pytest.approx(24 * math.sqrt(3), rel=1e-6)


def test_it_goes_round_walls_and_does_not_see_through_them():
    hidden = Point("behind", 6.6, 2.8, within=2.0)
    scenario = indoors(hidden, task="sweep", robots=(Robot("r", 1, 0.2, start=Pose(5.5, 3.5)),))
    best = best_by_sampled_places(scenario)
    assert best > 2, "though the start is in range"
    assert best - 1 < bound(problem_of(scenario, 1000)) <= best


def test_a_start_inside_the_margin_may_see_from_there():
    robot = replace(ROVER, start=Pose(0.22, 3.0))
    scenario = indoors(Point("p", 0.0, 3.0, within=0.35), task="sweep", robots=(robot,))
    assert bound(problem_of(scenario, 1000)) == 0


def test_rings_count_the_floor_of_a_field():
    scenario = Scenario("patrol", field(1.0, 20), (IDEAL,))
    allowance = WorkAllowance.of(problem_of(scenario, 10_000))
    grid = SiteGrid(scenario, site_of(scenario), allowance.share(0.1))
    rings = packed_rings(grid, scenario.points, allowance)
    five_lanes = 5 * 8.5 + 4 * 2
    assert 0.4 * five_lanes < rings.metres(1) < five_lanes


@pytest.mark.parametrize("count", [60, 1200])
def test_tiny_ranges_lose_little_against_plain_points(count):
    plain = uniform("patrol", count, 2)
    seen = replace(plain, points=tuple(replace(at, within=0.01) for at in plain.points))
    assert bound(problem_of(seen, 5000)) == pytest.approx(plain_bound(problem_of(plain)), rel=0.02)


def test_dwell_counts_where_one_place_sees_all():
    points = discs([(x / 10, 0, 30) for x in range(200)], dwell=1.0)
    assert bound(problem_of(Scenario("patrol", points, ())), fleet=4) == pytest.approx(50)


def test_no_smaller_fleet_meets_the_limits():
    scenario = Scenario("patrol", discs(TRIANGLE), ())
    periods = (42.0, 41.0, 20.0)
    assert [fleet_bound(problem_of(replace(scenario, max_period=at))) for at in periods] == [
        1,
        2,
        3,
    ]
    own = replace(scenario, points=discs(TRIANGLE, max_period=5.0))
    assert fleet_bound(problem_of(own)) == 3
    with pytest.raises(ValueError, match="needs a fleet size"):
        bound(problem_of(own))


def test_it_repeats_with_iterations_and_answers_with_no_time():
    scenario = Scenario("patrol", field(1.0), ()).with_fleet(2)
    found, stop = bound(problem_of(scenario)), threading.Event()
    assert bound(problem_of(scenario)) == found
    stop.set()
    at_once = bound(Problem(scenario, site_of(scenario), time.monotonic()))
    assert 0 < at_once <= found
    assert bound(replace(problem_of(scenario), stop=stop)) == at_once
