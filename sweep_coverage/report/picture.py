"""Draw a plan on its site, and save the picture."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sweep_coverage.formats.files import write_atomically
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.report import layers, palette
from sweep_coverage.report.headline import bound_remark, share_text
from sweep_coverage.report.shapes import extent

if TYPE_CHECKING:
    from sweep_coverage.report.heat import Heat

FORMATS = ("png", "svg", "pdf")
WIDTH_INCHES = 11.0
MOST_IN_LEGEND = 12
TITLE_WIDTH = 110
STYLE: dict[Any, Any] = {"text.parse_math": False, "font.size": 9, "svg.fonttype": "none"}


def picture_format(path: Path) -> str:
    """Return the format that a file's name asks for."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in .{', .'.join(FORMATS)}")
    return kind


def save_picture(
    scenario: Scenario,
    plan: Plan,
    path: Path,
    trails: Mapping[str, Floats] | None = None,
    note: str = "",
    waits: Mapping[str, float] | None = None,
    heat: Heat | None = None,
) -> None:
    """Write a picture of a plan, with the (x, y) rows that each robot drove if they are given.

    Points with limits are judged by the longest ``waits`` that they had, or else by the plan's.
    An area shows the ``heat`` of a run, or else what the plan sees.
    """
    data = io.BytesIO()
    # Names are plain text, whatever dollar signs or scripts they hold.
    with matplotlib.rc_context(STYLE):
        figure = draw(scenario, plan, trails or {}, note, waits, heat)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            figure.savefig(data, format=picture_format(path), dpi=130, bbox_inches="tight")
    write_atomically(path, data.getvalue())


def draw(
    scenario: Scenario,
    plan: Plan,
    trails: Mapping[str, Floats],
    note: str,
    waits: Mapping[str, float] | None = None,
    heat: Heat | None = None,
) -> Figure:
    """Return the figure: the site and missions and, for a schedule, the shifts beneath."""
    low, high = extent(scenario, plan)
    height = float(np.clip(WIDTH_INCHES * (high - low)[1] / (high - low)[0], 3.0, 11.0))
    if TASKS[plan.task].works_shifts:
        shifts_height = float(np.clip(0.22 * len(plan.missions), 1.5, 5.0))
        figure = Figure((WIDTH_INCHES, height + shifts_height), layout="constrained")
        axes, shifts = figure.subplots(2, height_ratios=[height, shifts_height])
        layers.draw_shifts(shifts, plan)
    else:
        figure = Figure((WIDTH_INCHES, height))
        axes = figure.subplots()
    layers.draw_site(axes, scenario, plan, heat)
    layers.draw_missions(axes, scenario, plan, trails)
    layers.draw_sight_lines(axes, scenario, plan)
    layers.draw_points(axes, scenario, plan, waits)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal")
    axes.spines[:].set_color(palette.MUTED)
    _caption(axes, plan, note)
    _legend(axes, scenario, plan, heat)
    return figure


def _caption(axes: Axes, plan: Plan, note: str) -> None:
    objective = plan.objective
    title = (
        f"{plan.task.capitalize()} by {plan.algorithm}: {objective.name} "
        f"{objective.amount(plan.value)}, bound {objective.amount(plan.bound)}{bound_remark(plan)}"
    )
    if "share_seen" in plan.figures:
        title += f"; {share_text(plan.figures['share_seen'])} of the floor seen"
    if plan.sustained is not None:
        title += f"; {objective.amount(plan.sustained.value)} while robots take turns to charge"
    lines = (*textwrap.wrap(note[:1].upper() + note[1:], TITLE_WIDTH), title)
    axes.set_title("\n".join(lines), loc="left", fontsize=12)


def _legend(axes: Axes, scenario: Scenario, plan: Plan, heat: Heat | None) -> None:
    listed = plan.missions if len(plan.missions) <= MOST_IN_LEGEND else ()
    entries = [(at.robot, layers.robot_symbol(index)) for index, at in enumerate(listed)]
    if both := [*entries, *layers.view_symbols(scenario, plan, heat).items()]:
        axes.legend(
            [symbol for _, symbol in both],
            [f" {label}" for label, _ in both],
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
        )
