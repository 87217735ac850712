import numpy as np
import pytest
from support.sensor_cases import cluttered, places_within

from sweep_coverage.planning.checker.line_of_sight import in_sight
from sweep_coverage.site import wide_sight
from sweep_coverage.site.site import Site
from sweep_coverage.site.wide_sight import sees_from_disc


def pairs(grid, count):
    """Free posts and targets near them. Half the targets are in walls, and some on cell edges."""
    random = np.random.default_rng(0)
    targets = random.uniform(-1, 41, (count, 2))
    targets[::2] = random.choice(np.argwhere(grid.blocked)[:, ::-1], count // 2)
    targets[::2] += random.random((count // 2, 2))
    targets[::5] = targets[::5].round()
    posts = grid.to_world(targets + random.normal(0, 6, (count, 2)))
    free = Site(grid).is_free(posts)
    return posts[free], grid.to_world(targets)[free]


@pytest.mark.parametrize("radius", [0.0, 0.1, 0.6])
@pytest.mark.parametrize("yaw", [0.0, 0.7])
def test_the_planners_and_the_checker_agree(monkeypatch, yaw, radius):
    monkeypatch.setattr(wide_sight, "MOST_RAYS", 1000)
    grid = cluttered(1, yaw=yaw)
    posts, targets = pairs(grid, 8000)
    seen = sees_from_disc(Site(grid), posts, targets, radius)
    assert 0.1 < seen.mean() < 0.9
    assert (seen == in_sight(grid, posts, targets, radius)).all()


@pytest.mark.parametrize("radius", [0.1, 0.6])
def test_a_disc_sees_what_every_place_in_it_sees(radius):
    site = Site(grid := cluttered(2))
    posts, targets = pairs(grid, 600)
    roomy = site.wall_distance(posts) > radius
    posts, targets = posts[roomy], targets[roomy]
    tried = [
        site.sees(places_within(post, radius), target).all()
        for post, target in zip(posts, targets, strict=True)
    ]
    assert sees_from_disc(site, posts, targets, radius).tolist() == tried
    assert sum(tried) < site.sees(posts, targets).sum()
