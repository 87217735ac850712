"""Whether visits from a distance have their points in view, and an area's share is as stated."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import KDTree

from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.checker.line_of_sight import in_sight
from sweep_coverage.planning.checker.mission_rules import PLACE_SLACK, Route
from sweep_coverage.site.floor import floor_of, share_seen

SHARE_SLACK = 0.001
CELLS_TESTED = 500
MOST_IN_DOUBT = 0.01
"""The share of them that may not be found seen. A glimpse can fall between two looks."""
LOOKS_IN_RANGE = 80


def check_views(scenario: Scenario, plan: Plan, routes: list[Route]) -> None:
    """Require each view to hold within both the scenario's tolerance and the plan's."""
    if not scenario.has_views:
        return
    targets = np.array([point.position for point in scenario.points])
    ranges = np.array([point.within or 0.0 for point in scenario.points])
    tolerances = np.minimum(max(scenario.tolerance, plan.tolerance), ranges / 2)
    distinct = list({id(route.places): route for route in routes}.values())
    for route in distinct:
        rows = np.flatnonzero((route.points >= 0) & (ranges[route.points] > 0))
        places, points = route.places[rows], route.points[rows]
        apart = np.linalg.norm(places - targets[points], axis=1)
        too_far = apart + tolerances[points] > ranges[points] + PLACE_SLACK
        hidden = ~_are_seen(scenario.map, places, targets[points], tolerances[points])
        for row in np.flatnonzero(too_far | hidden)[:1]:
            point, tolerance = scenario.points[points[row]], tolerances[points[row]]
            visit = f"visits {point.name!r} from ({places[row, 0]:.7g}, {places[row, 1]:.7g})"
            if too_far[row]:
                less = f" less the tolerance of {tolerance:g} m" * bool(tolerance)
                limit = f"its within of {point.within:g} m{less}"
                raise route.error(f"{visit}, {apart[row]:.7g} m off and past {limit}")
            near = f" from there, or from within the tolerance of {tolerance:g} m" * bool(tolerance)
            raise route.error(f"{visit}, but a wall hides it{near}")
    if "share_seen" in plan.figures:
        _check_share(scenario, plan, distinct)


def share_warning(scenario: Scenario, plan: Plan) -> str | None:
    """Say so if a valid plan sees less of the floor than the area asks."""
    if (
        scenario.area is None
        or (share := share_seen(scenario, plan.missions)) >= scenario.area.share
    ):
        return None
    return (
        f"the plan sees {share:.2%} of the floor, and the area's share is {scenario.area.share:g}"
    )


def _are_seen(grid: OccupancyMap | None, places: Floats, targets: Floats, radii: Floats) -> Flags:
    seen = np.ones(len(places), dtype=bool)
    if grid is not None:
        for radius in np.unique(radii).tolist():
            alike = radii == radius
            seen[alike] = in_sight(grid, places[alike], targets[alike], radius)
    return seen


def _check_share(scenario: Scenario, plan: Plan, routes: list[Route]) -> None:
    """Count the cells that the site finds seen, and test some of those afresh."""
    floor, stated = floor_of(scenario), plan.figures["share_seen"]
    if floor is None:
        return
    share = share_seen(scenario, plan.missions)
    if not abs(stated - share) <= SHARE_SLACK:
        raise InvalidPlanError(f"share_seen is {stated:.4g}, but the routes see {share:.4g}")
    claimed = np.flatnonzero(floor.seen_along(plan.missions) & floor.judged(scenario))
    cells = floor.cells[np.random.default_rng(0).permutation(claimed)[:CELLS_TESTED]]
    unseen = _unseen(scenario.map, routes, cells, floor.within) if len(cells) else cells
    if len(unseen) > 1 + MOST_IN_DOUBT * len(cells):
        raise InvalidPlanError(
            f"share_seen is {stated:.4g}, but {len(unseen)} of {len(cells)} cells that it counts "
            f"are not seen, such as that at ({unseen[0, 0]:.2f}, {unseen[0, 1]:.2f})"
        )


def _unseen(grid: OccupancyMap | None, routes: list[Route], cells: Floats, within: float) -> Floats:
    """Return the cells that no place on the routes sees. The nearest place sees most."""
    looks = []
    for stops in (route.stops for route in routes):
        corners = np.vstack([stops.places, stops.places[-1] + stops.steps[-1]])
        line = shapely.remove_repeated_points(shapely.linestrings(corners))
        if line.length:
            line = shapely.segmentize(line, min(within / LOOKS_IN_RANGE, 0.1 if grid else within))
        looks.append(shapely.get_coordinates(line))
    places = np.vstack(looks)
    apart, nearest = KDTree(places).query(cells)
    seen = _are_seen(grid, places[nearest], cells, np.zeros(len(cells))) & (apart <= within)
    for stride in (32, 8, 1):
        cells, some = cells[~seen], places[::stride]
        pairs = KDTree(some).sparse_distance_matrix(KDTree(cells), within, output_type="ndarray")
        clear = _are_seen(grid, some[pairs["i"]], cells[pairs["j"]], np.zeros(len(pairs)))
        seen = np.bincount(pairs["j"][clear], minlength=len(cells)) > 0
    return np.asarray(cells[~seen])
