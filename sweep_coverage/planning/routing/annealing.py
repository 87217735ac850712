"""Cool one set of routes, on one worker."""

from __future__ import annotations

from sweep_coverage.planning.routing.anneal_kernel import Annealer
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.exchange_kernel import Exchanger
from sweep_coverage.planning.routing.route_vehicle import Order
from sweep_coverage.planning.routing.routes import RouteSet, best_of
from sweep_coverage.planning.routing.search_context import Worker

THRIFT = 0.05
"""What any route's time costs, where that of the longest routes costs one on average."""
SOFTNESS = 5.0
"""The difference between routes that counts as level, in temperatures."""
COLD = 0.015
"""The last temperature, in typical legs."""
FIRST_OVERRUN_PRICE = 3.0
LOYALTY = 0.3
"""What it costs to take a point from its home route, in typical legs."""
FEWEST_STEPS_BETWEEN_EXCHANGES = 100


def annealer_for(worker: Worker, routes: RouteSet, homes: Order | None = None) -> Annealer:
    """Return an annealer that holds the routes, with any points that they lack put in."""
    annealer = Annealer(routes.vehicles, worker.context.neighbours, worker.seed())
    pace = 1 / max(vehicle.motion.speed for vehicle in routes.vehicles)
    annealer.prices |= {
        "target": routes.longest,
        "thrift": THRIFT * pace,
        "overrun": FIRST_OVERRUN_PRICE * pace,
    }
    if homes is not None:
        annealer.prefer(homes, LOYALTY * routes.typical_leg)
    annealer.load(routes.orders)
    return annealer


def completed(worker: Worker, routes: RouteSet) -> RouteSet:
    """Return the routes with the points that they lack put where they cost least."""
    return RouteSet(routes.vehicles, annealer_for(worker, routes).orders(best=False))


def anneal(
    worker: Worker,
    routes: RouteSet,
    budget: Budget,
    heat: float,
    homes: Order | None = None,
    *,
    keep_start: bool = True,
) -> RouteSet:
    """Return the best routes seen while cooling from ``heat``, which is in typical legs.

    Without ``keep_start`` the routes given do not count as seen, so that runs can be compared.
    """
    if budget.is_spent:
        return routes
    context, leg = worker.context, routes.typical_leg
    annealer = annealer_for(worker, routes, homes)
    exchanger, due = Exchanger(routes.vehicles, context.neighbours, worker.seed()), 0
    least_price = overrun_price = annealer.prices["overrun"]
    melted = False
    for used, steps in budget.slices():
        temperature = leg * heat * (COLD / heat) ** used
        annealer.run(steps, temperature, SOFTNESS * temperature)
        if not keep_start and not melted and not context.is_enough(annealer.best_value):
            annealer.forget_best()
        melted = True
        due += steps
        if homes is None and due >= max(
            FEWEST_STEPS_BETWEEN_EXCHANGES, context.locations.point_count
        ):
            due = 0
            if orders := exchanger.run(annealer.orders(best=False), annealer.prices, temperature):
                annealer.load(orders)
        if annealer.overrun or overrun_price > least_price:
            overrun_price = min(
                overrun_price * (1.3 if annealer.overrun else 0.8), least_price * 1e5
            )
            annealer.prices |= {"overrun": overrun_price}
        if annealer.best_overrun == 0:
            context.report(annealer.best_value)
            if context.is_enough(annealer.best_value):
                break
    found = RouteSet(routes.vehicles, annealer.orders(best=True))
    return best_of(routes, found) if keep_start else found
