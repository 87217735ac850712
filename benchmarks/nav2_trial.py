"""A run on real Nav2 and AMCL, started by the real launch files and judged from true poses."""

from __future__ import annotations

import math
import os
import signal
import subprocess
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely
from action_msgs.msg import GoalStatusArray
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.qos import qos_profile_action_status_default
from std_srvs.srv import Trigger

from benchmarks.nav2_robots import RobotsNode
from sweep_coverage.fleet.station.coordinator import Coordinator
from sweep_coverage.formats.run.folder import RunFolder, read_run
from sweep_coverage.model.event import Event
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.ros import qos
from sweep_coverage.ros.nodes.planner_node import PlannerNode
from sweep_coverage.ros.nodes.spinning import Host, hosting

START_UP = 90.0
"""Seconds after which Nav2 has failed to come up."""
SAMPLE_PERIOD = 0.1
NEAR = 2.0
"""Metres from a blocked point at which the time to skip it begins."""


@dataclass(frozen=True)
class Figures:
    """In seconds and metres. docs/benchmarks/nav2.md defines each."""

    planned_wait: float
    longest_wait: float
    share_inside_claim: float
    contacts: int
    seconds_to_skip: float | None
    farthest_visit: float
    pose_error: float
    seconds_a_goal: float


class Nav2Trial:
    """Times are in seconds since the planner started."""

    def __init__(self, host: Host, scenario: Scenario, plan: Plan, folder: Path) -> None:
        self.scenario, self.plan, self.folder = scenario, plan, folder
        self.robots = RobotsNode(scenario, is_running=False, context=host.context)
        self.world = self.robots.world
        self.contacts: list[Event] = []
        self.trace: dict[str, list[tuple[float, Pose, float]]] = defaultdict(list)
        """Each robot's time, true pose and speed, ten times a second."""
        self.claim_used: list[float] = []
        """At each sample, a robot's distance from its stretch of track over what is reserved."""
        self.pose_errors: list[float] = []
        """Metres from each of AMCL's estimates to the truth."""
        self.goals: set[bytes] = set()
        self._host, self._sample_at = host, 0.0
        self.robots.after_step = self._watch
        host.add(self.robots)
        for name in self.world.robots:
            topic = f"{name}/follow_path/_action/status"
            self.robots.listen(
                GoalStatusArray, topic, self._count_goals, qos_profile_action_status_default
            )
            judge = partial(self._judge_pose, name)
            self.robots.listen(PoseWithCovarianceStamped, f"{name}/amcl_pose", judge, qos.SENSOR)

    def await_nav2(self, name: str, launch: subprocess.Popen[bytes]) -> None:
        client = self.robots.create_client(
            Trigger, f"{name}/lifecycle_manager_navigation/is_active"
        )
        deadline = time.monotonic() + START_UP
        while time.monotonic() < deadline and launch.poll() is None:
            answer, retry_at = client.call_async(Trigger.Request()), time.monotonic() + 1.0
            self._host.spin_until(partial(_is_past, retry_at))
            if answer.done() and answer.result().success:
                return
        raise RuntimeError(f"Nav2 did not come up for {name}: see {self.folder}")

    def begin(self) -> None:
        run = RunFolder.create(self.folder / "run", sync=False)
        self.coordinator = Coordinator(self.scenario, run, self.plan)
        self.planner = PlannerNode(self.coordinator, context=self._host.context)
        self._host.add(self.planner)
        self.robots.is_running = True

    def run(self, seconds: float) -> None:
        end = self.world.time + seconds
        self._host.spin_until(lambda: self.world.time >= end)

    def events(self, kind: str) -> list[Event]:
        return [event for event in read_run(self.folder / "run").events() if event.kind == kind]

    def pose_at(self, robot: str | None, moment: float) -> Pose:
        return min(self.trace[robot or ""], key=lambda sample: abs(sample[0] - moment))[1]

    def speed_about(self, robot: str, moment: float) -> float:
        """Return a robot's least speed within a second of a time."""
        return min(speed for at, _, speed in self.trace[robot] if abs(at - moment) <= 1.0)

    def farthest_visit(self) -> float:
        """Return the most metres by which a robot truly missed a point that it visited."""
        places = {point.name: point.position for point in self.scenario.points}
        misses = (
            min(
                math.dist(pose.position, places[visit.point or ""])
                for at, pose, _ in self.trace[visit.robot or ""]
                if abs(at - visit.time) <= 1.5
            )
            for visit in self.events("visit")
        )
        return max(misses, default=0.0)

    def longest_wait(self, but: str = "") -> float:
        """Return the most seconds from a visit to the next, or to the end of the run."""
        times: dict[str | None, list[float]] = {point.name: [] for point in self.scenario.points}
        for visit in self.events("visit"):
            times[visit.point].append(visit.time)
        times.pop(but, None)
        return max(
            later - earlier
            for each in times.values()
            for earlier, later in pairwise([*sorted(each or [0.0]), self.world.time])
        )

    def seconds_to_skip(self, point: str, since: float) -> list[float]:
        """Return, each time that a robot came near a blocked point, how soon it gave that up.

        One that left with no word of it, or is still there, counts for as long as it stayed.
        """
        place = next(each.position for each in self.scenario.points if each.name == point)
        skips = [event for event in self.events("skipped") if event.point == point]
        seconds = []
        for robot, samples in self.trace.items():
            near = [at for at, pose, _ in samples if math.dist(pose.position, place) < NEAR]
            for came, left in _spells([at for at in near if at >= since]):
                said = (one.time for one in skips if one.robot == robot and came <= one.time)
                seconds.append(min([left, *said]) - came)
        return seconds

    def figures(self, blocked: str, since: float) -> Figures:
        """Sum up a run in which a point was blocked from some time on."""
        return Figures(
            self.plan.longest_wait,
            self.longest_wait(but=blocked),
            float(np.mean(np.array(self.claim_used) <= 1)),
            len(self.contacts),
            max(self.seconds_to_skip(blocked, since), default=None),
            self.farthest_visit(),
            float(np.percentile(self.pose_errors, 99)),
            self.world.time * len(self.trace) / max(len(self.goals), 1),
        )

    def _count_goals(self, statuses: GoalStatusArray) -> None:
        self.goals.update(bytes(each.goal_info.goal_id.uuid) for each in statuses.status_list)

    def _judge_pose(self, name: str, estimate: PoseWithCovarianceStamped) -> None:
        stamp, place = estimate.header.stamp, estimate.pose.pose.position
        if true := self.robots.bases[name].scanned_from.get((stamp.sec, stamp.nanosec)):
            self.pose_errors.append(math.dist(true.position, (place.x, place.y)))

    def _watch(self, events: list[Event]) -> None:
        self.contacts += [event for event in events if event.kind == "contact"]
        if self.world.time < self._sample_at:
            return
        self._sample_at += SAMPLE_PERIOD
        for name, vehicle in self.coordinator._dispatch.traffic._vehicles.items():
            pose, claim = self.world.pose(name), vehicle.claim
            self.trace[name].append((self.world.time, pose, self.world.velocity(name)[0]))
            if vehicle.link.ticket is not None:
                corners = [step[:2] for step in vehicle.way.between(claim.rear, claim.front)]
                off = shapely.LineString([*corners, corners[-1]]).distance(
                    shapely.Point(pose.position)
                )
                self.claim_used.append(off / claim.tolerance)


