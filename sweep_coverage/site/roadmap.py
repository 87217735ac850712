"""Any-angle shortest paths: a graph of the runs that are tangent to two obstacles' corners."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.site.outline import ROUNDING_EXCESS, SECTOR_ANGLE, SECTORS
from sweep_coverage.site.path_kernel import PathTree, Tracer
from sweep_coverage.site.paths import Paths
from sweep_coverage.site.roadmap_kernel import Barriers
from sweep_coverage.site.tangent_kernel import TangentFinder

STRETCH = 0.015
"""How much longer than the true shortest a path may become to have fewer corners."""
BENDS_A_PATCH = 24
BENDS_A_BATCH = 1000
PLACES_A_BATCH = 200
PAIRS_A_BATCH = 4000

Result = TypeVar("Result")


@dataclass(frozen=True)
class Roadmap:
    """The bends round a site's corners, and the clear runs between them.

    Bends that lie close together in one sector form a patch: see ``TangentFinder``.
    """

    barriers: Barriers
    clearance: float
    bends: Floats
    patches: Floats
    patch_from: Integers
    links: NDArray[np.intc]

    @staticmethod
    def empty(barriers: Barriers, clearance: float) -> Roadmap:
        patch_from, links = np.zeros(1, dtype=np.longlong), np.empty((0, 2), dtype=np.intc)
        return Roadmap(barriers, clearance, np.empty((0, 6)), np.empty((0, 7)), patch_from, links)

    def extended(
        self, barriers: Barriers, added: Barriers, bends: Floats, sectors: Integers
    ) -> Roadmap:
        """Return the roadmap once obstacles are added. ``barriers`` has both old and new."""
        known = len(self.bends)
        bends, patches, patch_ends = _in_patches(bends, sectors)
        grown = replace(
            self,
            barriers=barriers,
            bends=np.vstack([self.bends, bends]),
            patches=np.vstack([self.patches, patches]),
            patch_from=np.concatenate([self.patch_from, known + patch_ends]),
        )
        links = _in_parallel(
            lambda batch: grown._finder().links(known + batch.start, known + batch.stop),
            len(bends),
            BENDS_A_BATCH,
        )
        kept = self.links.compress(added.are_clear(*self._link_ends), axis=0)
        return replace(grown, links=np.vstack([kept, *links]))

    def paths(
        self,
        places: Floats,
        pairs: Integers,
        corner_cost: float,
        summary: Callable[[Paths, slice], Result],
        limits: ArrayLike = np.inf,
    ) -> list[Result]:
        """Summarise the paths between pairs of places, a slice of the pairs at a time.

        Pairs with the same start are best kept together. A path that bends is found only if it
        is under its limit in metres, which makes the search a local one.
        """
        pairs = np.ascontiguousarray(pairs, dtype=np.longlong)
        limits = np.full(len(pairs), limits, dtype=float)
        reaches = np.zeros(len(places))
        for ends in pairs.T:
            np.maximum.at(reaches, ends, limits)
        seen = _in_parallel(
            lambda batch: self._finder().views(places[batch], reaches[batch]),
            len(places),
            PLACES_A_BATCH,
        )
        views = np.concatenate([view for view, _ in seen])
        view_from = np.concatenate([[0], *(counts for _, counts in seen)]).cumsum(dtype=np.longlong)
        graph = self._graph
        rounding = ROUNDING_EXCESS * self.clearance * SECTOR_ANGLE

        def traced(batch: slice) -> Result:
            tree = PathTree(self.bends, graph.indptr, graph.indices, graph.data)
            tracer = Tracer(self.barriers, tree, corner_cost, STRETCH, rounding)
            found = tracer.trace(places, view_from, views, pairs[batch], limits[batch])
            return summary(Paths(*found), batch)

        return _in_parallel(traced, len(pairs), PAIRS_A_BATCH)

    def _finder(self) -> TangentFinder:
        return TangentFinder(self.barriers, self.bends, self.patches, self.patch_from)

    @cached_property
    def _link_ends(self) -> tuple[Floats, Floats]:
        places = np.ascontiguousarray(self.bends[:, :2])
        return places.take(self.links[:, 0], axis=0), places.take(self.links[:, 1], axis=0)

    @cached_property
    def _graph(self) -> csr_matrix:
        lengths = np.hypot(*np.subtract(*self._link_ends).T)
        both_ways = np.vstack([self.links, self.links[:, ::-1]])
        return csr_matrix((np.tile(lengths, 2), tuple(both_ways.T)), shape=(len(self.bends),) * 2)


def _in_patches(bends: Floats, sectors: Integers) -> tuple[Floats, Floats, Integers]:
    """Return the bends in the order of their patches, the patches, and where each one ends."""
    if not len(bends):
        return bends, np.empty((0, 7)), np.empty(0, dtype=np.longlong)
    order = KDTree(bends[:, :2]).indices
    order = order[np.argsort(sectors[order], kind="stable")]
    bends, sectors = bends[order], sectors[order]
    ranks = np.arange(len(bends)) - np.searchsorted(sectors, np.arange(SECTORS))[sectors]
    firsts = np.flatnonzero(ranks % BENDS_A_PATCH == 0)
    low, high = (extreme.reduceat(bends[:, :2], firsts) for extreme in (np.minimum, np.maximum))
    angles = (sectors[firsts, None] + (0, 1)) * SECTOR_ANGLE
    normals = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(-1, 4)
    patches = np.column_stack([(low + high) / 2, normals, np.hypot(*(high - low).T) / 2])
    return bends, patches, np.append(firsts[1:], len(bends)).astype(np.longlong)


def _in_parallel(work: Callable[[slice], Result], count: int, size: int) -> list[Result]:
    """Do the work on each slice of a range, of which there is at least one."""
    batches = [slice(*ends) for ends in pairwise([*range(0, count or 1, size), count])]
    if len(batches) == 1:
        return [work(batches[0])]
    with ThreadPoolExecutor(min(8, os.cpu_count() or 1)) as pool:
        return list(pool.map(work, batches))
