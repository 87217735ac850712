"""The layers of a picture: site, missions, points and shifts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D
from PIL.Image import Image

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.report import palette
from sweep_coverage.report.shapes import extent, field_of_view, map_image, mask_image, route_line
from sweep_coverage.report.views import FLOOR_NOT_SEEN, FLOOR_SEEN, floor_image, sight_lines
from sweep_coverage.site.floor import floor_of

if TYPE_CHECKING:
    from sweep_coverage.report.heat import Heat
from sweep_coverage.site.sensing import is_covered, joint_detection
from sweep_coverage.site.site import site_of

MOST_LABELS = 40
MOST_HEADINGS = 300
LABEL_WIDTH = 0.1
"""About, as a share of the picture's."""
HEADING_LENGTH = 17
"""In typographic points, whatever the size of the site."""
_SIGHT_LINE: dict[str, Any] = {"color": palette.INK, "linestyle": (0, (3, 1.5))}


def draw_site(axes: Axes, scenario: Scenario, plan: Plan, heat: Heat | None = None) -> None:
    if scenario.map is not None:
        _draw_cells(axes, scenario.map, map_image(scenario.map))
        axes.set_facecolor(palette.UNKNOWN)
    if (floor := heat.floor if heat else floor_of(scenario)) is not None:
        _draw_cells(axes, floor.grid, heat.image() if heat else floor_image(floor, plan.missions))
        if scenario.map is not None:
            # The floor's cells are coarser than the map's, and would eat into thin walls.
            walls = map_image(scenario.map)
            walls.info["transparency"] = 0
            _draw_cells(axes, scenario.map, walls)
    if scenario.keepout_mask is not None:
        _draw_cells(axes, scenario.keepout_mask, mask_image(scenario.keepout_mask))
    if scenario.area and scenario.area.polygon:
        outline = Polygon(scenario.area.polygon, fill=False, ec=palette.MUTED, ls="--", lw=1)
        axes.add_patch(outline)
    tint = to_rgba(palette.ZONE, palette.ZONE_OPACITY)
    for zone in scenario.keepout:
        axes.add_patch(Polygon(zone, facecolor=tint, edgecolor=palette.ZONE, linewidth=0.8))
    if scenario.path is not None:
        axes.plot(*np.array(scenario.path.line).T, color=palette.INK, linewidth=1, zorder=3)
    for charger in scenario.chargers:
        axes.plot(charger.x, charger.y, "P", color=palette.INK, markersize=9, zorder=4)
        _draw_heading(axes, (charger.x, charger.y), charger.yaw)


def draw_missions(axes: Axes, scenario: Scenario, plan: Plan, trails: Mapping[str, Floats]) -> None:
    """Draw each route, the way to it, and the robot at its start or its post."""
    width = 1.8 if len(plan.points) <= 1000 else 0.5
    size = 9 if len(plan.missions) <= 30 else 4
    drawn: set[bytes] = set()
    for index, mission in enumerate(plan.missions):
        colour = palette.robot_colour(index)
        route = route_line(mission)
        if route.tobytes() not in drawn:
            drawn.add(route.tobytes())
            axes.plot(*route.T, color=colour, linewidth=width, solid_joinstyle="round", zorder=2)
        if mission.robot in trails:
            axes.plot(*trails[mission.robot].T, color=colour, linewidth=0.7, alpha=0.7, zorder=2)
        here = route[0] if TASKS[plan.task].visits else route[-1]
        if mission.approach:
            approach = np.array([way.position for way in mission.approach])
            axes.plot(*approach.T, color=colour, linewidth=1, linestyle=":", zorder=2)
            here = approach[-1]
        elif mission.loop:
            here = _place_at_phase(mission, route)
        symbol = robot_symbol(index)
        symbol.set(data=here[:, None], markersize=size, zorder=5)
        axes.add_line(symbol)
        if mission.covers:
            fill, edge = to_rgba(colour, 0.12), to_rgba(colour, 0.5)
            axes.add_patch(Polygon(field_of_view(scenario, here), fc=fill, ec=edge, lw=0.6))


def draw_sight_lines(axes: Axes, scenario: Scenario, plan: Plan) -> None:
    """Draw a line from the place of each visit from a distance to its point."""
    lines = sight_lines(scenario, plan.missions)
    width = 0.9 if len(lines) <= MOST_HEADINGS else 0.3
    axes.add_collection(LineCollection(list(lines), linewidths=width, zorder=3, **_SIGHT_LINE))


def view_symbols(scenario: Scenario, plan: Plan, heat: Heat | None = None) -> dict[str, Artist]:
    """Return the legend's entries for sight lines and the floor, where there are any."""
    symbols: dict[str, Artist] = {}
    if len(sight_lines(scenario, plan.missions)):
        symbols["line of sight"] = Line2D([], [], linewidth=0.9, **_SIGHT_LINE)
    if heat is not None:
        symbols |= {f"floor: {words}": Patch(facecolor=colour) for colour, words in heat.legend}
    elif floor_of(scenario) is not None:
        symbols["floor seen"] = Patch(facecolor=FLOOR_SEEN, edgecolor=palette.MUTED, linewidth=0.5)
        symbols["floor not seen"] = Patch(facecolor=FLOOR_NOT_SEEN)
    return symbols


