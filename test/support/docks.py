"""A robot on real ROS whose home is a dock, and what its docking servers share."""

import math

from geometry_msgs.msg import Twist
from rclpy.task import Future
from support.fleet import ring, robots, scenario_of
from support.ros_fleet import Fleet

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Charger

DOCK = Pose(0.0, -2.5, -math.pi / 2)
SCENARIO = scenario_of(
    points=ring(3, radius=1.0),
    robots=robots(1, start=DOCK),
    chargers=(Charger("dock", DOCK.x, DOCK.y, DOCK.yaw),),
)


class DockedFleet(Fleet):
    """``drive`` moves the robot straight through ``cmd_vel``, as a real docking server does."""

    def __init__(self, probe, folder):
        super().__init__(probe, folder, SCENARIO, speed_up=15.0)
        self.requests = []
        self._commands = probe.node.create_publisher(Twist, "r1/cmd_vel", 1)
        self._arrival, self._sign = None, 0
        self.simulator.after_step = self._steer

    @property
    def from_dock(self):
        return self.world.pose("r1").y - DOCK.y

    def state(self):
        return self.coordinator.snapshot().robots[0].state

    def drive(self, *, is_docking):
        """Return a future that is done when the robot is there."""
        self.requests.append(("dock" if is_docking else "undock", self.world.pose("r1")))
        self._arrival, self._sign = Future(), 1 if is_docking else -1
        return self._arrival

    def _steer(self, events):
        if self._arrival is None:
            return
        is_there = self.from_dock <= 0.03 if self._sign > 0 else self.from_dock >= 0.5
        command = Twist()
        command.linear.x = 0.0 if is_there else 0.15 * self._sign
        self._commands.publish(command)
        if is_there:
            arrival, self._arrival = self._arrival, None
            arrival.set_result(None)

    def undocks_works_and_docks_at_home(self):
        self.until_visited(self.names)
        self._probe.call("planner/home")
        self._probe.until(lambda: self.state() == "docked")
        (first, _), (last, staged) = self.requests[0], self.requests[-1]
        assert (first, last) == ("undock", "dock")
        assert math.dist(staged.position, (DOCK.x, DOCK.y + 0.7)) < 0.05
        assert abs(staged.yaw - DOCK.yaw) < 0.05
        assert abs(self.from_dock) < 0.1
