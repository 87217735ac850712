"""Tells of the obstacles that stay, and says when going round them is no longer enough."""

from __future__ import annotations

import math
from itertools import pairwise

from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.reach import in_reach
from sweep_coverage.fleet.traffic.obstacle_memory import ONE_OBSTACLE, RememberedObstacle
from sweep_coverage.fleet.traffic.obstacle_zones import LASTING
from sweep_coverage.model.event import Event
from sweep_coverage.model.geometry import Polygon, Position
from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.task import TASKS
from sweep_coverage.site.site import Site, site_of

REVIEW_PERIOD = 2.0
LOOK_AGAIN_AFTER = 1.0
"""The fewest periods for which a plan goes round an obstacle that nobody sees."""
MUCH_LONGER = 1.2
"""How much longer obstacles must make a loop, for its order to be worth planning again."""
OBSTACLE_CAUSES = IN_THE_WAY, GONE, MAYBE_GONE = (
    "an obstacle is in the way",
    "an obstacle has gone",
    "an obstacle may have gone",
)


class ObstacleReview:
    """Traffic control takes every robot round an obstacle, and the plan stays as it is.

    A new plan is wanted only where obstacles part a point from its robots while another could get
    there, make a loop much longer, or take the place from which a point was to be seen. ``zones``
    then holds those that the plan must go round.
    """

    def __init__(self, dispatch: Dispatch) -> None:
        self.zones: tuple[Polygon, ...] = ()
        self._dispatch, self._ledger = dispatch, dispatch.journal.ledger
        self._due = 0.0
        self._told: dict[int, RememberedObstacle] = {}
        self._planned_round: set[int] = set()
        self._judged: object = None

    def step(self, time: float) -> None:
        remembered = self._dispatch.traffic.remembered
        if time < self._due or not (remembered or self._told):
            return
        self._due = time + REVIEW_PERIOD
        present, patience = (
            {at.number: at for at in remembered},
            self._ledger.scenario.obstacles.patience,
        )
        for number in sorted(self._told.keys() - present.keys()):
            told = self._told.pop(number)
            # As it is seen from other sides, an obstacle may split in two, or join another.
            if heir := next((at for at in remembered if _overlap(at, told)), None):
                self._told[heir.number] = heir
                if number in self._planned_round:
                    self._planned_round = self._planned_round - {number} | {heir.number}
            else:
                self._tell(time, told, is_gone=True)
        for number, at in present.items():
            is_lasting = at.age >= (2 * patience if at.has_stopped_a_robot else LASTING)
            if number in self._told:
                self._told[number] = at
            elif is_lasting and not any(_overlap(at, told) for told in self._told.values()):
                self._told[number] = at
                self._tell(time, at, is_gone=False)
        self._drop_zones(present)
        question = (
            frozenset((n, at.age >= LASTING, _is_firm(at)) for n, at in self._told.items()),
            self._ledger.plan_number,
            self._lost_views(),
        )
        if question != self._judged and self._told.keys() - self._planned_round:
            self._judged = question
            self._judge()

    def _drop_zones(self, present: dict[int, RememberedObstacle]) -> None:
        """A patrol that goes round an obstacle never sees it go, so in time it must look again."""
        plan, kept = self._ledger.plan, self._planned_round & present.keys()
        cause = GONE
        if kept == self._planned_round and plan is not None and TASKS[plan.task].revisits:
            cause, least = MAYBE_GONE, LOOK_AGAIN_AFTER * plan.longest_wait
            kept = {n for n in kept if present[n].unseen <= max(present[n].age, least)}
        if kept != self._planned_round:
            self._planned_round, self._dispatch.change = kept, self._dispatch.change or cause
            self.zones = tuple(present[number].zone for number in sorted(kept))

    def _tell(self, time: float, obstacle: RememberedObstacle, *, is_gone: bool) -> None:
        (x, y), radius = obstacle.centre, obstacle.radius
        detail = f"at ({x:.1f}, {y:.1f})" + (
            "" if is_gone else f", about {2 * radius:.1f} m across"
        )
        self._dispatch.journal.record(
            Event(
                "obstacle_gone" if is_gone else "obstacle",
                round(time, 3),
                x=round(x, 2),
                y=round(y, 2),
                detail=detail,
                radius=round(radius, 2),
            )
        )

    def _judge(self) -> None:
        scenario, plan = self._ledger.scenario, self._ledger.plan
        members = self._dispatch.members.values()
        workers = {one.name: one.pose.position for one in members if one.can_work and one.pose}
        if plan is None or not workers:
            return
        if not TASKS[scenario.task].visits:
            # A robot that is kept from its post asks for a new plan, which must know of these.
            self._planned_round = {n for n, at in self._told.items() if at.has_stopped_a_robot}
            self.zones = tuple(self._told[number].zone for number in sorted(self._planned_round))
            return
        lost_views = self._lost_views()
        firm = {
            number
            for number, at in self._told.items()
            if _is_firm(at) or (lost_views and at.covers_points)
        }
        if not firm:
            return
        bare = site_of(scenario)
        zones = self._passable(bare, plan, list(workers.values()), firm | self._planned_round)
        if not zones.keys() - self._planned_round:
            return
        site = bare.with_keepout(zones.values())
        is_lasting = any(self._told[number].age >= LASTING for number in zones)
        loops = {mission.waypoints: mission for mission in plan.missions if mission.loop}
        is_parted = _parts_points_from_their_robots(site, plan, workers)
        if (
            is_parted
            or _takes_a_view(site, plan, workers, lost_views)
            or (
                is_lasting
                and any(_lengthening(site, loop) > MUCH_LONGER for loop in loops.values())
            )
        ):
            self.zones, self._planned_round = tuple(zones.values()), set(zones)
            self._dispatch.change = self._dispatch.change or IN_THE_WAY

    def _lost_views(self) -> frozenset[str]:
        """Return the points that were skipped, and might be seen from another place."""
        ledger = self._ledger
        points = ledger.scenario.points if ledger.skipped and ledger.scenario.has_views else ()
        return frozenset(at.name for at in points if at.within and at.name in ledger.skipped)

    def _passable(
        self, bare: Site, plan: Plan, robots: list[Position], numbers: set[int]
    ) -> dict[int, Polygon]:
        """Leave out any obstacle that would cut a point off, so that robots keep going to look."""

        def reached(zones: dict[int, Polygon]) -> int:
            site = bare.with_keepout(zones.values()) if zones else bare
            regions = {_region(site, robot) for robot in robots}
            return int(in_reach(site, regions, plan.points, self._ledger.scenario.tolerance).sum())

        every = {number: at.zone for number, at in self._told.items() if number in numbers}
        most = reached({})
        if reached(every) == most:
            return every
        kept: dict[int, Polygon] = {}
        for number, zone in every.items():
            if reached(kept | {number: zone}) == most:
                kept[number] = zone
        return kept


