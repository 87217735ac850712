"""A request for a plan, which the host solves wherever it likes and hands back."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from sweep_coverage.fleet.station.ledger.promised_floor import promised_floor
from sweep_coverage.fleet.station.reach import in_reach
from sweep_coverage.fleet.station.starts import starting_poses
from sweep_coverage.fleet.tasks import fleet_task
from sweep_coverage.model.errors import CoverageError, NoPlanError
from sweep_coverage.model.geometry import Polygon, Pose
from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario, Sensing
from sweep_coverage.model.task import TASKS
from sweep_coverage.planning.planner import plan
from sweep_coverage.site.floor import floor_of
from sweep_coverage.site.place_checks import check_places
from sweep_coverage.site.site import Site, site_of

if TYPE_CHECKING:
    from threading import Event as StopFlag

log = logging.getLogger(__name__)

RECOVERY_SECONDS = 1.0
"""The time limit on a plan that robots are waiting for."""
WORTH_AN_UPSET = 1.1
"""The loops in force are kept unless they are this many times as slow as new ones."""


@dataclass(frozen=True)
class Outcome:
    """A plan or an error."""

    request: ReplanRequest
    plan: Plan | None = None
    error: CoverageError | None = None
    cut_off: tuple[str, ...] = ()
    """Points that the plan leaves out, since a silent robot is on them or in the way."""
    starts: Mapping[str, Pose] = field(default_factory=dict)
    """For a first plan, where each robot begins."""
    is_stopgap: bool = False
    shortfall: str = ""
    """Why the plan covers only what it can, where the task asks for everything."""
    keeps_routes: bool = False
    """Whether the routes are those in force, in their order, so that robots can drive on."""
    entries: tuple[Mission, ...] = ()
    """What to hand out instead of the plan's missions: the same loops, entered unevenly."""


@dataclass(frozen=True, eq=False)
class ReplanRequest:
    """``solve`` touches nothing of the coordinator's, so that any thread may call it."""

    cause: str
    scenario: Scenario
    """In force once the plan is."""
    robots: tuple[Robot, ...] | None = None
    """Those that can work, where they are, with what they have left. None for a first plan."""
    done: frozenset[str] = frozenset()
    """Points that need no further visit."""
    obstacles: tuple[Polygon, ...] = ()
    warm_start: Plan | None = None
    waits: Mapping[str, float] = field(default_factory=dict)
    """Seconds since each point of a patrol was visited."""
    is_recovery: bool = False
    is_refinement: bool = False
    """Whether the plan in force is a stopgap, which this one need replace only if it is better."""
    charging: tuple[Robot, ...] = ()
    """Those that are off work for their batteries, and will be back."""
    may_drive_on: bool = False
    """Whether robots have joined or obstacles changed, and all still drive the plan in force."""
    tolerance: float = 0.0
    """Metres by which robots have been found to miss their places of view."""

    def solve(
        self,
        algorithm: str | None = None,
        time_limit: float | None = None,
        seed: int = 0,
        iterations: int | None = None,
        stop: StopFlag | None = None,
    ) -> Outcome:
        """Plan, and never raise. A recovery takes the default algorithm and a second at most."""
        if self.is_recovery:
            algorithm = None
            if time_limit is not None or iterations is None:
                time_limit = min(time_limit or RECOVERY_SECONDS, RECOVERY_SECONDS)

        def solved(scenario: Scenario, warm_start: Plan | None) -> Plan:
            return plan(
                scenario,
                algorithm,
                time_limit,
                seed,
                iterations=iterations,
                warm_start=warm_start,
                stop=stop,
            )

        task = fleet_task(self.scenario.task)
        try:
            if self.robots is None:
                return self.given(solved(self.scenario, None))
            if not self.is_recovery:
                check_places(self.scenario, site_of(self.scenario))
            remaining, cut_off = self._remaining(self.robots)
            if not remaining.points:
                nothing = Plan(remaining.task, "none", 0.0, 0.0, (), (), datum=remaining.datum)
                return Outcome(self, nothing, cut_off=cut_off)
            remaining, figures = task.on_duty(self._whole_fleet(self.robots), remaining)
            outcome = self._replanned(remaining, solved)
            assert outcome.plan is not None
            found = replace(outcome.plan, figures={**outcome.plan.figures, **figures})
            self._look_along(found)
            return replace(outcome, plan=found, cut_off=() if outcome.shortfall else cut_off)
        except CoverageError as error:
            return Outcome(self, error=error)
        except Exception as error:
            # A fleet that is running must outlive a bug in a solver.
            log.exception("planning failed")
            return Outcome(self, error=CoverageError(f"planning failed: {error!r}"))

    def given(self, first_plan: Plan) -> Outcome:
        """Return the outcome for a first plan that is made, or for its sustained one."""
        starts = starting_poses(self.scenario, first_plan)
        self._look_along(first_plan.sustained or first_plan)
        return Outcome(self, first_plan.sustained or first_plan, starts=starts)

    def _look_along(self, found: Plan) -> None:
        """Work out, off the planner's thread, what the ledger will ask of a floor. It is cached."""
        if (floor := floor_of(self.scenario)) is not None:
            promised_floor(floor, found.missions, self.scenario.tolerance)
            floor.parts  # noqa: B018

    def _replanned(
        self, remaining: Scenario, solved: Callable[[Scenario, Plan | None], Plan]
    ) -> Outcome:
        task, earlier = fleet_task(remaining.task), self.warm_start if self.is_recovery else None
        kept = task.on_same_routes(remaining, earlier) if earlier and self.may_drive_on else None
        is_urgent = not (self.is_refinement or kept)
        if earlier and is_urgent and (quick := task.stopgap(remaining, earlier)):
            return Outcome(self, task.fit_plan(remaining, quick, self.waits), is_stopgap=True)
        try:
            found = solved(remaining, self.warm_start)
        except NoPlanError as error:
            if not (self.is_recovery and (lesser := task.lesser_problem(remaining))):
                raise
            return Outcome(self, solved(lesser, None), shortfall=str(error))
        if kept and kept.value <= WORTH_AN_UPSET * found.value:
            kept = replace(kept, bound=min(found.bound, kept.value))
            return Outcome(self, kept, keeps_routes=True)
        if self.may_drive_on and (eased := task.eased_in(remaining, found, self.waits)):
            return Outcome(self, eased[0], entries=eased[1])
        return Outcome(self, task.fit_plan(remaining, found, self.waits))

    def _whole_fleet(self, robots: tuple[Robot, ...]) -> Scenario:
        return replace(self.scenario, robots=(*robots, *self.charging))

    def _remaining(self, robots: tuple[Robot, ...]) -> tuple[Scenario, tuple[str, ...]]:
        whole = self.scenario
        remaining = replace(
            whole,
            robots=robots,
            points=tuple(point for point in whole.points if point.name not in self.done),
            keepout=(*whole.keepout, *self.obstacles),
            margin=_margin_for(robots, whole),
            free_starts=whole.free_starts and any(robot.start is None for robot in robots),
            max_period=_shared_limit(whole),
            chargers=(),
        )
        site = site_of(remaining)
        remaining = replace(remaining, robots=tuple(_in_free_space(site, one) for one in robots))
        robots = fleet_task(whole.task).robots_to_plan_for(whole, remaining)
        remaining = replace(remaining, robots=robots)
        if not (TASKS[whole.task].visits and remaining.points):
            return remaining, ()
        remaining = replace(remaining, robots=_beside_the_points(site, remaining, self.warm_start))
        lost = _out_of_reach(site, remaining)
        points = tuple(point for point in remaining.points if point not in lost)
        cut_off = tuple(point.name for point in remaining.points if point in lost)
        return self._with_room_to_miss(site, replace(remaining, points=points)), cut_off

    def _with_room_to_miss(self, site: Site, remaining: Scenario) -> Scenario:
        """Raise the tolerance as far towards what robots need as leaves every point in view."""
        given = remaining.tolerance
        if remaining.has_views and self.tolerance > given:
            longest = max(point.within or 0.0 for point in remaining.points)
            for share in (1.0, 0.5):
                tolerance = given + share * (self.tolerance - given)
                roomy = replace(remaining, sensing=Sensing(longest, tolerance=tolerance))
                if not _out_of_reach(site, roomy):
                    return roomy
        return remaining


