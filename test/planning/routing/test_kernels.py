"""The kernels keep running totals. These hold them to routes timed from their waypoints."""

from dataclasses import replace

import numpy as np
import pytest
from support.routing_cases import points_at, problem_of, uniform, varied

from sweep_coverage.planning.routing import tours
from sweep_coverage.planning.routing.annealing import annealer_for
from sweep_coverage.planning.routing.driver import loop_driver, sweep_driver
from sweep_coverage.planning.routing.exchange_kernel import Exchanger
from sweep_coverage.planning.routing.genetic import perfect
from sweep_coverage.planning.routing.missions import (
    Loop,
    loop_period,
    route_length,
    sweep_time,
    sweep_waypoints,
)
from sweep_coverage.planning.routing.routes import Routes
from sweep_coverage.planning.routing.search_context import Workshop
from sweep_coverage.planning.routing.split_kernel import measure, sharpest_corner

ENDS = [(free, closed) for free in (False, True) for closed in (False, True)]


def shuffled_routes(scenario, iterations=1000):
    shop = Workshop(replace(problem_of(scenario), iterations=iterations))
    ground, robots = shop.ground, range(len(scenario.robots))
    region = int(ground.regions[0])
    drivers = [sweep_driver(ground, robot, region) for robot in robots]
    if scenario.task == "patrol":
        drivers = [loop_driver(ground, ground.travel, [robot], region) for robot in robots]
    points = np.random.default_rng(0).permutation(ground.point_count).astype(np.int32)
    return shop, Routes(drivers, np.array_split(points, len(drivers)))


def every_point_once(routes):
    count = routes.drivers[0].ground.point_count
    return sorted(np.concatenate(routes.orders).tolist()) == list(range(count))


@pytest.mark.parametrize("seed", range(24))
def test_a_sweeps_route_measures_as_its_waypoints_do(seed):
    shop, routes = shuffled_routes(varied("sweep", seed, 1 + seed, 1))
    driver, order, travel = routes.drivers[0], routes.orders[0], shop.ground.travel
    first = sharpest_corner(driver, order) if driver.is_ring else 0
    route = sweep_waypoints(travel, 0, np.roll(order, -first))
    assert measure(driver, order) == pytest.approx(
        (sweep_time(travel, 0, route), route_length(route))
    )


@pytest.mark.parametrize("seed", range(16))
def test_a_loop_measures_as_its_waypoints_do(seed):
    shop, routes = shuffled_routes(varied("patrol", seed, 1 + seed, 2))
    travel, order = shop.ground.travel, routes.orders[0]
    driver = loop_driver(shop.ground, travel, [0, 1], 0)
    assert measure(driver, order)[0] == pytest.approx(loop_period(travel, Loop(order, [0, 1])))


@pytest.mark.parametrize("task", ["sweep", "patrol"])
@pytest.mark.parametrize("seed", range(16))
def test_the_annealers_totals_stay_true(task, seed):
    scenario = varied(task, seed, 20, 1 + seed % 5)
    scenario = replace(scenario, return_to_start=scenario.return_to_start > scenario.free_starts)
    shop, routes = shuffled_routes(scenario)
    annealer = annealer_for(shop.workers[0], routes)
    annealer.run(500, routes.typical_leg, routes.typical_leg)
    for best, value in ((True, annealer.best_value), (False, annealer.value)):
        found = Routes(routes.drivers, annealer.orders(best=best))
        assert every_point_once(found)
        assert found.value == pytest.approx(value)
    assert annealer.best_value <= routes.value * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_exchanges_keep_every_point_and_shorten_the_routes(seed):
    shop, first = shuffled_routes(varied("sweep", seed, 40, 3, mixed=False))
    exchanger, routes = Exchanger(first.drivers, shop.neighbours, seed), first
    prices = annealer_for(shop.workers[0], first).prices | {"target": np.inf}
    for _ in range(20):
        routes = Routes(first.drivers, exchanger.run(routes.orders, prices, 0.0) or routes.orders)
        assert every_point_once(routes)
    assert routes.efforts[:, 0].sum() < first.efforts[:, 0].sum()


@pytest.mark.parametrize(("free", "closed"), ENDS)
def test_a_tours_total_stays_true_through_kicks(free, closed):
    shop, routes = shuffled_routes(
        uniform("sweep", 60, 1, free_starts=free, return_to_start=closed)
    )
    tour = shop.workers[0].tour
    tour.load(routes.drivers[0], routes.orders[0])
    tour.kick(300)
    kicked = Routes(routes.drivers, [tour.points()])
    assert every_point_once(kicked)
    assert kicked.value == pytest.approx(tour.seconds)


@pytest.mark.parametrize(("free", "closed"), ENDS)
def test_breeding_finds_the_best_route_over_a_grid(free, closed):
    grid = points_at([(x, y) for x in range(12) for y in range(12)])
    scenario = uniform("sweep", 1, 1, free_starts=free, return_to_start=closed)
    robot = replace(scenario.robots[0], start=replace(scenario.robots[0].start, x=0.0, y=0.0))
    shop, routes = shuffled_routes(replace(scenario, points=grid, robots=(robot,)), 2500)
    order = perfect(shop, routes.drivers[0], routes.orders[0], shop.budget)
    bred = Routes(routes.drivers, [order])
    assert every_point_once(bred)
    assert bred.value == pytest.approx(143 + closed)


def test_stretches_keep_their_ends(monkeypatch):
    monkeypatch.setattr(tours, "STRETCH", 40)
    shop, routes = shuffled_routes(uniform("sweep", 200, 1), 100)
    before = routes.orders[0]
    after = tours.shorten_in_stretches(shop, routes.drivers[0], before, shop.budget)
    shortened = Routes(routes.drivers, [after])
    assert (after[0], after[-1]) == (before[0], before[-1])
    assert every_point_once(shortened)
    assert shortened.value < routes.value / 2