def _is_firm(obstacle: RememberedObstacle) -> bool:
    return (obstacle.age >= LASTING and obstacle.is_trusted) or obstacle.is_impassable


def _overlap(one: RememberedObstacle, other: RememberedObstacle) -> bool:
    return math.dist(one.centre, other.centre) < one.radius + other.radius + ONE_OBSTACLE


def _region(site: Site, robot: Position) -> int:
    return int(site.regions(site.nearest_free(robot) or robot)[0])


def _parts_points_from_their_robots(site: Site, plan: Plan, workers: dict[str, Position]) -> bool:
    regions = {name: _region(site, place) for name, place in workers.items()}
    if len(set(regions.values())) < 2:
        return False
    for mission in plan.missions:
        places = [stop.position for stop in mission.waypoints if stop.point is not None]
        if mission.robot in regions and (site.regions(places) != regions[mission.robot]).any():
            return True
    return False


def _takes_a_view(
    site: Site, plan: Plan, workers: dict[str, Position], points: frozenset[str]
) -> bool:
    """Say whether the planned place of any of some points is out of the robots' reach."""
    routes = (mission.waypoints for mission in plan.missions if points)
    places = [stop.position for route in routes for stop in route if stop.point in points]
    regions = {_region(site, place) for place in workers.values()}
    return not regions.issuperset(site.regions(places).tolist())


def _lengthening(site: Site, loop: Mission) -> float:
    """Return a loop's length round the obstacles, over its length as planned."""
    corners = [stop.position for stop in loop.waypoints] * 2
    visits = [index for index, stop in enumerate(loop.waypoints) if stop.point is not None]
    clear = site.is_clear(corners[:-1], corners[1:]).tolist()
    planned = extra = 0.0
    for start, end in pairwise([*visits, *(first + len(loop.waypoints) for first in visits[:1])]):
        metres = sum(map(math.dist, corners[start:end], corners[start + 1 : end + 1]))
        planned += metres
        if not all(clear[start:end]):
            round_about = float(site.distances(corners[start], corners[end])[0, 0])
            extra += max(round_about - metres, 0.0) if math.isfinite(round_about) else 0.0
    return 1 + extra / planned if planned else 1.0
