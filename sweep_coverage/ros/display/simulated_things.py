"""The simulated world's people, obstacles and shut doors as RViz markers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from sweep_coverage.model.geometry import Position
from sweep_coverage.model.scenario import Door, Obstacle, Simulation
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.simulation.walkways import PERSON_RADIUS
from sweep_coverage.simulation.world import World

PERIOD = 0.2
"""Real seconds."""
LINE_WIDTH = 0.1
BLACK, BROWN = ColorRGBA(r=0.1, g=0.1, b=0.1, a=1.0), ColorRGBA(r=0.5, g=0.3, b=0.1, a=1.0)


def show_simulated_things(node: FleetNode, world: World, settings: Simulation) -> None:
    """Have a node publish them beside the planner's markers, if the scenario has any."""
    is_blocked = any(fault.kind == "blocked" for fault in settings.faults)
    if not (settings.people or settings.obstacles or settings.doors or is_blocked):
        return
    publisher = node.create_publisher(MarkerArray, topics.MARKERS, qos.LATCHED)

    def publish() -> None:
        if publisher.get_subscription_count():
            ends = [end for thing in world.obstacles for line in _outline(thing) for end in line]
            people = _marker("people", Marker.SPHERE_LIST, world.people, 2 * PERSON_RADIUS, BLACK)
            obstacles = _marker("obstacles", Marker.LINE_LIST, ends, LINE_WIDTH, BROWN)
            publisher.publish(MarkerArray(markers=[people, obstacles]))

    node.every_real(PERIOD, publish)


def _outline(thing: Obstacle | Door) -> Iterable[tuple[Position, Position]]:
    if isinstance(thing, Door):
        return [thing.line]
    angles = (math.tau * corner / 16 for corner in range(17))
    return pairwise(
        (thing.x + thing.radius * math.cos(angle), thing.y + thing.radius * math.sin(angle))
        for angle in angles
    )


def _marker(name: str, kind: int, places: list[Position], size: float, colour: ColorRGBA) -> Marker:
    depth = 0.0 if kind == Marker.LINE_LIST else size
    return Marker(
        header=Header(frame_id="map"),
        ns=f"simulated {name}",
        type=kind,
        action=Marker.ADD if places else Marker.DELETE,
        scale=Vector3(x=size, y=depth, z=depth),
        color=colour,
        points=[Point(x=float(x), y=float(y), z=PERSON_RADIUS) for x, y in places],
    )
