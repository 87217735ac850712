"""An area's heat map and its legend, as markers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from visualization_msgs.msg import Marker

from sweep_coverage.fleet.station.snapshot import Snapshot
from sweep_coverage.report.heat import Heat, heat_now
from sweep_coverage.ros.display.labels import text_pixels
from sweep_coverage.ros.display.pen import INK, Level, Pen, colour_of
from sweep_coverage.ros.display.view import BORDER_PIXELS, View

ROW_PIXELS = 2.5
"""Cells are drawn about this large, so that a fine floor costs no more than a coarse one."""
LEGEND_PIXELS, SWATCH_PIXELS, GAP_PIXELS = 13, 14, 6


class FloorHeat:
    """Each run of cells in one band is a broad stroke, which takes two vertices."""

    def __init__(self, pen: Pen, view: View) -> None:
        self._pen, self._view = pen, view

    def markers(self, snapshot: Snapshot) -> Iterator[Marker]:
        if (heat := heat_now(snapshot)) is not None:
            yield from self._runs(heat)
            yield from self._legend(heat)

    def _runs(self, heat: Heat) -> Iterator[Marker]:
        size, pixel = heat.floor.cell_size, self._view.pixel
        stride = max(1, round(ROW_PIXELS * pixel / size))
        bands = np.pad(heat.grid()[stride // 2 :: stride, stride // 2 :: stride], ((0, 0), (1, 1)))
        rows, columns = np.nonzero(bands[:, 1:] != bands[:, :-1])
        edges = heat.floor.grid.to_world(np.column_stack([columns, rows + 0.5]) * stride)
        begun = bands[rows, columns + 1]
        for band, (colour, _) in enumerate(heat.legend):
            if len(starts := np.flatnonzero(begun == band + 1)):
                ends = edges[np.column_stack([starts, starts + 1]).ravel()].tolist()
                width = stride * size / pixel
                yield self._pen.strokes(
                    "floor waits", ends, colour_of(colour), Level.FIELDS, width, index=band
                )

    def _legend(self, heat: Heat) -> Iterator[Marker]:
        window, pixel, pen = self._view.window, self._view.pixel, self._pen
        x, y = window.left + BORDER_PIXELS * pixel, window.bottom + BORDER_PIXELS * pixel / 2
        for index, (colour, words) in enumerate(heat.legend):
            ends = [(x, y), (x + SWATCH_PIXELS * pixel, y)]
            yield pen.strokes(
                "floor legend", ends, colour_of(colour), Level.PLATES, SWATCH_PIXELS, index=index
            )
            width = text_pixels(words, LEGEND_PIXELS)[0] * pixel
            x += (SWATCH_PIXELS + GAP_PIXELS) * pixel
            yield pen.text(
                "floor legend words", index, (x + width / 2, y), words, INK, LEGEND_PIXELS
            )
            x += width + 2 * GAP_PIXELS * pixel
