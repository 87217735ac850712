"""The kernels keep running totals. These hold them to routes timed from their waypoints."""

from dataclasses import replace

import numpy as np
import pytest
from support.routing_cases import points_at, problem_of, uniform, varied

from sweep_coverage.planning.routing import tours
from sweep_coverage.planning.routing.annealing import annealer_for
from sweep_coverage.planning.routing.exchange_kernel import Exchanger
from sweep_coverage.planning.routing.genetic import perfect
from sweep_coverage.planning.routing.missions import (
    Loop,
    loop_period,
    route_length,
    sweep_time,
    sweep_waypoints,
)
from sweep_coverage.planning.routing.route_vehicle import loop_vehicle, sweep_vehicle
from sweep_coverage.planning.routing.routes import RouteSet
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.split_kernel import measure, sharpest_corner

ENDS = [(free, closed) for free in (False, True) for closed in (False, True)]


def shuffled_routes(scenario, iterations=1000):
    context = SearchContext(replace(problem_of(scenario), iterations=iterations))
    locations, robots = context.locations, range(len(scenario.robots))
    region = int(locations.regions[0])
    vehicles = [sweep_vehicle(locations, robot, region) for robot in robots]
    if scenario.task == "patrol":
        vehicles = [loop_vehicle(locations, locations.travel, [robot], region) for robot in robots]
    points = np.random.default_rng(0).permutation(locations.point_count).astype(np.int32)
    return context, RouteSet(vehicles, np.array_split(points, len(vehicles)))


def every_point_once(routes):
    count = routes.vehicles[0].locations.point_count
    return sorted(np.concatenate(routes.orders).tolist()) == list(range(count))


@pytest.mark.parametrize("seed", range(24))
def test_a_sweeps_route_measures_as_its_waypoints_do(seed):
    context, routes = shuffled_routes(varied("sweep", seed, 1 + seed, 1))
    vehicle, order, travel = routes.vehicles[0], routes.orders[0], context.locations.travel
    first = sharpest_corner(vehicle, order) if vehicle.is_ring else 0
    route = sweep_waypoints(travel, 0, np.roll(order, -first))
    assert measure(vehicle, order) == pytest.approx(
        (sweep_time(travel, 0, route), route_length(route))
    )


@pytest.mark.parametrize("seed", range(16))
def test_a_loop_measures_as_its_waypoints_do(seed):
    context, routes = shuffled_routes(varied("patrol", seed, 1 + seed, 2))
    travel, order = context.locations.travel, routes.orders[0]
    vehicle = loop_vehicle(context.locations, travel, [0, 1], 0)
    assert measure(vehicle, order)[0] == pytest.approx(loop_period(travel, Loop(order, [0, 1])))


@pytest.mark.parametrize("task", ["sweep", "patrol"])
@pytest.mark.parametrize("seed", range(16))
def test_the_annealers_totals_stay_true(task, seed):
    scenario = varied(task, seed, 20, 1 + seed % 5)
    scenario = replace(scenario, return_to_start=scenario.return_to_start > scenario.free_starts)
    context, routes = shuffled_routes(scenario)
    annealer = annealer_for(context.workers[0], routes)
    annealer.run(500, routes.typical_leg, routes.typical_leg)
    for best, value in ((True, annealer.best_value), (False, annealer.value)):
        found = RouteSet(routes.vehicles, annealer.orders(best=best))
        assert every_point_once(found)
        assert found.value == pytest.approx(value)
    assert annealer.best_value <= routes.value * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_exchanges_keep_every_point_and_shorten_the_routes(seed):
    context, first = shuffled_routes(varied("sweep", seed, 40, 3, mixed=False))
    exchanger, routes = Exchanger(first.vehicles, context.neighbours, seed), first
    prices = annealer_for(context.workers[0], first).prices | {"target": np.inf}
    for _ in range(20):
        routes = RouteSet(
            first.vehicles, exchanger.run(routes.orders, prices, 0.0) or routes.orders
        )
        assert every_point_once(routes)
    assert routes.efforts[:, 0].sum() < first.efforts[:, 0].sum()


@pytest.mark.parametrize(("free", "closed"), ENDS)
def test_a_tours_total_stays_true_through_kicks(free, closed):
    context, routes = shuffled_routes(
        uniform("sweep", 60, 1, free_starts=free, return_to_start=closed)
    )
    tour = context.workers[0].tour
    tour.load(routes.vehicles[0], routes.orders[0])
    tour.kick(300)
    kicked = RouteSet(routes.vehicles, [tour.points()])
    assert every_point_once(kicked)
    assert kicked.value == pytest.approx(tour.seconds)


@pytest.mark.parametrize(("free", "closed"), ENDS)
def test_crossover_finds_the_best_route_over_a_grid(free, closed):
    grid = points_at([(x, y) for x in range(12) for y in range(12)])
    scenario = uniform("sweep", 1, 1, free_starts=free, return_to_start=closed)
    robot = replace(scenario.robots[0], start=replace(scenario.robots[0].start, x=0.0, y=0.0))
    context, routes = shuffled_routes(replace(scenario, points=grid, robots=(robot,)), 2500)
    order = perfect(context, routes.vehicles[0], routes.orders[0], context.budget)
    evolved = RouteSet(routes.vehicles, [order])
    assert every_point_once(evolved)
    assert evolved.value == pytest.approx(143 + closed)


def test_stretches_keep_their_ends(monkeypatch):
    monkeypatch.setattr(tours, "STRETCH", 40)
    context, routes = shuffled_routes(uniform("sweep", 200, 1), 100)
    before = routes.orders[0]
    after = tours.shorten_in_stretches(context, routes.vehicles[0], before, context.budget)
    shortened = RouteSet(routes.vehicles, [after])
    assert (after[0], after[-1]) == (before[0], before[-1])
    assert every_point_once(shortened)
    assert shortened.value < routes.value / 2
