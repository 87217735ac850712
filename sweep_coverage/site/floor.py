"""An area's floor, cell by cell, and how much of it is seen."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from sweep_coverage.model.area import DividedArea
from sweep_coverage.model.geometry import Flags, Floats, Integers, Position
from sweep_coverage.model.mission import Mission
from sweep_coverage.model.motion import stop_indices
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.site.map_geometry import MapGeometry
from sweep_coverage.site.roadmap_kernel import Barriers

LOOKS_IN_RANGE = 32
"""A route is looked from so many times in each ``within`` of its length."""
LONGEST_STRIDE = 0.25
"""But on a map at least every so many metres, for what shows only through a door."""
PAIRS_AT_A_TIME = 1_000_000

Run = tuple[Position, Position]


@dataclass(frozen=True, eq=False)
class Floor(DividedArea):
    """The cells of an area. They are numbered row by row, from the bottom."""

    within: float
    grid: OccupancyMap
    """A map whose free cells are the floor's. It gives an ``image`` its place."""
    walls: OccupancyMap | None
    samples: Integers
    """The cells that a planner may use. Each stands for an equal share of the floor."""

    @property
    def cell_size(self) -> float:
        return self.grid.resolution

    @property
    def square_metres(self) -> float:
        return len(self.cells) * self.cell_size**2

    @cached_property
    def cells(self) -> Floats:
        """The centre of each cell."""
        return cell_centres(self.grid)

    @cached_property
    def parts(self) -> Integers:
        """For each cell, the index in ``names`` of the nearest area point by way of the floor."""
        places = np.array([point.position for point in self.points])
        columns, rows = np.floor(self.grid.to_grid(places)).astype(int).T
        sources = self._numbers[rows, columns]
        *_, nearest = dijkstra(
            self._neighbours(), False, sources, return_predecessors=True, min_only=True
        )
        part_of = np.zeros(len(self.cells), dtype=np.int64)
        part_of[sources] = np.arange(len(sources))
        parts, cut_off = part_of[np.maximum(nearest, 0)], nearest < 0
        parts[cut_off] = cKDTree(places).query(self.cells[cut_off])[1]
        return parts

    def image(self, values: ArrayLike, blank: Any = np.nan) -> NDArray[Any]:
        """Lay out a value for each cell as ``grid.cells`` is, with ``blank`` off the floor."""
        given = np.asarray(values)
        shape = (*self.grid.cells.shape, *given.shape[1:])
        image = np.full(shape, blank, dtype=np.result_type(given, np.min_scalar_type(blank)))
        image[self._numbers >= 0] = given
        return image

    def seen_from(self, position: ArrayLike) -> Integers:
        """Return the cells that are in range and sight of a position."""
        place = np.asarray(position, dtype=float)
        return self._seen_among(place, self._round(place))

    def seen_along(self, missions: Iterable[Mission]) -> Flags:
        """Return whether each cell is seen from anywhere on the routes, leaving out approaches."""
        routes = {(id(at.waypoints), at.loop): at for at in missions if at.waypoints}
        runs = {run: None for mission in routes.values() for run in _runs(mission)}
        return _seen_along(self, tuple(runs)).copy()

    def judged(self, scenario: Scenario) -> Flags:
        """Return which cells a share is judged on: no sample, and no part that has been dropped."""
        names = {point.name for point in scenario.points}
        kept = np.array([name in names for name in self.names])
        judged = np.ones(len(self.cells), dtype=bool) if kept.all() else kept[self.parts]
        if len(self.samples) < len(self.cells):
            judged[self.samples] = False
        return judged

    @cached_property
    def _numbers(self) -> Integers:
        """The number of the cell at each row and column, or -1."""
        numbers = np.full(self.grid.cells.shape, -1, dtype=np.int64)
        numbers[~self.grid.blocked] = np.arange(len(self.cells))
        return numbers

    def _round(self, place: Floats) -> Integers:
        """Return the cells of the square that holds all in range of a place."""
        middle, reach = self.grid.to_grid(place), self.within / self.cell_size
        west, south = np.maximum(middle - reach, 0).astype(int)
        east, north = np.maximum(middle + reach + 1, 0).astype(int)
        square = self._numbers[south:north, west:east]
        return np.asarray(square[square >= 0])

    def _seen_among(self, place: Floats, cells: Integers) -> Integers:
        east, north = (self.cells.take(cells, axis=0) - place).T
        cells = cells[east * east + north * north <= self.within**2]
        ends = self.cells.take(cells, axis=0)
        return cells[are_in_sight(self.walls, np.tile(place, (len(ends), 1)), ends)]

    def _neighbours(self) -> coo_matrix:
        """Return the steps from each cell to those round it, one way, with no wall between."""
        framed = np.pad(self._numbers, 1, constant_values=-1)
        rows, columns = np.nonzero(framed >= 0)
        steps = ((0, 1), (1, -1), (1, 0), (1, 1))
        others = np.column_stack([framed[rows + up, columns + right] for up, right in steps])
        cells, step = np.nonzero(others >= 0)
        others, metres = others[cells, step], np.hypot(*np.transpose(steps))[step]
        clear = are_in_sight(self.walls, self.cells[cells], self.cells[others])
        return coo_matrix((metres[clear], (cells[clear], others[clear])), (len(rows), len(rows)))