def _is_past(moment: float) -> bool:
    return time.monotonic() > moment


def _spells(times: list[float]) -> Iterator[tuple[float, float]]:
    """Yield the first and last of each run of times with no gap of ten seconds in it."""
    first = 0
    for index, (earlier, later) in enumerate(pairwise([*times, math.inf])):
        if later - earlier > 10.0:
            yield times[first], earlier
            first = index + 1


@contextmanager
def _launched(
    file: str, log: Path, arguments: Mapping[str, object]
) -> Iterator[subprocess.Popen[bytes]]:
    command = ["ros2", "launch", "sweep_coverage", file]
    command += [f"{name}:={value}" for name, value in arguments.items()]
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, preexec_fn=os.setpgrp)
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(20.0)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def _nav2_arguments(robot: Robot, map_file: Path) -> dict[str, object]:
    assert robot.start is not None
    limits = {key: getattr(robot, key) for key in ("radius", "speed", "turn_rate", "acceleration")}
    start = f"[{robot.start.x},{robot.start.y},{robot.start.yaw}]"
    return {"robot": robot.name, "map": map_file, "start": start, **limits}


@contextmanager
def nav2_trial(
    scenario: Scenario,
    plan: Plan,
    map_file: Path,
    folder: Path,
    nav2: Mapping[str, object],
    agent: Mapping[str, object] | None = None,
) -> Iterator[Nav2Trial]:
    """Yield a trial that has begun. ``nav2`` and ``agent`` are further launch arguments.

    The caller's environment must keep ROS to this computer, and to a domain of its own.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with hosting() as host, ExitStack() as programs:
        trial, launches = Nav2Trial(host, scenario, plan, folder), {}
        for robot in scenario.robots:
            arguments = {**_nav2_arguments(robot, map_file), **nav2}
            log = folder / f"nav2_{robot.name}.log"
            launches[robot.name] = programs.enter_context(
                _launched("nav2.launch.py", log, arguments)
            )
            arguments = {"robot": robot.name, "config": "nav2", "outbox": folder / "outbox"}
            log = folder / f"agent_{robot.name}.log"
            programs.enter_context(
                _launched("robot.launch.py", log, {**arguments, **(agent or {})})
            )
        for name, launch in launches.items():
            trial.await_nav2(name, launch)
        trial.begin()
        yield trial
