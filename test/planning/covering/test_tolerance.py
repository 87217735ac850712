import math
from dataclasses import replace

import numpy as np
import pytest
from support.files import refusal, scenario_of
from support.floors import drawn_map
from support.sensor_cases import (
    DISK,
    FADING,
    TWO_ROOMS,
    best_disks,
    case,
    cluttered,
    posts_of,
    scattered,
    surely_covered,
)

from sweep_coverage.cli.main import main
from sweep_coverage.formats.plan_file import load_plan, save_plan
from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.model.point import GuardedPath
from sweep_coverage.model.scenario import Sensing
from sweep_coverage.planning.planner import plan
from sweep_coverage.planning.registry import ALGORITHMS
from sweep_coverage.site.site import Site

SCENARIO = "version: 1\ntask: %s\nsensing: %s\npoints: [[0, 0]]\nrobots: [{x: 1, y: 0, energy: 1}]"


@pytest.mark.parametrize(
    ("task", "sensing", "radius", "tolerance"),
    [
        ("place", DISK, 0.2, 0.1),
        ("guard", DISK, [0.0, 0.2], 0.1),
        ("place", DISK, 0.0, 0.0),
        ("schedule", Sensing(5, tolerance=0.3), 0.2, 0.0),
        ("place", Sensing(5, tolerance=0.3), 0.0, 0.3),
        ("place", Sensing(5, tolerance=0), 0.2, 0.0),
        ("place", Sensing(0.08), 0.2, 0.04),
        ("place", Sensing(5, sure_range=0.1, threshold=1), 0.2, 0.05),
    ],
)
def test_the_tolerance_in_force(task, sensing, radius, tolerance):
    assert case(task, sensing, [(0, 0)], [(1, 0), (2, 0)], radius=radius).tolerance == tolerance


@pytest.mark.parametrize("tolerance", [-1, 5, math.inf, math.nan, "wide"])
def test_a_bad_tolerance_from_a_program_is_refused(tolerance):
    scenario = case("place", Sensing(5, tolerance=tolerance), [(0, 0)], [(1, 0)])
    assert "sensing.tolerance must be" in refusal(plan, scenario)


@pytest.mark.parametrize(
    ("sensing", "message"),
    [
        ("{range: 5, tolerance: 5}", "less than the range, 5, not 5"),
        ("{range: 5, sure_range: 1, threshold: 1, tolerance: 2}", "less than the sure_range"),
        ("{range: 5, tolerance: -1}", "tolerance"),
    ],
)
def test_a_bad_tolerance_in_a_file_is_refused(tmp_path, sensing, message):
    assert message in refusal(scenario_of, tmp_path, SCENARIO % ("place", sensing))


def test_a_schedule_says_that_it_ignores_the_tolerance(tmp_path, caplog):
    scenario_of(tmp_path, SCENARIO % ("schedule", "{range: 5, tolerance: 1}"))
    assert "sensing.tolerance: this is ignored" in caplog.text


@pytest.mark.parametrize("seed", range(4))
def test_the_open_plane_gets_the_optimum_for_the_shorter_range(seed):
    scenario = scattered("place", seed, Sensing(5, tolerance=0.7), 11, 3, 30)
    weight, travel = best_disks(scenario, 4.3)
    result = plan(scenario, iterations=2000)
    assert (result.value, result.bound, result.bound_scope) == (weight, weight, "")
    assert result.figures["total_travel"] == pytest.approx(travel, abs=1e-4)


@pytest.mark.parametrize("sensing", [Sensing(3.0), Sensing(4.0, sure_range=1.5)])
@pytest.mark.parametrize("algorithm", ALGORITHMS["place"])
def test_every_place_algorithm_keeps_its_cover_off_its_posts(algorithm, sensing):
    site = Site(grid := cluttered(3), clearance=0.3)
    places = np.random.default_rng(0).uniform(0, 10, (25, 2))
    starts = places[site.is_free(places)][:3]
    scenario = case("place", sensing, places, starts, map=grid, radius=0.1)
    result = plan(scenario, algorithm, iterations=20)
    assert surely_covered(scenario, posts_of(result), 0.1).sum() == result.value > 10


