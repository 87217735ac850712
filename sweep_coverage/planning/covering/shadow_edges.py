"""Candidate posts on the edges of what walls hide.

Seen from a point, a wall's corner casts a shadow. A post keeps the point in sight if it is the
tolerance away from that shadow, so the edges of the widened shadows bound the subareas, as the
circles do. The candidates are where they cross one another and the circles, and the robots' feet.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering.linear_sensing import SensorModel
from sweep_coverage.site.wide_sight import corner_tree, sees_from_disc, wall_outline

ASIDE = 1e-4
"""Metres by which an edge lies on the lit side, so that rounding cannot put a post in shadow."""
CORNERS_A_LOCATION = 20
"""Pairs of a point and a corner that are examined, for each location that there is room for."""
LOCATIONS_AN_EDGE = 6
PROBES = np.linspace(0.0, 1.0, 7)
"""Where along an edge it is tried whether a robot can stand there and see the point."""


@dataclass(frozen=True)
class ShadowEdges:
    """Segments, each with the index of the point whose sight it bounds."""

    points: Integers
    starts: Floats
    runs: Floats

    def at(self, edges: Integers, shares: Floats) -> Floats:
        return np.asarray(self.starts[edges] + shares[:, None] * self.runs[edges])

    def only(self, edges: Integers) -> ShadowEdges:
        return ShadowEdges(self.points[edges], self.starts[edges], self.runs[edges])


def shadow_locations(model: SensorModel, starts: Floats, count: int) -> Floats:
    """Return at most ``count`` free locations on shadow edges, for robots with these starts."""
    if model.site.map is None or model.sensing.through_walls:
        return np.empty((0, 2))
    edges = _edges(model, CORNERS_A_LOCATION * count)
    edges = edges.only(_spread(len(edges.points), count))
    edges = _usable_parts(model, edges)
    edges = edges.only(_spread(len(edges.points), count // LOCATIONS_AN_EDGE))
    lines = shapely.STRtree(
        shapely.linestrings(np.stack([edges.starts, edges.starts + edges.runs], axis=1))
    )
    found = [
        _crossings(edges, lines),
        _on_circles(model, edges, lines, count),
        _feet(edges, starts[_spread(len(starts), 4 * LOCATIONS_AN_EDGE)]),
    ]
    locations = []
    for edge, shares in found:
        tried = np.flatnonzero((shares >= 0) & (shares <= 1))
        tried = tried[_spread(len(tried), count)]
        places = edges.at(edge[tried], shares[tried])
        locations.append(places[_usable(model, places, edges.points[edge[tried]])])
    every = np.vstack(locations)
    return every[_spread(len(every), count)]


def _edges(model: SensorModel, most_pairs: int) -> ShadowEdges:
    """Return an edge from each corner that a point's sight grazes, to the end of the range."""
    grid, reach = model.site.map, model.sensing.range
    assert grid is not None
    sample = model.targets[_spread(len(model.targets), 100)]
    corners_each = corner_tree(grid).query_ball_point(sample, reach, return_length=True).mean()
    points = _spread(len(model.targets), 1 + int(most_pairs / max(corners_each, 1)))
    near = cKDTree(model.targets[points]).sparse_distance_matrix(
        corner_tree(grid), reach, output_type="ndarray"
    )
    near = np.sort(near[near["v"] > ASIDE], order=["i", "j"])
    points, corners = points[near["i"]], wall_outline(grid).corners[near["j"]]
    ahead = (corners[:, :2] - model.targets[points]) / near["v"][:, None]
    left = ahead[:, ::-1] * (-1.0, 1.0)
    outward = corners[:, 2] + corners[:, 3] / 2
    leaning = left[:, 0] * np.cos(outward) + left[:, 1] * np.sin(outward)
    lit_side = np.sign(leaning)[:, None] * left
    grazed = np.flatnonzero(np.abs(leaning) >= np.sin(corners[:, 3] / 2) - 1e-9)
    beside = corners[grazed, :2] + ASIDE * lit_side[grazed]
    grazed = grazed[model.site.sees(beside, model.targets[points[grazed]])]
    starts = corners[:, :2] + (model.tolerance + ASIDE) * lit_side
    return ShadowEdges(points, starts, ahead * (reach - near["v"])[:, None]).only(grazed)


