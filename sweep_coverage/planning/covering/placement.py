"""Posts as they stand, moved one robot at a time to make room and to shorten drives."""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.planning.covering import post_candidates
from sweep_coverage.planning.covering.choices import Choices
from sweep_coverage.planning.covering.linear_sensing import ENOUGH, SensorModel, gains, totals
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.problem import Problem

NUDGES = np.array([0.03, 0.1, 0.25, 0.5, 0.75, 1.01, 1.5, 2.5])
"""How far a crowded robot tries moving, as shares of the room that two robots need."""
TIGHTENING_ROUNDS = 4
STEPS = np.array([0.05, 0.01, 0.002])
"""How far a post is tried nearer, as shares of the sensing range."""
MOST_HELD = 40
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class Placement:
    """A post for every robot, the metres to each, and the strength at every point."""

    def __init__(self, model: SensorModel, robots: Robots, weights: Floats, posts: Floats) -> None:
        self.model, self.robots, self.weights = model, robots, weights
        self.posts = posts.copy()
        self.travel = np.hypot(*(posts - robots.starts).T)
        if not robots.site.is_open:
            for robot in np.flatnonzero(self.travel).tolist():
                self.travel[robot] = robots.travel_of(robot, posts[[robot]])[0]
        self.levels = totals(model.strengths(posts))

    @property
    def covered(self) -> Flags:
        return self.levels >= ENOUGH

    @property
    def merit(self) -> tuple[float, float]:
        """Greater for more covered weight, and then for less travel."""
        return math.fsum(self.weights[self.covered]), -float(self.travel.sum())

    def make_room(self, choices: Choices) -> bool:
        """Move crowded robots to the best locations with room. Return whether there were any."""
        crowded = self.robots.crowded(self.posts)
        was_crowded = bool(crowded)
        while crowded:
            for pair in crowded:
                one, other = self.posts[list(pair)]
                if math.dist(one, other) < self.robots.rooms[list(pair)].sum():
                    self._part(pair, choices)
            crowded = self.robots.crowded(self.posts)
        return was_crowded

    def fill(self, choices: Choices, problem: Problem) -> None:
        """While a robot can add weight by moving, move the one that adds most for its drive."""
        for _ in range(3 * len(self.posts)):
            wanted = np.where(self.covered, 0.0, self.weights)
            promise = (choices.strengths @ wanted)[choices.locations]
            promise /= choices.travel + self.model.sensing.range
            by_robot = np.maximum.reduceat(promise, choices.first[:-1])
            for robot in np.argsort(-by_robot, kind="stable")[: np.count_nonzero(by_robot)]:
                if problem.seconds_left() <= 0:
                    return
                own = choices.of_robot(robot)
                aim = choices.positions[choices.locations[own][np.argmax(promise[own])]]
                tried = np.vstack([self._alternatives(robot, choices), self._round(robot, aim)])
                best = self._best(robot, tried, self.weights)
                if best is not None and best[0] > 1e-9 * self.weights.max():
                    self.move(robot, best[2], self.travel[robot] - best[1])
                    break
            else:
                return

    def tighten(self, problem: Problem) -> None:
        """Bring posts nearer to their starts, as far as that loses no covered point."""
        improving = self.travel > 0
        for turn in range(TIGHTENING_ROUNDS):
            for robot in np.flatnonzero(improving).tolist():
                if problem.seconds_left() <= 0:
                    return
                steps = STEPS * self.model.sensing.range
                around = post_candidates.rings(self.posts[robot], steps, turn=turn * GOLDEN_ANGLE)
                saved = self._retreat(robot, np.vstack([self._edges(robot), around]))
                improving[robot] = self.travel[robot] > 0 and (saved > 1e-4 or turn == 0)

    def send_idle_home(self) -> None:
        """Send home each robot that adds nothing, if there is room for it."""
        strengths = self.model.strengths(self.posts)
        for robot in np.argsort(-self.travel, kind="stable")[: np.count_nonzero(self.travel)]:
            own = slice(*strengths.indptr[robot : robot + 2])
            points = strengths.indices[own]
            needed = self.levels[points] - strengths.data[own] < ENOUGH
            if not (needed & self.covered[points] & (self.weights[points] > 0)).any():
                self._retreat(robot, self.robots.starts[[robot]])

    def move(self, robot: int, location: Floats, travel: float) -> None:
        self.levels = self._without(robot) + totals(self.model.strengths(location[None]))
        self.posts[robot], self.travel[robot] = location, travel

    def _retreat(self, robot: int, tried: Floats) -> float:
        needed = self.covered & (self._without(robot) < ENOUGH) & (self.weights > 0)
        best = self._best(robot, tried, needed.astype(float), losing=False)
        if best is None or best[1] <= 1e-9:
            return 0.0
        self.move(robot, best[2], self.travel[robot] - best[1])
        return best[1]

    def _part(self, pair: tuple[int, int], choices: Choices) -> None:
        movers = [robot for robot in pair if self.robots.moved(self.posts)[robot]]
        options = [
            (best, robot)
            for robot in movers
            if (best := self._best(robot, self._alternatives(robot, choices), self.weights))
        ]
        if options:
            (_, saved, location), robot = max(options, key=lambda option: option[0][:2])
            self.move(robot, location, self.travel[robot] - saved)
        elif movers:
            self.move(movers[0], self.robots.starts[movers[0]], 0.0)

    def _alternatives(self, robot: int, choices: Choices) -> Floats:
        own = choices.positions[choices.locations[choices.of_robot(robot)]]
        return np.vstack([own, self._round(robot, self.posts[robot]), self.robots.starts[robot]])

    def _round(self, robot: int, centre: Floats) -> Floats:
        return post_candidates.rings(
            centre, NUDGES * (self.robots.rooms[robot] + self.robots.rooms.max())
        )

    def _edges(self, robot: int) -> Floats:
        """Return the nearest locations from which a robot just holds the points that need it."""
        needs = 1.0 - self._without(robot)
        held = np.flatnonzero(self.covered & (needs > 1.0 - ENOUGH) & (self.weights > 0))
        centres, start = self.model.targets[held], self.robots.starts[robot]
        radii = np.array([self.model.distance_for(need) for need in needs[held]])
        tightest = np.argsort(radii - np.hypot(*(centres - self.posts[robot]).T))[:MOST_HELD]
        centres, radii = centres[tightest], radii[tightest]
        one, other = np.triu_indices(len(radii), 1)
        corners = post_candidates.meetings(centres[one], radii[one], centres[other], radii[other])
        return np.vstack([start, post_candidates.feet(start, math.inf, centres, radii), corners])

    def _without(self, robot: int) -> Floats:
        return self.levels - totals(self.model.strengths(self.posts[[robot]]))

    def _best(
        self, robot: int, tried: Floats, weights: Floats, losing: bool = True
    ) -> tuple[float, float, Floats] | None:
        """Return the weight gained, metres saved and place of the best usable location, if any."""
        site = self.robots.site
        tried = tried[self.robots.has_room(robot, tried, self.posts)]
        tried = tried if site.is_open else tried[site.is_free(tried)]
        strengths = self.model.strengths(np.vstack([self.posts[robot], tried]))
        added = gains(strengths, self.levels - totals(strengths[0]), weights)
        added = np.round((added[1:] - added[0]) / max(weights.max(), 1e-300), 12) * weights.max()
        if not losing:
            tried, added = tried[added >= 0], added[added >= 0]
        metres = self.robots.travel_of(robot, tried)
        usable = np.flatnonzero(metres < math.inf)
        if not len(usable):
            return None
        best = usable[np.lexsort((metres[usable], -added[usable]))[0]]
        return float(added[best]), float(self.travel[robot] - metres[best]), tried[best]
