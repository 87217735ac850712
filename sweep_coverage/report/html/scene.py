"""The data behind the replay. Each part has a cap, which together keep a report under 10 MB."""

from __future__ import annotations

import base64
import io
import math
from dataclasses import asdict
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL.Image import Image

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.report import palette
from sweep_coverage.report.html.history import History
from sweep_coverage.report.html.tracks import Tracks
from sweep_coverage.report.limits import DUE, SLACK
from sweep_coverage.report.shapes import extent, field_of_view, map_image, mask_image, route_line

MOST_MARKS = 500_000
MOST_ROUTE_CORNERS = 150_000
MOST_SPELLS = 10_000
MOST_VIEWS = 500
MOST_OBSTACLES = 2000
GRID_STEPS = 65535


def scene(
    scenario: Scenario, history: History, tracks: Tracks, robots: list[str]
) -> tuple[dict[str, Any], list[str]]:
    """Return what the replay draws, and a sentence for each thing that it had to leave out."""
    notes: list[str] = []
    lines, plans = _routes(history, robots, notes)
    corners = [*extent(scenario, history.plans[0][1]), *lines]
    driven = (rows[:, 1:] for rows in tracks.rows.values())
    every = np.vstack([*corners, *driven, [point.position for point in history.points.values()]])
    low, span = every.min(axis=0), np.maximum(np.ptp(every, axis=0), 1.0)

    def packed(places: ArrayLike) -> str:
        """Positions as pairs of 16-bit shares of the scene's width and height."""
        shares = (np.reshape(places, (-1, 2)) - low) / span
        return _base64(np.rint(shares.clip(0, 1) * GRID_STEPS).astype("<u2").tobytes())

    @cache
    def view(place: Position) -> list[list[float]] | None:
        if scenario.map is None or view.cache_info().currsize >= MOST_VIEWS:
            return None
        return list(field_of_view(scenario, np.array(place)).round(2).tolist())

    spells = history.spells[:MOST_SPELLS]
    if len(spells) < len(history.spells):
        notes.append(f"The replay shows no change of sensing after {spells[-1].start:,.0f} s.")
    places = list(dict.fromkeys(spell.place for spell in spells if spell.place))
    place_index: dict[Position | None, int] = {place: n for n, place in enumerate(places)}
    radii = {robot.name: robot.radius for robot in scenario.robots}
    resampled = {robot: tracks.resampled(robot) for robot in tracks.rows}
    first = history.points | {point.name: point for point in scenario.points}
    return site_layer(scenario) | {
        "low": low.tolist(),
        "span": span.tolist(),
        "obstacles": _remembered(history),
        "points": packed([point.position for point in first.values()]),
        "yaws": {n: point.yaw for n, point in enumerate(first.values()) if point.yaw is not None},
        "limits": list(map(scenario.limit_of, first.values())) if scenario.has_limits else [],
        "areaPoints": [n for n, name in enumerate(first) if name in history.area_points],
        "due": DUE,
        "slack": SLACK,
        "edits": _edits(history),
        "fresh": history.fresh,
        "rests": history.rests,
        "lives": {
            index: (history.added.get(name, 0.0), history.removed.get(name))
            for index, name in enumerate(history.points)
            if name in history.added or name in history.removed
        },
        **_marks(history, notes),
        "lines": [packed(line) for line in lines],
        "plans": plans,
        "posts": [{"place": place, "view": view(place)} for place in places],
        "spells": [
            (robots.index(spell.robot), place_index.get(spell.place), spell.start, spell.end)
            for spell in spells
            if spell.robot in robots
        ],
        "robots": [
            {"name": name, "colour": palette.robot_colour(index), "radius": radii.get(name, 0.0)}
            | dict(zip(("start", "step"), resampled.get(name, (0, 1)), strict=False))
            | {"track": packed(resampled[name][2]) if name in resampled else ""}
            for index, name in enumerate(robots)
        ],
    }, notes


