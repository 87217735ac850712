"""Random small scenarios with views, planned as a user would, and held to what must be true."""

import threading
from dataclasses import replace

import numpy as np
from support.floors import drawn_map
from support.views import building

from sweep_coverage import (
    Area,
    Charger,
    InputError,
    InvalidPlanError,
    NoPlanError,
    Point,
    Pose,
    Robot,
    Scenario,
    Sensing,
    plan,
)
from sweep_coverage.planning.registry import ALGORITHMS
from sweep_coverage.site.site import site_of

ROOMS = drawn_map(
    """
    ....#.....
    ....#..#..
    .......#..
    ....#..#..
    ##.##..###
    ..........
    """
)
TWO_HALLS = drawn_map("....#.....\n" * 6)
MAPS = (None, None, None, building(), building((3.0, -2.0, 0.7)), ROOMS, TWO_HALLS)
ZONES = (((4.0, 1.0), (4.5, 1.0), (4.5, 5.0), (4.0, 5.0)), ((1, 4), (2.5, 4.2), (1.6, 5.2)))
RANGES = (0.0, 1e-6, 0.05, 0.3, 0.8, 1.0, 1.5, 2.0, 2.0, 3.0, 4.0, 1000.0)
PATCH = ((0.5, 0.5), (5.5, 0.5), (5.5, 3.0), (3.0, 5.5), (0.5, 5.5))
MOST_WORSE = 1.02
"""Times the value of driving to the points themselves."""


