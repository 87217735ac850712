"""An agent by itself, with the test playing the planner."""

from sweep_coverage.fleet.messages import Answer, Assignment, Control, Status
from sweep_coverage.fleet.robot.agent import Agent
from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.model.event import Event
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.scenario import Robot

HERE = Pose(0.0, 0.0)
MISSION = Mission("r1", 1.0, (Waypoint(0.0, 0.0, "door"), Waypoint(5.0, 0.0, "gate")))
ASSIGNMENT = Assignment("r1", "run", 5, "sweep", "work", Robot("r1", start=HERE), MISSION)


class Bench:
    """The robot never moves. The agent's clock is far from the planner's."""

    def __init__(self, assignment=ASSIGNMENT, **options):
        self.agent = Agent("r1", **options)
        self.time, self.skew = 0.0, 1.7e9
        self.run, self.revision, self.acknowledged = "run", 5, 0
        self.mode = "running"
        self.answers, self.events, self.actions = True, [], []
        self.agent.receive(self.skew, assignment)

    def step(self, steps=1, pose=HERE, **senses):
        for _ in range(steps):
            self.time += 0.1
            output = self.agent.step(self.time + self.skew, Senses(pose, **senses))
            self.actions += filter(None, [output.action])
            self.events += [event for event in output.messages if isinstance(event, Event)]
            for status in output.messages:
                if isinstance(status, Status) and self.answers:
                    self.status = status
                    answer = Answer(
                        status.boot, status.count, self.time, self.revision, self.acknowledged
                    )
                    self.control = Control(self.run, self.time, self.mode, {"r1": answer}, 0.0)
                    self.agent.receive(self.time + self.skew, self.control)
        return output
