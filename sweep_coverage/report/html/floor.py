"""An area's part of the report: its heat map, and the parts that the replay colours."""

from __future__ import annotations

from typing import Any

import numpy as np
from PIL import Image

from sweep_coverage.fleet.station.floor_watch import stretch_of
from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.model.task import TASKS
from sweep_coverage.report.heat import ON_TIME_BANDS, UNSEEN, WAIT_COLOURS, HeatScale, heat_of_run
from sweep_coverage.report.html.history import History
from sweep_coverage.report.html.scene import placed_image


def floor_section(history: History, ledger: Ledger, duration: float) -> dict[str, Any] | None:
    """Return None where the run has no record of a floor."""
    if ledger.floor is None:
        return None
    floor, scenario, first = ledger.floor.floor, ledger.scenario, history.plans[0][1]
    heat = heat_of_run(scenario, first, ledger.floor, duration)
    scale, revisits = HeatScale.of(scenario, first.longest_wait), TASKS[scenario.task].revisits
    never = heat.bands == len(WAIT_COLOURS)
    late = (heat.bands >= ON_TIME_BANDS) & (heat.bands < len(WAIT_COLOURS))
    remarks = [
        f"{words}: {stretch_of(floor, cells)}."
        for words, cells in (("Late at some time", late), ("Promised and never seen", never))
        if cells.any()
    ]
    rows = {name: row + 1 for row, name in enumerate(history.points)}
    numbers = floor.image(np.array([rows[name] for name in floor.names])[floor.parts], 0)
    digits = np.dstack([numbers >> shift & 255 for shift in (0, 8, 16)]).astype(np.uint8)
    waits = scale.legend if revisits else ((WAIT_COLOURS[2], "seen"),)
    return {
        "title": "The floor's longest waits" if revisits else "When the floor was first seen",
        "note": " ".join(["Measured from the poses that the robots reported.", *remarks]),
        "image": placed_image(floor.grid, heat.image()),
        "legend": heat.legend,
        "parts": placed_image(floor.grid, Image.fromarray(digits)),
        "edges": scale.edges if revisits else [],
        "partLegend": (*waits, (UNSEEN, "not yet seen")),
    }
