"""Build and shorten single routes."""

from __future__ import annotations

import numpy as np

from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.greedy_kernel import greedy_tour
from sweep_coverage.planning.routing.route_vehicle import Order, RouteVehicle
from sweep_coverage.planning.routing.routes import RouteSet, best_of
from sweep_coverage.planning.routing.search_context import SearchContext, Worker
from sweep_coverage.planning.routing.tour_kernel import Tour

GREEDY_WIDTH = 10
CHAINS_A_SLICE = 2000
STRETCH = 4000


def first_tour(
    worker: Worker, vehicle: RouteVehicle, points: Order, budget: Budget, noise: float = 0.0
) -> Order:
    """Return a greedy route over a region's points, after a descent if the budget allows.

    With ``noise``, each edge is taken to be longer by a random share up to that.
    """
    goals = worker.context.neighbours[points, :GREEDY_WIDTH]
    edges = np.column_stack([np.repeat(points, goals.shape[1]), goals.ravel()])
    edges = edges[np.isin(edges[:, 1], points)]
    metres = vehicle.locations.travel.lengths_between(*edges.T)
    metres *= 1 + noise * worker.random.random(len(edges))
    tour = greedy_tour(vehicle, points, edges[np.argsort(metres, kind="stable")])
    return shorten(worker, vehicle, tour, budget.part(1.0, 0))


def shorten(worker: Worker, vehicle: RouteVehicle, order: Order, budget: Budget) -> Order:
    """Return a route after Lin-Kernighan descent and kicks, unless turns make that no quicker."""
    if len(order) < 2 or budget.is_spent:
        return order
    worker.tour.load(vehicle, order)
    kicked = _kicked(worker.tour, budget)
    options = [order, kicked]
    if vehicle.minds_direction:
        options += [order[::-1].copy(), kicked[::-1].copy()]
    return best_of(*(RouteSet([vehicle], [option]) for option in options)).orders[0]


def shorten_in_stretches(
    context: SearchContext, vehicle: RouteVehicle, order: Order, budget: Budget
) -> Order:
    """Cut a long route at random, and shorten each stretch between its two ends."""
    offset = int(context.workers[0].random.integers(STRETCH // 2, STRETCH))
    stretches = np.split(order, range(offset, len(order) - 10, STRETCH))

    def job(worker: Worker, number: int, share: Budget) -> Order:
        stretch, tour = stretches[number], worker.tour
        if share.is_spent:
            return stretch
        tour.load_stretch(vehicle, stretch)
        return _kicked(tour, share)

    joined = np.concatenate(context.share_out(list(map(len, stretches)), budget, job))
    return best_of(RouteSet([vehicle], [order]), RouteSet([vehicle], [joined])).orders[0]


def _kicked(tour: Tour, budget: Budget) -> Order:
    while not tour.descend(CHAINS_A_SLICE) and not budget.is_spent:
        pass
    for _, kicks in budget.slices():
        tour.kick(kicks)
    return np.asarray(tour.points())


def shorten_each(worker: Worker, routes: RouteSet, budget: Budget) -> RouteSet:
    """Shorten every route on one worker."""
    whole, orders = sum(map(len, routes.orders)), []
    for vehicle, order in zip(routes.vehicles, routes.orders, strict=True):
        orders.append(shorten(worker, vehicle, order, budget.part(len(order) / max(whole, 1))))
        whole -= 0 if budget.repeatable else len(order)
    return RouteSet(routes.vehicles, orders)


def shorten_all(context: SearchContext, routes: RouteSet, budget: Budget) -> RouteSet:
    """Shorten every route, on both workers."""

    def job(worker: Worker, route: int, share: Budget) -> Order:
        return shorten(worker, routes.vehicles[route], routes.orders[route], share)

    return RouteSet(routes.vehicles, context.share_out(list(map(len, routes.orders)), budget, job))
