"""An area's waits as a heat map, in the same bands for the report, the console and RViz."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from sweep_coverage.fleet.station.ledger.floor_waits import FloorWaits
from sweep_coverage.fleet.station.snapshot import Snapshot
from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.report.limits import DUE, overdue_after
from sweep_coverage.report.shapes import indexed_image
from sweep_coverage.site.floor import Floor

WAIT_COLOURS = ("#f0f8e6", "#d4edca", "#b0dcc0", "#8cc8bc", "#e8742c", "#a81c2c")
"""From just seen to long overdue. Each is darker than the last, and only the late are warm."""
UNSEEN, LEFT_OUT, GLIMPSED = "#9a7fd6", "#66717c", "#c9bfae"
ON_TIME_BANDS = 4


@dataclass(frozen=True, eq=False)
class Heat:
    floor: Floor
    bands: NDArray[np.uint8]
    """For each cell, its place in ``legend``."""
    legend: tuple[tuple[str, str], ...]
    """A colour and its meaning."""

    def grid(self) -> NDArray[np.uint8]:
        """Return one more than each cell's band, laid out as ``floor.grid``, and 0 elsewhere."""
        return self.floor.image(self.bands + 1, 0)

    def image(self) -> Image.Image:
        """Return a pixel for each cell, clear off the floor. The first row is the lowest."""
        image = indexed_image(self.grid(), ["#ffffff", *(colour for colour, _ in self.legend)])
        image.info["transparency"] = 0
        return image


@dataclass(frozen=True, slots=True)
class HeatScale:
    """What the floor's waits are held against: a limit that the user stated, or else the plan."""

    limit: float
    is_stated: bool

    @classmethod
    def of(cls, scenario: Scenario, planned: float) -> HeatScale:
        stated = scenario.limit_of(scenario.floor.points[0]) if scenario.floor else None
        return cls(stated or max(planned, 1.0), bool(stated))

    @property
    def late_after(self) -> float:
        return overdue_after(self.limit, is_stated=self.is_stated)

    @property
    def edges(self) -> list[float]:
        """The seconds at which each band ends, but for the last."""
        return [
            *(self.limit * share for share in (0.25, 0.5, DUE)),
            self.late_after,
            2 * self.limit,
        ]

    @property
    def legend(self) -> tuple[tuple[str, str], ...]:
        *on_time, late, long = (f"{edge:,.0f} s" for edge in self.edges)
        words = [*(f"to {edge}" for edge in (*on_time, late)), f"late, to {long}", f"over {long}"]
        return tuple(zip(WAIT_COLOURS, words, strict=True))

    def heat(self, floor: Floor, waits: Floats, promised: Flags, unseen: str) -> Heat:
        """A wait of NaN is that of a cell which has not been seen."""
        bands = np.searchsorted(self.edges, waits).astype(np.uint8)
        is_unseen, first = np.isnan(waits), len(WAIT_COLOURS)
        bands[~promised & (bands >= ON_TIME_BANDS)] = first + 2
        bands[is_unseen] = np.where(promised[is_unseen], first, first + 1)
        others = ((UNSEEN, unseen), (LEFT_OUT, "left unseen"), (GLIMPSED, "by chance"))
        return Heat(floor, bands, (*self.legend, *others))


def scale_now(snapshot: Snapshot) -> HeatScale:
    """Return the scale of a running fleet's area, by what was promised to it."""
    names = snapshot.floor.floor.names if snapshot.floor else ()
    return HeatScale.of(snapshot.scenario, snapshot.limits.get(names[0], 0.0) if names else 0.0)


def heat_now(snapshot: Snapshot) -> Heat | None:
    """Return how long each cell has waited or, in a sweep, whether it has been seen."""
    if (view := snapshot.floor) is None:
        return None
    if TASKS[snapshot.scenario.task].revisits:
        return scale_now(snapshot).heat(view.floor, view.waits, view.promised, "not yet seen")
    bands = np.where(np.isfinite(view.waits), 0, np.where(view.promised, 1, 2)).astype(np.uint8)
    legend = ((WAIT_COLOURS[2], "seen"), (UNSEEN, "not yet seen"), (LEFT_OUT, "left unseen"))
    return Heat(view.floor, bands, legend)


def heat_of_run(scenario: Scenario, first: Plan, waits: FloorWaits, time: float) -> Heat:
    """Return each cell's longest wait in a run."""
    longest, promised = waits.longest_waits(time)
    is_promised = np.isfinite(promised) | waits.promised
    scale = HeatScale.of(scenario, first.longest_wait)
    values = np.where(np.isfinite(promised), promised, longest)
    return scale.heat(waits.floor, values, is_promised, "never seen")