class Draw:
    """Seeded choices on one site of about 10 m by 6 m."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.shift = self.one_of(((0.0, 0.0), (0.0, 0.0), (5e5, 5.4e6)))
        self.map, self.radius = self.one_of(MAPS), self.one_of((0.0, 0.1, 0.2, 0.2))
        self.keepout = tuple(self.in_world(zone) for zone in ZONES if self.chance(0.2))
        self.bare = Scenario("patrol", (), (Robot("r", radius=self.radius),), map=self.map)
        self.site = site_of(replace(self.bare, keepout=self.keepout))
        self.turns, self.brakes, self.differ = self.random.random(3) < (0.5, 0.5, 0.3)
        self.is_rough, self.has_stops, self.has_limits = self.random.random(3) < (0.35, 0.4, 0.3)
        self.names = iter(range(1000))

    def chance(self, share):
        return bool(self.random.random() < share)

    def one_of(self, options):
        return options[self.random.integers(len(options))]

    def in_world(self, places):
        places = np.array(places, dtype=float)
        grid = self.map
        places = places + self.shift if grid is None else grid.to_world(places / grid.resolution)
        return tuple(map(tuple, places.tolist()))

    def place(self, least=-1.0, most=np.inf):
        """Return a place so far from the walls, often on a lattice, and not in the vault."""
        places = self.random.uniform((0, 0), (10, 6), (300, 2))
        places = (places * 2).round() / 2 if self.chance(0.3) and most == np.inf else places
        places = self.in_world(places[(places[:, 0] < 6) | (places[:, 1] < 3)])
        if self.site.is_open:
            return places[0]
        room = self.site.wall_distance(places)
        return places[((room > least) & (room < most)).argmax()]

    def point(self, task, others=()):
        within = self.one_of(RANGES) if others else self.one_of(RANGES[3:])
        place = self.place(-1.0 if self.is_rough and within >= 1 else self.site.clearance + 0.15)
        if others and self.chance(0.1):
            twin = self.one_of(others)
            place, within = twin.position, twin.within
        stops = self.has_stops and self.chance(0.6)
        limited = self.has_limits and task == "patrol" and self.chance(0.7)
        return Point(
            f"p{next(self.names)}",
            *place,
            dwell=self.one_of((0.0, 0.5, 4.0)) if stops else 0.0,
            yaw=self.one_of((None, None, 0.0, 2.0)) if stops else None,
            action=self.one_of((None, "photo")) if stops else None,
            max_period=self.one_of((15.0, 40.0, 200.0)) if limited else None,
            within=within,
        )

    def robot(self):
        clearance = self.site.clearance
        in_margin = self.radius and not self.site.is_open and self.chance(0.15)
        place = self.place(self.radius, clearance) if in_margin else self.place(clearance + 0.1)
        speed = self.one_of((0.2, 0.5, 1.5)) if self.differ else 0.5
        limits = (1.5 if self.turns else None, 0.8 if self.brakes else None)
        start = Pose(*place, self.one_of((0.0, 2.5)))
        return Robot(f"r{next(self.names)}", speed, self.radius, *limits, start)

    def scenario(self):
        task, points = self.one_of(("sweep", "patrol")), []
        for _ in range(self.one_of((1, 2, 3, 5, 8, 14))):
            points.append(self.point(task, points))
        robots = tuple(self.robot() for _ in range(self.one_of((1, 1, 2, 3, 5))))
        if self.chance(0.2):
            home = self.one_of((robots[0].start, Pose(*points[-1].position)))
            robots = tuple(replace(robot, start=home) for robot in robots)
        if self.chance(0.15):
            robots = (*robots[:-1], replace(robots[-1], radius=self.radius / 2, turn_rate=0.4))
        found = replace(self.bare, task=task, points=tuple(points), keepout=self.keepout)
        found = replace(found, robots=robots, preferred_margin=self.one_of((None, None, 0.0)))
        if self.chance(0.15):
            found = replace(found, sensing=Sensing(2000.0, tolerance=self.one_of((0.0, 0.3))))
        if self.chance(0.15):
            polygon = self.in_world(PATCH) if self.map is None or self.chance(0.3) else None
            limit = 60.0 if task == "patrol" and self.chance(0.3) else None
            area = Area(self.one_of((2.0, 3.0, 20.0)), polygon, limit, self.one_of((0.9, 0.985)))
            found = replace(found, area=area, points=found.points * self.chance(0.5))
        return self.sweep(found) if task == "sweep" else self.patrol(found)

    def sweep(self, found):
        found = replace(found, free_starts=self.chance(0.3), return_to_start=self.chance(0.4))
        if self.chance(0.25):
            ranged = (replace(at, max_travel=self.one_of((3.0, 12.0, 40.0))) for at in found.robots)
            return replace(found, robots=tuple(ranged))
        return found

    def patrol(self, found):
        if self.chance(0.15):
            charged = (replace(at, endurance=900.0, charge_time=400.0) for at in found.robots)
            dock = Charger("dock", *self.place(self.site.clearance + 0.2))
            found = replace(found, robots=tuple(charged), chargers=(dock,))
        if self.chance(0.25):
            model, limit = replace(found.robots[0], start=None), self.one_of((10.0, 25.0, 80.0))
            return replace(found, robots=(), default_robot=model, max_period=limit)
        if self.chance(0.2):
            return replace(found, robots=tuple(replace(at, start=None) for at in found.robots))
        return replace(found, max_period=30.0) if self.chance(0.15) else found

    def changed(self, scenario):
        """Return the scenario as a re-plan might find it."""
        points, robots = list(scenario.points), list(scenario.robots)
        if len(points) > 1 and self.chance(0.4):
            points = [point for point in points if self.chance(0.6)] or points[:1]
        if self.chance(0.4):
            points.append(self.point(scenario.task))
        if points and self.chance(0.2):
            points[0] = replace(self.point(scenario.task), name=points[0].name)
        if len(robots) > 1 and self.chance(0.4):
            del robots[self.random.integers(len(robots))]
        if robots and self.chance(0.3):
            robots.append(replace(robots[0], name="new", start=self.robot().start))
        if self.chance(0.4):
            robots = [replace(robot, start=self.robot().start) for robot in robots]
        keepout = scenario.keepout
        if self.chance(0.4):
            square = np.add(self.place(), [(-0.4, -0.4), (0.4, -0.4), (0.4, 0.4), (-0.4, 0.4)])
            keepout = (*keepout, tuple(map(tuple, square.tolist())))
        return replace(scenario, points=tuple(points), robots=tuple(robots), keepout=keepout)


def attempt(scenario, **options):
    """Return a plan, or the error by which it is declined. Any other error is a fault."""
    try:
        return plan(scenario, **options)
    except InvalidPlanError:
        raise
    except (InputError, NoPlanError) as error:
        return error


def planned(scenario, **options):
    """Plan, and compare with driving to the points themselves where that keeps the tolerance."""
    found = attempt(scenario, **options)
    if scenario.area or scenario.sensing or not scenario.has_views:
        return found
    points = tuple(replace(point, within=None) for point in scenario.points)
    driven = attempt(replace(scenario, points=points), iterations=30)
    if isinstance(driven, Exception):
        return found
    assert not isinstance(found, Exception), f"declined, though the points can be reached: {found}"
    if not scenario.robots:
        assert found.figures["fleet_bound"] <= len(driven.missions), "the fleet's bound is beaten"
        assert len(found.missions) <= len(driven.missions), "needs more robots than driving there"
        return found
    slack = 1.25 if "warm_start" in options else MOST_WORSE
    assert found.bound <= driven.value + 1e-5, f"bound {found.bound} beaten by {driven.value}"
    assert found.value <= slack * driven.value + 1e-5, f"{found.value} against {driven.value}"
    return found


def try_scenario(seed, iterations=100):
    """Plan a random scenario, and then once more in another way. Return the first answer."""
    draw, told = Draw(seed), []
    scenario, options = draw.scenario(), {"iterations": iterations, "seed": seed}
    first = planned(scenario, progress=lambda *figures: told.append(figures), **options)
    if isinstance(first, Exception):
        return first
    assert all(bound is None or bound <= value + 1e-5 for value, bound in told), "progress is wrong"
    way = draw.one_of(("again", "stopped", "hurried", "named", "same", "changed", "changed"))
    named = {"algorithm": draw.one_of(ALGORITHMS[scenario.task][1:]), **options}
    if way == "changed":
        plain = replace(scenario, points=tuple(replace(at, within=None) for at in scenario.points))
        earlier = draw.one_of((None, None, (plain, options), (scenario, named)))
        earlier = attempt(earlier[0], **earlier[1]) if earlier else first
        if not isinstance(earlier, Exception):
            planned(draw.changed(scenario), warm_start=earlier, **options)
        return first
    if way == "again":
        other = plan(scenario, **options)
        assert other == first, "the same seed and iterations gave another plan"
    elif way == "stopped":
        (stop := threading.Event()).set()
        other = attempt(scenario, stop=stop)
    elif way == "hurried":
        other = attempt(scenario, time_limit=draw.one_of((0.001, 0.1)))
    elif way == "named":
        other = attempt(scenario, **named)
    else:
        other = plan(scenario, warm_start=first, **options)
        if scenario.robots:
            assert other.value <= first.value * 1.01 + 1e-5, f"{first.value} became {other.value}"
    if scenario.robots and not isinstance(other, Exception):
        assert max(first.bound, other.bound) <= min(first.value, other.value) + 1e-5, "bound beaten"
    return first
