"""Runs of the real launch file in the real Gazebo, and a judge that sees only the true poses."""

import math
import os
import shutil
import time
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import shapely
from support.floors import obstacles_of
from support.ros import PATIENCE, ROOT

import sweep_coverage
from sweep_coverage.formats.names import safe_name
from sweep_coverage.formats.scenario.loader import load_scenario

VISIT_REACH = 0.1


def require_gazebo():
    """Skip the calling module unless Gazebo, its bridge and ros2 launch are all there."""
    pytest.importorskip("launch_ros", reason="needs ros2 launch, from a full ROS 2 install")
    from ament_index_python.packages import get_packages_with_prefixes

    if shutil.which("gz") is None or "ros_gz_bridge" not in get_packages_with_prefixes():
        pytest.skip("needs Gazebo Harmonic and ros_gz_bridge", allow_module_level=True)


def link_checkout(prefix):
    """Return the environment in which ros2 launch finds this checkout as an installed package."""
    index = prefix / "share/ament_index/resource_index/packages"
    for folder in (index, prefix / "lib"):
        folder.mkdir(parents=True)
    (index / "sweep_coverage").touch()
    (prefix / "lib/sweep_coverage").symlink_to(ROOT / "scripts")
    for name in ("launch", "config"):
        shutil.copytree(ROOT / name, prefix / "share/sweep_coverage" / name)
    imported_from = Path(sweep_coverage.__file__).parents[1]
    return {
        name: os.pathsep.join(filter(None, (str(first), os.environ.get(name))))
        for name, first in (("AMENT_PREFIX_PATH", prefix), ("PYTHONPATH", imported_from))
    }


class GazeboRun:
    """``trails`` holds each robot's (time, x, y), straight from the bridge."""

    def __init__(self, probe, start, path, *arguments, robots=(), namespace=""):
        from nav_msgs.msg import Odometry

        self.scenario = load_scenario(path)
        self.folder = path.parent / "run"
        self.trails = {name: [] for name in robots or [r.name for r in self.scenario.robots]}
        self._probe = probe
        for name, trail in self.trails.items():
            topic = f"{namespace}/gazebo/{safe_name(name)}/odom"
            probe.node.create_subscription(Odometry, topic, _recorder(trail), 1000)
        command = ["ros2", "launch", "sweep_coverage", "gazebo.launch.py", f"scenario:={path}"]
        command += [f"output:={self.folder}", "gui:=false", "rviz:=false", *arguments]
        self.launch = start(command + ([f"namespace:={namespace}"] if namespace else []))

    @property
    def time(self):
        return min(trail[-1][0] if trail else 0.0 for trail in self.trails.values())

    def until(self, condition, within):
        """Wait for a condition for some simulated seconds. Give up sooner if time stands still."""
        end, seen, seen_at = self.time + within, self.time, time.monotonic()

        def over():
            nonlocal seen, seen_at
            if self.time > seen:
                seen, seen_at = self.time, time.monotonic()
            stalled = time.monotonic() - seen_at > PATIENCE
            return condition() or seen > end or stalled or self.launch.has_ended

        self._probe.host.spin_until(over)
        assert condition(), f"gave up at {self.time} s"

    def go_on(self, seconds):
        end = self.time + seconds
        self.until(lambda: self.time >= end, seconds + 1)

    def speed(self, robot):
        if len(self.trails[robot]) < 3:
            return 0.0
        (then, *before), _, (now, *after) = self.trails[robot][-3:]
        return math.dist(before, after) / (now - then)

    def least_gaps(self):
        """Return the least metres between two robots' edges, and from an edge to a wall."""
        radii = {robot.name: robot.radius for robot in self.scenario.robots}
        trails = {name: np.array(trail) for name, trail in self.trails.items()}
        moments = np.arange(max(trail[0, 0] for trail in trails.values()), self.time, 0.01)
        places = {
            name: np.array([np.interp(moments, trail[:, 0], axis) for axis in trail.T[1:]])
            for name, trail in trails.items()
        }
        between = min(
            np.hypot(*(places[one] - places[other])).min() - radii[one] - radii[other]
            for one, other in combinations(trails, 2)
        )
        walls = obstacles_of(self.scenario.map)
        to_wall = min(
            walls.distance(shapely.LineString(trail[:, 1:]).simplify(1e-4)) - radii[name]
            for name, trail in trails.items()
        )
        return float(between), to_wall

    def arrivals(self, point):
        """Return the times at which any robot came within reach of a point."""
        times = []
        for trail in map(np.array, self.trails.values()):
            near = np.hypot(*(trail[:, 1:] - point.position).T) <= VISIT_REACH
            times += trail[near & np.diff(near, prepend=False), 0].tolist()
        return sorted(times)

    def longest_revisit_wait(self):
        """Return the longest that any point waited after its first visit."""
        return max(np.diff([*self.arrivals(at), self.time]).max() for at in self.scenario.points)

    def longest_wait(self, since):
        """Return the longest that any point waited since a time, counting unfinished waits."""
        return max(
            np.diff([since, *(t for t in self.arrivals(point) if t > since), self.time]).max()
            for point in self.scenario.points
        )


def _recorder(trail):
    def record(odometry):
        stamp, position = odometry.header.stamp, odometry.pose.pose.position
        trail.append((stamp.sec + stamp.nanosec * 1e-9, position.x, position.y))

    return record