def _out_of_reach(site: Site, remaining: Scenario) -> set[Point]:
    """Return the points that no robot can get to, or get a view of."""
    starts = [robot.start.position for robot in remaining.robots if robot.start]
    if site.is_open or not starts:
        return set()
    reached = in_reach(site, site.regions(starts).tolist(), remaining.points, remaining.tolerance)
    return {point for point, is_in in zip(remaining.points, reached, strict=True) if not is_in}


def _shared_limit(whole: Scenario) -> float | None:
    """Keep the limit of the points that have none, even if the point that set it is left out."""
    unlimited = (point for point in whole.points if not point.max_period and whole.has_own_limits)
    return next(map(whole.limit_of, unlimited), None)


def _margin_for(robots: tuple[Robot, ...], whole: Scenario) -> float | None:
    """Keep the clearance, to the last bit if it can be, since the work on a map is cached by it."""
    radius = max(robot.radius for robot in robots)
    if radius == whole.radius:
        return whole.margin
    margin = max(0.0, whole.clearance - radius)
    nearby = (margin, math.nextafter(margin, 0.0), math.nextafter(margin, math.inf))
    return min(nearby, key=lambda margin: abs(radius + margin - whole.clearance))


def _in_free_space(site: Site, robot: Robot) -> Robot:
    """A robot under way may be a little nearer to a wall than a plan may begin."""
    if robot.start is None or (place := site.nearest_free(robot.start.position)) is None:
        return robot
    return replace(robot, start=Pose(*place, robot.start.yaw))


def _beside_the_points(site: Site, remaining: Scenario, earlier: Plan | None) -> tuple[Robot, ...]:
    """Plan for a robot from past any gap that it only just fits, and may have detoured through.

    Regions are drawn with a little room to spare, so such a gap parts two of them.
    """
    places = [point.position for point in remaining.points if not point.within]
    if remaining.has_views and earlier is not None:
        viewed = {point.name for point in remaining.points if point.within}
        routes = dict.fromkeys(mission.waypoints for mission in earlier.missions)
        places += [at.position for route in routes for at in route if at.point in viewed]
    regions, robots = set(site.regions(places).tolist()) - {-1}, []
    for robot in remaining.robots:
        start = robot.start
        if start is not None and regions and site.regions(start.position)[0] not in regions:
            nearest = places[int(site.distances(start.position, places).argmin())]
            way = site.path(start.position, nearest) or ()
            past = (Pose(*at, start.yaw) for at in way if site.regions(at)[0] in regions)
            start = next(past, start)
        robots.append(replace(robot, start=start))
    return tuple(robots)