def robot_symbol(index: int) -> Line2D:
    colour = palette.robot_colour(index)
    return Line2D([], [], marker="o", linestyle="", markersize=9, color=colour, mec="white")


def draw_points(
    axes: Axes, scenario: Scenario, plan: Plan, waits: Mapping[str, float] | None
) -> None:
    """Draw the points, as red crosses where they go unwatched or wait longer than their limits.

    An area point is drawn only as such a cross.
    """
    places = np.array([point.position for point in plan.points])
    is_given = np.array([not scenario.is_area_point(point) for point in plan.points])
    given = list(compress(plan.points, is_given))
    watched = np.ones(len(places), dtype=bool)
    if TASKS[plan.task].weighs_points and scenario.sensing is not None:
        posts = np.array([m.waypoints[-1].position for m in plan.missions]).reshape(-1, 2)
        chances = joint_detection(
            site_of(scenario), scenario.sensing, posts, places, plan.tolerance
        )
        watched = is_covered(scenario.sensing, chances)
    labels = [point.name for point in plan.points]
    if scenario.has_limits:
        waits = plan.promised_waits if waits is None else waits
        for index, point in enumerate(plan.points):
            wait, limit = waits.get(point.name), scenario.limit_of(point) or math.inf
            watched[index] = wait is None or wait <= limit + 1e-6
            if wait is not None and (plan.has_own_limits or not watched[index]):
                labels[index] += f"\n{wait:,.0f} of {limit:,.0f} s"
    for point in given if len(given) <= MOST_HEADINGS and TASKS[plan.task].visits else ():
        if not point.within:
            _draw_heading(axes, point.position, point.yaw)
    area = 8 if scenario.path else float(np.clip(2000 / max(len(given), 1), 0.05, 20))
    (xs, ys), dots = places.T, watched & is_given
    axes.scatter(xs[dots], ys[dots], area, color=palette.INK, linewidths=0, zorder=4)
    axes.scatter(xs[~watched], ys[~watched], 1.5 * area, color=palette.ZONE, marker="x", zorder=4)
    if len(given) <= MOST_LABELS and scenario.path is None:
        sides = _label_sides(given, width=float(np.ptp(extent(scenario, plan), axis=0)[0]))
        for point, label, is_fine, is_below in zip(
            given, compress(labels, is_given), watched[is_given], sides, strict=True
        ):
            axes.annotate(
                label,
                point.position,
                xytext=(0, -6 if is_below else 5),
                va="top" if is_below else "baseline",
                textcoords="offset points",
                ha="center",
                fontsize=7.5,
                color=palette.INK if is_fine else palette.ZONE,
                path_effects=[withStroke(linewidth=2, foreground="white")],
                zorder=6,
            )


def draw_shifts(axes: Axes, plan: Plan) -> None:
    for index, mission in enumerate(plan.missions):
        spans = [(wake, sleep - wake) for wake, sleep in mission.awake]
        axes.broken_barh(spans, (index - 0.4, 0.8), color=palette.robot_colour(index))
    if len(plan.missions) <= MOST_LABELS:
        axes.set_yticks(range(len(plan.missions)), [m.robot for m in plan.missions], fontsize=7)
    axes.set(xlabel="awake (s)", ylabel="robot", xlim=(0, plan.value or 1))
    axes.invert_yaxis()
    axes.spines[:].set_color(palette.MUTED)


def _label_sides(points: Sequence[Point], width: float) -> list[bool]:
    """Say which labels go below their points, to keep off an arrow or a neighbour's label."""
    below: list[bool] = []
    for point in points:
        taken = [
            side
            for other, side in zip(points, below, strict=False)
            if abs(other.x - point.x) < LABEL_WIDTH * width
            and abs(other.y - point.y) < LABEL_WIDTH * width / 4
        ]
        below.append(math.sin(point.yaw or 0.0) > 0.5 or (False in taken and True not in taken))
    return below


def _draw_heading(axes: Axes, place: Position, yaw: float | None) -> None:
    if yaw is not None:
        tip = (HEADING_LENGTH * math.cos(yaw), HEADING_LENGTH * math.sin(yaw))
        arrow = {"arrowstyle": "<|-", "color": palette.INK, "shrinkA": 0, "shrinkB": 0, "lw": 1}
        axes.annotate("", place, tip, textcoords="offset points", arrowprops=arrow, zorder=6)


def _draw_cells(axes: Axes, grid: OccupancyMap, image: Image) -> None:
    frame = Affine2D().scale(grid.resolution).rotate(grid.origin.yaw)
    axes.imshow(
        np.asarray(image.convert("RGBA")),
        origin="lower",
        extent=(0, image.width, 0, image.height),
        transform=frame.translate(*grid.origin.position) + axes.transData,
    )


def _place_at_phase(mission: Mission, route: Floats) -> Floats:
    """Return roughly where a robot is at time zero, taking it to drive evenly."""
    lap = timetable(mission.waypoints, Motion.of(mission), loop=True)
    moments = [*lap.arrivals, lap.duration]
    return np.array([np.interp(mission.phase, moments, axis) for axis in route.T])
