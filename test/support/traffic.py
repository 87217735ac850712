"""Pilots, traffic control and bodies on a faulty network, with no agent or coordinator."""

import heapq
import math
import random
from collections import defaultdict, deque
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sweep_coverage.fleet.robot.pilot.pilot import Pilot
from sweep_coverage.fleet.traffic.control import TrafficControl
from sweep_coverage.fleet.traffic.protocol import Grant, TrafficReport
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.motion import timetable
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.scenario import Robot
from sweep_coverage.simulation.body_kernel import Body
from sweep_coverage.simulation.contacts import ContactJudge
from sweep_coverage.site.site import Site

OPEN = Site(clearance=0.3)


def floor(*rooms):
    """Return a site that is wall except for (west, south, east, north) rectangles."""
    width, height = (round(max(room[axis] for room in rooms) / 0.05) + 4 for axis in (2, 3))
    cells = np.full((height, width), 100, dtype=np.int8)
    for room in rooms:
        west, south, east, north = (round(edge / 0.05) + 2 for edge in room)
        cells[south:north, west:east] = 0
    return Site(OccupancyMap(cells, 0.05, Pose(-0.1, -0.1)), clearance=0.3, corner_cost=0.3)


def rover(name, x, y, yaw=0.0, **changes):
    limits = {"speed": 0.5, "radius": 0.2, "turn_rate": 1.5, "acceleration": 0.8} | changes
    return Robot(name, start=Pose(x, y, yaw), **limits)


def route(site, places, dwell=0.0):
    """Return waypoints through places. One given as (x, y, name) is a visit."""
    waypoints = []
    for index, (x, y, *name) in enumerate(places):
        if index:
            waypoints += [Waypoint(*at) for at in site.path(places[index - 1][:2], (x, y))[1:-1]]
        waypoints.append(Waypoint(x, y, *name, dwell=dwell if name else 0.0))
    return tuple(waypoints)


def trip(site, robot, *places, **changes):
    """Return an open mission from the robot's start."""
    waypoints = route(site, [robot.start.position, *places])
    return Mission(robot.name, robot.speed, waypoints, **changes)


def shared_loop(site, robots, places, dwell=0.0):
    """Return evenly phased missions round one loop, and their revisit period."""
    waypoints = route(site, [*places, places[0]], dwell)[:-1]
    period = timetable(waypoints, robots[0].motion, loop=True).duration / len(robots)
    missions = [
        Mission(robot.name, robot.speed, waypoints, loop=True, phase=rank * period)
        for rank, robot in enumerate(robots)
    ]
    return missions, period


def control_of(*robots, site=OPEN):
    control = TrafficControl(site, 1)
    for robot in robots:
        control.join(robot)
        control.assign(0.0, robot.name, trip(site, robot, (9, robot.start.y)), 1)
    return control


def answer(control, now, report):
    control.receive(now, report)
    return next((grant for grant in control.step(now) if grant.robot == report.robot), None)


def shake_hands(control, now, robot, track="a.0", **fields):
    """Return the report that quotes the ticket, and the grant that answers it."""
    hello = TrafficReport(robot.name, track, 1, *robot.start.position, revision=1, **fields)
    offer = answer(control, now, hello)
    assert offer.steps == ()
    quote = replace(hello, serial=2, ticket=offer.ticket)
    return quote, answer(control, now, quote)