def _usable_parts(model: SensorModel, edges: ShadowEdges) -> ShadowEdges:
    """Drop the edges that are of no use, and cut the others where they run into a wall."""
    edge = np.repeat(np.arange(len(edges.points)), len(PROBES))
    shares = np.tile(PROBES, len(edges.points))
    usable = _usable(model, edges.at(edge, shares), edges.points[edge])
    ends = np.zeros(len(edges.points))
    np.maximum.at(ends, edge[usable], np.minimum(shares[usable] + PROBES[1], 1.0))
    cut = ShadowEdges(edges.points, edges.starts, edges.runs * ends[:, None])
    return cut.only(np.flatnonzero(cut.runs.any(axis=1)))


def _usable(model: SensorModel, places: Floats, points: Integers) -> Integers:
    free = np.flatnonzero(model.site.is_free(places))
    targets = model.targets[points[free]]
    return free[sees_from_disc(model.site, places[free], targets, model.tolerance)]


def _crossings(edges: ShadowEdges, lines: shapely.STRtree) -> tuple[Integers, Floats]:
    """Return an edge, and the share of its length, for each crossing of two."""
    pairs = lines.query(lines.geometries)
    one, other = pairs[:, pairs[0] < pairs[1]]
    normals = edges.runs[other, ::-1] * (-1.0, 1.0)
    closing = (edges.runs[one] * normals).sum(axis=1)
    crosses = np.abs(closing) > 1e-9
    one, other, normals, closing = one[crosses], other[crosses], normals[crosses], closing[crosses]
    shares = ((edges.starts[other] - edges.starts[one]) * normals).sum(axis=1) / closing
    along_other = ((edges.at(one, shares) - edges.starts[other]) * edges.runs[other]).sum(axis=1)
    meet = (along_other >= 0) & (along_other <= (edges.runs[other] ** 2).sum(axis=1))
    return one[meet], shares[meet]


def _on_circles(
    model: SensorModel, edges: ShadowEdges, lines: shapely.STRtree, count: int
) -> tuple[Integers, Floats]:
    """Return the same for each crossing with a circle round a point that is in sight there."""
    most_centres = 1 + CORNERS_A_LOCATION * count // max(len(edges.points), 1)
    centres = model.targets[_spread(len(model.targets), most_centres)]
    centre, edge = lines.query(shapely.points(centres), "dwithin", max(model.radii()))
    offsets, squared = centres[centre] - edges.starts[edge], (edges.runs[edge] ** 2).sum(axis=1)
    abreast = (offsets * edges.runs[edge]).sum(axis=1) / squared
    room = abreast**2 + (np.square(model.radii())[:, None] - (offsets**2).sum(axis=1)) / squared
    pair = np.nonzero(room >= 0)[1]
    half_chords = np.sqrt(room[room >= 0])
    shares = np.concatenate([abreast[pair] - half_chords, abreast[pair] + half_chords])
    pair = np.tile(pair, 2)
    kept = np.flatnonzero((shares >= 0) & (shares <= 1))
    places = edges.at(edge[pair[kept]], shares[kept])
    kept = kept[model.site.sees(places, centres[centre[pair[kept]]])]
    return edge[pair[kept]], shares[kept]


def _feet(edges: ShadowEdges, starts: Floats) -> tuple[Integers, Floats]:
    """Return the same for the nearest place to each start on each edge."""
    along = ((starts[:, None] - edges.starts) * edges.runs).sum(axis=2)
    shares = along / (edges.runs**2).sum(axis=1)
    return np.tile(np.arange(len(edges.points)), len(starts)), shares.ravel()


def _spread(total: int, most: int) -> Integers:
    """Return at most so many evenly spread indices."""
    return np.linspace(0, total - 1, min(total, most)).round().astype(np.int64)