def floor_of(scenario: Scenario) -> Floor | None:
    """Return the floor of a scenario's area, as it was when the area points were added."""
    return scenario.floor if isinstance(scenario.floor, Floor) else None


def share_seen(scenario: Scenario, missions: Iterable[Mission]) -> float:
    """Return how much of the floor some missions see, judged on cells that no planner sampled."""
    floor = floor_of(scenario)
    if floor is None or not (judged := floor.judged(scenario)).any():
        return 1.0
    return float(floor.seen_along(missions)[judged].mean())


def cell_centres(grid: OccupancyMap) -> Floats:
    """Return the centres of a map's free cells, row by row."""
    rows, columns = np.nonzero(~grid.blocked)
    return grid.to_world(np.column_stack([columns, rows]) + 0.5)


def are_in_sight(walls: OccupancyMap | None, starts: Floats, ends: Floats) -> Flags:
    """``Site.sees``, made quicker for ends that are known to be in free cells."""
    if walls is None:
        return np.ones(len(starts), dtype=bool)
    return _sight_barriers(walls).are_clear(starts, ends)


@lru_cache(maxsize=4)
def _sight_barriers(walls: OccupancyMap) -> Barriers:
    return MapGeometry(walls, None, 0.0).sight_barriers


def _runs(mission: Mission) -> list[Run]:
    indices = stop_indices(mission.waypoints, loop=mission.loop)
    stops = [mission.waypoints[index].position for index in indices]
    return list(zip(stops, [*stops[1:], stops[0 if mission.loop else -1]], strict=True))


@lru_cache(maxsize=4)
def _seen_along(floor: Floor, runs: tuple[Run, ...]) -> Flags:
    """A few looks see most of the floor, so that the many others need try only what is left."""
    seen = np.zeros(len(floor.cells), dtype=bool)
    if not runs:
        return seen
    stride = floor.within / LOOKS_IN_RANGE
    if floor.walls is not None:
        stride = min(stride, LONGEST_STRIDE)
    looks = np.vstack(
        [
            np.linspace(start, end, 1 + int(np.hypot(*(end - start)) / stride), endpoint=False)
            for start, end in np.array(runs)
        ]
    )
    for place in looks[:: LOOKS_IN_RANGE // 2]:
        cells = floor._round(place)
        seen[floor._seen_among(place, cells[~seen[cells]])] = True
    for places in (looks[2::4], np.delete(looks, slice(2, None, 4), axis=0)):
        left, tree = np.flatnonzero(~seen), cKDTree(places)
        batches = 1 + int(len(left) * min(len(places), 8 * floor.within / stride) / PAIRS_AT_A_TIME)
        for cells in np.array_split(left, batches):
            ends = floor.cells[cells]
            pairs = tree.sparse_distance_matrix(cKDTree(ends), floor.within, output_type="ndarray")
            clear = are_in_sight(floor.walls, places[pairs["i"]], ends[pairs["j"]])
            seen[cells[pairs["j"][clear]]] = True
    return seen
