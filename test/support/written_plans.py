"""Plans with views that are written out, so that the fleet's tests do not depend on a search."""

import math
from dataclasses import replace

import numpy as np

from sweep_coverage.model.motion import timetable
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.site.floor import share_seen
from sweep_coverage.site.site import site_of
from sweep_coverage.site.wide_sight import sees_from_disc


def touched_discs(corners, count, within=1.0, spare=0.0):
    """Return points that a loop's legs pass ``spare`` metres inside the rims of, and that loop."""
    points, route = [], []
    for (x, y), (to_x, to_y) in zip(corners, [*corners[1:], corners[0]], strict=True):
        yaw, reach = math.atan2(to_y - y, to_x - x), within - spare
        for number in range(count + 1):
            share = number / (count + 1)
            at = (x + share * (to_x - x), y + share * (to_y - y))
            place = (at[0] + reach * math.sin(yaw), at[1] - reach * math.cos(yaw))
            points.append(Point(f"p{len(points)}", *place, within=within))
            route.append(Waypoint(*at, points[-1].name, passing=number > 0))
    return tuple(points), tuple(route)


def seeing_route(scenario, corners, *, loop=True):
    """Return a route through some corners that visits each point from as near as it gets."""
    site, ends = site_of(scenario), [*corners[1:], *corners[:loop]]
    legs = [np.linspace(a, b, 40, endpoint=False) for a, b in zip(corners, ends, strict=False)]
    places, visits = np.vstack(legs), {}
    for point in scenario.points:
        metres = np.hypot(*(places - point.position).T)
        metres[~sees_from_disc(site, places, np.tile(point.position, (len(places), 1)), 0.1)] = 1e9
        assert metres.min() <= point.within - 0.1, point
        visits.setdefault(int(metres.argmin()), []).append(point.name)
    route = []
    for index, (x, y) in enumerate(places.tolist()):
        names = visits.get(index, [None] * (index % 40 == 0))
        route += [Waypoint(x, y, name, passing=index % 40 > 0) for name in names]
    return tuple(route if loop else [*route, Waypoint(*corners[-1])])


def written_plan(scenario, route, *, loop=True):
    """The scenario's robots share the route, evenly spaced."""
    first, count = scenario.robots[0], len(scenario.robots)
    seconds = timetable(route, first.motion, loop=loop).duration
    mission = Mission(
        "", first.speed, route, loop, turn_rate=first.turn_rate, acceleration=first.acceleration
    )
    missions = tuple(
        replace(mission, robot=robot.name, phase=index * seconds / count)
        for index, robot in enumerate(scenario.robots)
    )
    figures = {"share_seen": share_seen(scenario, missions)} if scenario.area else {}
    return Plan(scenario.task, "written", seconds / count, 0.0, scenario.points, missions, figures)
