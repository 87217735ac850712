"""A trial whose robots have lasers and wrong poses. It casts its own rays, with no simulator."""

import math
from collections import defaultdict, deque
from dataclasses import dataclass, replace

import numpy as np
import shapely
from support.traffic import Trial, floor

from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.model.geometry import Pose
from sweep_coverage.site.site import Site


@dataclass(frozen=True)
class LaserModel:
    beams: int = 360
    view: float = math.tau
    steps: int = 2
    """Between two scans."""
    late: int = 0
    """Steps from a scan's being taken to its arrival."""
    noise: float = 0.01
    nearest: float = 0.05
    mount: tuple = (0.0, 0.0, 0.0)


def rooms_site(rooms, clearance=0.3):
    """Return a site like ``floor``'s, whose rooms may reach 5 m west and south of the origin."""
    grid = floor(*np.add(rooms, 5.0)).map
    return Site(replace(grid, origin=Pose(-5.1, -5.1)), clearance=clearance, corner_cost=0.3)


class LaserTrial(Trial):
    """``errors`` are added to poses. ``discs`` are functions from the time to x, y and radius."""

    def __init__(
        self, rooms, site, robots, missions, *, errors=(), discs=(), laser=None, **options
    ):
        super().__init__(site, robots, missions, **options)
        self.errors, self.discs, self.laser = dict(errors), list(discs), laser or LaserModel()
        self.hit_at = 0.0
        """The highest speed at which a robot touched a disc ahead of it."""
        self.least_gap = math.inf
        self.outside_claim = -math.inf
        """The most by which a robot was further from the x axis than it reported that it may be."""
        self.reports, self.poses = defaultdict(list), defaultdict(list)
        outline = shapely.union_all([shapely.box(*room) for room in rooms]).boundary
        rings = [np.array(ring.coords) for ring in shapely.get_parts(outline)]
        self._starts = np.concatenate([ring[:-1] for ring in rings])
        self._runs = np.concatenate([np.diff(ring, axis=0) for ring in rings])
        self._scans, self._noise = defaultdict(deque), np.random.default_rng(options.get("seed", 0))

    def _drive(self, name, body, is_report_due):
        pilot, true, error = self.pilots[name], body.pose, self.errors.get(name, (0, 0))
        pose = Pose(true.x + error[0], true.y + error[1], true.yaw + sum(error[2:]))
        discs = [disc(self.now) for disc in self.discs]
        for x, y, radius in discs:
            gap = math.dist((x, y), true.position) - radius - body.robot.radius
            self.least_gap = min(self.least_gap, gap)
            if gap < 0 < (x - true.x) * math.cos(true.yaw) + (y - true.y) * math.sin(true.yaw):
                self.hit_at = max(self.hit_at, body.linear)
        others = [(*b.pose.position, b.robot.radius) for b in self.bodies.values() if b is not body]
        scans = self._scans[name]
        scans.append(None if self._steps % self.laser.steps else self._scan(true, discs + others))
        if len(scans) > self.laser.late and (scan := scans.popleft()):
            pilot.sensor.receive(scan)
        self._readings[name], self._steps_per_reading = pose, math.nan
        super()._drive(name, body, is_report_due)
        self.poses[name].append(body.pose)
        if self.reports[name]:
            beyond = abs(body.pose.y) - self.reports[name][-1].tolerance
            self.outside_claim = max(self.outside_claim, beyond)

    def _send(self, message):
        if hasattr(message, "tolerance"):
            self.reports[message.robot].append(message)
        super()._send(message)

    def _scan(self, pose, discs):
        laser, (forward, left, turn) = self.laser, self.laser.mount
        cos, sin = math.cos(pose.yaw), math.sin(pose.yaw)
        at = np.array([pose.x + forward * cos - left * sin, pose.y + forward * sin + left * cos])
        step = laser.view / laser.beams
        angles = pose.yaw + turn - laser.view / 2 + step * np.arange(laser.beams)
        east, north = np.cos(angles)[:, None], np.sin(angles)[:, None]
        (x, y), (run_x, run_y) = (self._starts - at).T, self._runs.T
        with np.errstate(all="ignore"):
            cross = east * run_y - north * run_x
            far, share = (x * run_y - y * run_x) / cross, (x * north - y * east) / cross
            ranges = np.where((far > 0) & (share >= 0) & (share <= 1), far, np.inf).min(axis=1)
            for *centre, radius in discs:
                x, y = centre - at
                along = (x * east + y * north)[:, 0]
                far = along - np.sqrt(radius**2 + along**2 - x * x - y * y)
                ranges = np.where(far > 0, np.fmin(far, ranges), ranges)
        ranges += self._noise.normal(0, laser.noise, laser.beams)
        ranges[ranges < laser.nearest] = 0
        return Scan(ranges, -laser.view / 2, step, laser.nearest, 12.0, Pose(*laser.mount))
