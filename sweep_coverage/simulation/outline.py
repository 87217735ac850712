"""A map's walls as straight edges, filed in a tree of boxes for rays and distances."""

from __future__ import annotations

import numpy as np

from sweep_coverage.model.geometry import Flags, Floats, Integers

EDGES_IN_A_LEAF = 12


def wall_edges(blocked: Flags) -> Floats:
    """Return each straight stretch between free and blocked cells, the map's rim included.

    A row is (left, bottom, right, top, facing), in cells. ``facing`` is 1 where the free side has
    the greater row or column, and -1 where it has the lesser.
    """
    padded = np.pad(blocked, 1, constant_values=True).view(np.int8)
    found = []
    for cells, order in ((padded, [0, 1, 2, 3, 4]), (padded.T, [1, 0, 3, 2, 4])):
        faces = cells[:-1] - cells[1:]
        lines, places = np.nonzero(faces[:, 1:] != faces[:, :-1])
        facing = faces[lines, places + 1]
        first = np.flatnonzero(facing)
        edges = (places[first], lines[first], places[first + 1], lines[first], facing[first])
        found.append(np.column_stack(edges)[:, order])
    return np.ascontiguousarray(np.concatenate(found), dtype=float)


def box_tree(edges: Floats) -> tuple[Floats, Integers]:
    """Sort the edges in place, and return each node's box and (first edge, end, first child).

    Node 0 is the root. A node's two children are neighbours, and a leaf's first child is 0.
    """
    nodes, boxes = [[0, len(edges), 0]], []
    for node in nodes:
        first, end, _ = node
        own = edges[first:end]
        boxes.append([*own[:, :2].min(axis=0, initial=1e9), *own[:, 2:4].max(axis=0, initial=0)])
        if len(own) > EDGES_IN_A_LEAF:
            middles = own[:, :2] + own[:, 2:4]
            own[:] = own[np.argsort(middles[:, np.ptp(middles, axis=0).argmax()], kind="stable")]
            node[2], half = len(nodes), (first + end) // 2
            nodes += [[first, half, 0], [half, end, 0]]
    return np.array(boxes), np.array(nodes, dtype=np.int64)