class Trial:
    """A small fleet. ``dead`` robots stand silent, ``cut_off`` ones run on, ``held`` ones hold."""

    def __init__(
        self, site, robots, missions=(), *, noise=0.0, delay=0.0, jitter=0.0, loss=0.0,
        repeats=0.0, lag=0.0, slip=0.0, reading_period=0.0, dt=0.1, seed=0,
    ):  # fmt: skip
        self.site, self.dt, self.now = site, dt, 0.0
        self.delay, self.jitter, self.loss, self.repeats = delay, jitter, loss, repeats
        self.slip, self._readings = slip, {}
        self._steps_per_reading = max(round(reading_period / dt), 1)
        self.random = random.Random(seed)
        self.bodies = {robot.name: Body(robot, robot.start, noise, seed) for robot in robots}
        self.commands = {name: deque([(0.0, 0.0)] * round(lag / dt)) for name in self.bodies}
        self.judge = ContactJudge(site.map)
        self.dead, self.cut_off, self.held, self.obstacles = set(), set(), set(), []
        self.contacts, self.skipped, self.visits = [], [], defaultdict(list)
        self.worst_visit = 0.0
        self.states, self.missions, self.pilots, self.clocks = {}, {}, {}, {}
        self._flying, self._sent, self._steps = [], 0, 0
        self.restart_control()
        for name in self.bodies:
            self.restart_pilot(name)
        for mission in missions:
            self.assign(mission)

    def assign(self, mission):
        revision = self.missions.get(mission.robot, (None, 0))[1] + 1
        self.missions[mission.robot] = (mission, revision)
        self.control.assign(self.now, mission.robot, mission, revision)
        self.pilots[mission.robot].assign(self.now + self.clocks[mission.robot], mission, revision)

    def restart_control(self):
        self.control = TrafficControl(self.site, self.random.getrandbits(32))
        for name, body in self.bodies.items():
            doubt = self.control.reach(body.robot) if self.now else 0.0
            self.control.join(body.robot, body.pose.position, doubt)
            if name in self.missions:
                self.control.assign(self.now, name, *self.missions[name])

    def restart_pilot(self, name):
        pilot = Pilot(self.bodies[name].robot, self.random.getrandbits(32), period=self.dt)
        self.pilots[name], self.clocks[name] = pilot, self.random.randrange(-10_000, 10_000)
        if name in self.missions:
            pilot.assign(self.now + self.clocks[name], *self.missions[name])

    def run(self, seconds, until=None):
        """Run for a time, or until a condition holds. Return whether it did."""
        for _ in range(round(seconds / self.dt)):
            self._step()
            if until is not None and until():
                return True
        return False

    def have_arrived(self):
        return all(self.states.get(name) == "arrived" for name in self.missions.keys() - self.dead)

    def distance(self, name, place):
        return math.dist(self.bodies[name].pose.position, place[:2])

    def longest_wait(self, points, since):
        """Return the longest wait at any point that ended after a time, or has yet to."""
        return max(
            later - earlier
            for point in points
            for times in [[since, *self.visits[point], self.now]]
            for earlier, later in pairwise(times)
            if earlier >= since
        )

    def _step(self):
        while self._flying and self._flying[0][0] <= self.now + 1e-9:
            message = heapq.heappop(self._flying)[2]
            if isinstance(message, Grant):
                self.pilots[message.robot].receive(self.now + self.clocks[message.robot], message)
            else:
                self.control.receive(self.now, message)
        if self._steps % max(round(0.2 / self.dt), 1) == 0:
            for grant in self.control.step(self.now):
                self._send(grant)
            self.skipped += self.control.take_skipped()
        for index, (name, body) in enumerate(self.bodies.items()):
            if name in self.dead:
                body.step(0.0, 0.0, self.dt)
            else:
                self._drive(name, body, (self._steps + index) % round(0.5 / self.dt) == 0)
        self.contacts += self.judge.check(self.bodies.values())
        self._steps += 1
        self.now = self._steps * self.dt

    def _drive(self, name, body, is_report_due):
        pilot = self.pilots[name]
        if name not in self._readings or self._steps % self._steps_per_reading == 0:
            self._readings[name] = body.sensed_pose()
        command = pilot.step(
            self.now + self.clocks[name],
            self._readings[name],
            hold=name in self.held,
            obstacle=self._free_ahead(body) if self.obstacles else None,
        )
        self.states[name] = command.state
        for visit in command.visits:
            self.visits[visit.point].append(self.now)
            self.worst_visit = max(self.worst_visit, self.distance(name, visit.position))
        if is_report_due or pilot.urgent:
            self._send(pilot.report())
        self.commands[name].append((command.linear, command.angular))
        linear, angular = self.commands[name].popleft()
        body.step(linear * (1 - self.slip), angular * (1 - self.slip), self.dt)

    def _free_ahead(self, body):
        pose, ranges = body.pose, []
        for x, y, radius in self.obstacles:
            along = (x - pose.x) * math.cos(pose.yaw) + (y - pose.y) * math.sin(pose.yaw)
            room = (radius + body.robot.radius) ** 2 - math.dist((x, y), pose.position) ** 2
            if along > 0 and room + along**2 > 0:
                ranges.append(along - math.sqrt(room + along**2))
        return min(ranges, default=None)

    def _send(self, message):
        if message.robot in self.cut_off:
            return
        for _ in range(1 + (self.random.random() < self.repeats)):
            if self.random.random() >= self.loss:
                self._sent += 1
                due = self.now + self.delay + self.jitter * self.random.random() ** 4
                heapq.heappush(self._flying, (due, self._sent, message))