def site_layer(scenario: Scenario) -> dict[str, Any]:
    """Return the ground that the replay and the console both draw on."""
    return {
        "background": palette.FLOOR if scenario.map is None else palette.UNKNOWN,
        "images": [
            placed_image(grid, image(grid))
            for grid, image in ((scenario.map, map_image), (scenario.keepout_mask, mask_image))
            if grid is not None
        ],
        "zones": scenario.keepout,
        "path": scenario.path.line if scenario.path else [],
        "chargers": [asdict(charger) for charger in scenario.chargers],
        "range": scenario.sensing.range
        if scenario.sensing and not TASKS[scenario.task].visits
        else 0,
    }


def _edits(history: History) -> list[dict[str, Any]]:
    """Return each later scenario's zones, and those of its points that differ, by index."""
    index = {name: number for number, name in enumerate(history.points)}
    edits = []
    for (_, before), (time, after) in pairwise(history.scenarios):
        known = {(point, before.limit_of(point)) for point in before.points}
        points = {
            index[at.name]: {"name": at.name, "x": at.x, "y": at.y, "yaw": at.yaw, "limit": limit}
            for at in after.points
            if (at, limit := after.limit_of(at)) not in known
        }
        edits.append({"time": time, "zones": after.keepout, "points": points})
    return edits


def _remembered(history: History) -> list[list[float | None]]:
    """Return the x, y, radius, start and end of each obstacle that the planner remembered."""
    rows: list[list[Any]] = []
    for event in history.log:
        if event.kind == "obstacle" and len(rows) < MOST_OBSTACLES:
            rows.append([event.x, event.y, event.radius, event.time, None])
        elif event.kind == "obstacle_gone" and (present := [at for at in rows if at[4] is None]):
            place = (event.x or 0.0, event.y or 0.0)
            min(present, key=lambda at: math.dist(at[:2], place))[4] = event.time
        elif event.kind == "resumed":
            for row in rows:
                row[4] = row[4] or event.time
    return rows


def _routes(
    history: History, robots: list[str], notes: list[str]
) -> tuple[list[Floats], list[dict[str, Any]]]:
    """Return each distinct route once, and which of them each plan uses."""
    index_of: dict[bytes, int] = {}
    lines: list[Floats] = []
    plans, room = [], MOST_ROUTE_CORNERS
    for time, plan in history.plans:
        used: dict[int, int] = {}
        for mission in plan.missions:
            line = route_line(mission)
            if line.tobytes() not in index_of and (room := room - len(line)) >= 0:
                index_of[line.tobytes()] = len(lines)
                lines.append(line)
            if line.tobytes() in index_of:
                used.setdefault(index_of[line.tobytes()], robots.index(mission.robot))
        plans.append({"time": time, "period": plan.longest_wait, "routes": list(used.items())})
    if room < 0:
        notes.append("The replay leaves out the routes of some later plans.")
    return lines, plans


def _marks(history: History, notes: list[str]) -> dict[str, Any]:
    times = [np.sort(history.marks[name]) for name in history.points]
    until = None
    if sum(map(len, times)) > MOST_MARKS:
        until = float(np.sort(np.concatenate(times))[MOST_MARKS])
        times = [each[each < until] for each in times]
        notes.append(f"The replay colours points only up to {until:,.0f} s. The tables are whole.")
    return {
        "marks": _base64(np.concatenate(times).astype("<f4").tobytes()),
        "markEnds": _base64(np.cumsum([len(each) for each in times]).astype("<u4").tobytes()),
        "marksUntil": until,
    }


def placed_image(grid: OccupancyMap, image: Image) -> dict[str, Any]:
    """Return a picture with a pixel for each cell of a grid, as the page draws it."""
    png = io.BytesIO()
    image.save(png, "PNG")
    return {
        "source": f"data:image/png;base64,{_base64(png.getvalue())}",
        "origin": (grid.origin.x, grid.origin.y, grid.origin.yaw),
        "resolution": grid.resolution,
    }


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
