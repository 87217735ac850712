"""A planner, a simulator and agents on real ROS, hosted by a test's probe on simulated time."""

import json

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import String

from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.ros.nodes.agent_node import AgentNode
from sweep_coverage.ros.nodes.planner_node import PlannerNode
from sweep_coverage.ros.nodes.simulator_node import SimulatorNode


class Heard:
    """The fleet's coverage events and diagnostics, as any other node gets them."""

    def __init__(self, probe):
        self._probe = probe
        self._events = probe.hear(String, "coverage_events")
        self._reports = probe.hear(DiagnosticArray, "/diagnostics")

    @property
    def visits(self):
        return self.events("visit")

    def events(self, kind):
        events = (json.loads(message.data) for message in self._events)
        return [event for event in events if event["kind"] == kind]

    def until_visited(self, names):
        """Wait until each point has been visited from now on."""
        self._events.clear()
        self._probe.until(lambda: set(names) <= {visit["point"] for visit in self.visits})

    def until_said(self, subject, words):
        """Wait for new diagnostics about a robot, or the fleet, that hold the words."""

        def matches():
            statuses = (status for report in self._reports for status in report.status)
            return [one for one in statuses if one.hardware_id == subject and words in one.message]

        self._reports.clear()
        self._probe.until(matches)
        return matches()[0]


class Fleet(Heard):
    """It starts no agent by itself, so that each test chooses their parameters."""

    def __init__(self, probe, folder, scenario, speed_up=50.0, **planner):
        super().__init__(probe)
        self.file, self.output = folder / "site.yaml", folder / "run"
        self.names = [point.name for point in scenario.points]
        save_scenario(scenario, self.file)
        self.simulator = probe.start(SimulatorNode, scenario=str(self.file), speed_up=speed_up)
        self.world = self.simulator.world
        self.planner = probe.start(
            PlannerNode,
            scenario=str(self.file),
            output=str(self.output),
            time_limit=0.2,
            use_sim_time=True,
            **planner,
        )
        self.coordinator = self.planner.coordinator

    def agent(self, robot="r1", **parameters):
        return self._probe.start(AgentNode, namespace=f"/{robot}", use_sim_time=True, **parameters)

    def with_agents(self):
        for robot in self.coordinator.scenario.robots:
            self.agent(robot.name)
        return self

    def wait(self, seconds):
        """Let simulated time pass."""
        end = self.world.time + seconds
        self._probe.until(lambda: self.world.time >= end)

    def stands_still(self):
        """Say whether, after time to brake, no robot moves for some seconds."""
        self.wait(3.0)
        before = [self.world.pose(name) for name in self.world.robots]
        self.wait(3.0)
        return before == [self.world.pose(name) for name in self.world.robots]


def relay(probe, kind, topic, new_kind, new_topic, convert):
    """Pass on each message in another form, unless ``convert`` gives None."""
    publisher = probe.node.create_publisher(new_kind, new_topic, 10)

    def pass_on(message):
        if (converted := convert(message)) is not None:
            publisher.publish(converted)

    probe.node.create_subscription(kind, topic, pass_on, 10)