@pytest.mark.parametrize("sensing", [Sensing(3.0), FADING])
@pytest.mark.parametrize("algorithm", ALGORITHMS["guard"])
def test_every_guard_algorithm_keeps_its_cover_off_its_posts(algorithm, sensing):
    path = GuardedPath(((3, 1), (3, 5.5), (6, 5.5), (6, 1)), 1.0)
    starts = [(1, 1), (1, 2), (1, 3), (1, 4), (1, 5), (2, 1), (2, 3)]
    scenario = case("guard", sensing, path, starts, map=TWO_ROOMS, radius=0.2)
    result = plan(scenario, algorithm, iterations=20)
    assert surely_covered(scenario, posts_of(result), 0.1).all()


@pytest.mark.parametrize("x", [0.0, 1e-4, 0.02, 0.1, 0.1001, 0.11])
def test_a_target_on_or_beside_a_wall_is_still_seen(x):
    grid = drawn_map(("#" + "." * 59 + " ") * 40, resolution=0.1)
    scenario = case("guard", Sensing(2), [(x, 2)], [(5, 2)], map=grid, radius=0.2)
    assert plan(scenario, iterations=20).value == pytest.approx(5 - x - 1.9, abs=1e-3)


def test_a_post_is_found_where_two_narrow_views_cross():
    # Each target lies at the end of a slit 0.1 m wide. Little of the hall sees both.
    cells = np.zeros((220, 220), dtype=np.int8)
    cells[:20], cells[:, :20] = 100, 100
    cells[1:20, 83], cells[71, 1:20] = 0, 0
    grid = replace(TWO_ROOMS, cells=cells, resolution=0.1)
    sensing = Sensing(30, tolerance=0.17)
    scenario = case("place", sensing, [(8.35, 0.15), (0.15, 7.15)], [(18, 18)], map=grid)
    result = plan(scenario, iterations=20)
    assert result.value == 2
    assert math.dist(posts_of(result)[0], (8.35, 7.15)) < 0.08


def test_a_sensor_too_weak_to_cover_alone_from_off_its_post_gets_help():
    sensing = Sensing(4, sure_range=0, threshold=0.99, tolerance=0.1)
    starts = [(3, 0), (0, 3), (-3, 0)]
    assert plan(case("place", sensing, [(0, 0)], starts[:1]), iterations=20).value == 0
    assert plan(case("place", sensing, [(0, 0)], starts), iterations=20).value == 1


def test_a_guard_that_fails_for_the_tolerance_says_so():
    scenario = case("guard", DISK, [(0, 0)], [(8, 0)], max_travel=3.05, radius=0.2)
    with pytest.raises(NoPlanError, match=r"range of 5 m, less the sensing\.tolerance of 0\.1 m"):
        plan(scenario, iterations=20)


def test_a_plan_file_keeps_the_tolerance_and_the_scope_of_the_bound(tmp_path):
    scenario = case("place", Sensing(2), [(1, 1), (9, 1)], [(2, 2)], map=TWO_ROOMS, radius=0.2)
    save_plan(plan(scenario, iterations=20), tmp_path / "plan.json")
    stored = load_plan(tmp_path / "plan.json")
    assert (stored.tolerance, stored.bound_scope, stored.bound) == (0.1, "candidate posts", 1)


def test_check_passes_a_plan_made_with_no_tolerance_and_warns(tmp_path, capsys):
    scenario = scenario_of(tmp_path, SCENARIO % ("place", "{range: 0.5, tolerance: 0.2}"))
    bare = plan(replace(scenario, sensing=Sensing(0.5)), iterations=20)
    save_plan(bare, tmp_path / "plan.json")
    assert "tolerance" not in (tmp_path / "plan.json").read_text()
    assert main(["check", str(scenario.source), str(tmp_path / "plan.json")]) == 0
    assert "warning: the plan was made for a tolerance of 0 m" in capsys.readouterr().err
