import numpy as np
import pytest
from support.views import building, indoors

from sweep_coverage import Point
from sweep_coverage.planning.checker.line_of_sight import in_sight
from sweep_coverage.planning.viewing.sight_kernel import Sight
from sweep_coverage.planning.viewing.targets import Targets
from sweep_coverage.site.site import site_of


@pytest.mark.parametrize("seed", range(3))
def test_the_search_sees_what_the_checker_does_and_never_more(seed):
    random, grid = np.random.default_rng(seed), building()
    grid.cells[random.integers(0, 120, 25), random.integers(30, 200, 25)] = 100
    on_walls = [(3.0, 1.97), (6.03, 3.0), (2.5, 1.5), (0.0, 4.0)]
    spots = [*on_walls, *random.uniform((0.2, 0.2), (9.8, 2.9), (8, 2)).tolist()]
    scenario = indoors(*(Point(f"p{n}", *at, within=4) for n, at in enumerate(spots)), map=grid)
    site = site_of(scenario)
    targets = Targets(scenario, site)
    places = random.uniform((0, 0), (10, 6), (1500, 2))
    places = places[~site.is_inside_obstacle(places)]
    asked = random.integers(len(spots), size=len(places))
    seen, ends = Sight(targets).are_seen(places, asked), targets.positions[asked]
    truly = in_sight(grid, places, ends, 0.1) & (np.hypot(*(places - ends).T) <= 3.9)
    assert not (seen & ~truly).any()
    assert seen.sum() >= 0.97 * truly.sum() > 100
