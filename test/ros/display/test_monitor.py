# ruff: noqa: E402
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import yaml
from support.fleet import Exercise, ring, robots, scenario_of
from support.floors import drawn_map
from support.ros import ROOT, require_ros

require_ros()

from geometry_msgs.msg import PointStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import (
    DurabilityPolicy,
    QoSCompatibility,
    QoSProfile,
    ReliabilityPolicy,
    qos_check_compatible,
)
from rclpy.serialization import serialize_message
from support.ros_fleet import Fleet
from visualization_msgs.msg import Marker, MarkerArray

from sweep_coverage.model.point import GuardedPath
from sweep_coverage.model.scenario import Sensing
from sweep_coverage.ros.display.markers import GREEN, GREY, PURPLE, RED
from sweep_coverage.ros.display.monitor import MarkerStream

RVIZ_TYPES = {
    "rviz_default_plugins/Map": OccupancyGrid,
    "rviz_default_plugins/MarkerArray": MarkerArray,
    "rviz_default_plugins/PublishPoint": PointStamped,
}


def snapshot_of(scenario, seconds):
    exercise = Exercise(scenario)
    exercise.run(seconds)
    return exercise.coordinator.snapshot()


def layer(markers, name):
    return [marker for marker in markers if marker.ns == name and marker.action == Marker.ADD]


@pytest.fixture(scope="module")
def patrol():
    return snapshot_of(scenario_of(points=ring(4)), 20.0)


def test_a_patrol_shows_robots_routes_waits_and_a_headline(patrol):
    waits = {"p0": 0.0, "p1": 0.6 * patrol.plan.value, "p2": 9 * patrol.plan.value, "p3": 0.0}
    markers = MarkerStream("map").update(0.0, replace(patrol, waits=waits, blocked={"p3"}))
    assert markers[0].action == Marker.DELETEALL
    assert {marker.header.frame_id for marker in markers} == {"map"}
    assert max(Counter((marker.ns, marker.id) for marker in markers).values()) == 1
    fresh, waiting, overdue, blocked = layer(markers, "points")[0].colors
    assert (fresh, overdue, blocked) == (GREEN, RED, PURPLE)
    assert waiting not in (GREEN, RED)
    assert [(each.pose.position.x, each.pose.position.y) for each in layer(markers, "robots")] == [
        robot.pose.position for robot in patrol.robots
    ]
    assert layer(markers, "states")[0].text == f"r1: {patrol.robots[0].reason}"
    assert "p0 0 s" in [marker.text for marker in layer(markers, "waits")]
    assert layer(markers, "routes")[0].points[0] == layer(markers, "routes")[0].points[-1]
    assert layer(markers, "headline")[0].text == patrol.headline


def test_a_schedule_shows_its_path_who_is_awake_and_their_ranges():
    path = GuardedPath(((0.0, 1.0), (1.0, 1.0)))
    sensing = Sensing(5.0, sure_range=3.0)
    scenario = scenario_of(
        "schedule", robots=robots(3, energy=50.0), path=path, points=path.samples(), sensing=sensing
    )
    markers = MarkerStream("map").update(0.0, snapshot_of(scenario, 10.0))
    (awake,) = [marker.id for marker in layer(markers, "robots") if marker.color != GREY]
    assert [(each.id, each.scale.x) for each in layer(markers, "ranges")] == [(awake, 10.0)]
    assert [(each.id, each.scale.x) for each in layer(markers, "sure ranges")] == [(awake, 6.0)]
    assert [(point.x, point.y) for point in layer(markers, "path")[0].points] == list(path.line)
    assert layer(markers, "points")[0].colors == [GREEN, GREEN]


def test_what_is_no_longer_there_is_deleted_once(patrol):
    stream, fewer = MarkerStream("map"), replace(patrol, robots=patrol.robots[:2])
    stream.update(0.0, patrol)
    deleted = {(m.ns, m.id) for m in stream.update(1.0, fewer) if m.action == Marker.DELETE}
    assert {("robots", 2), ("states", 2)} <= deleted
    assert {marker.action for marker in stream.update(2.0, fewer)} == {Marker.ADD}


def test_five_thousand_points_stay_light(patrol):
    points = ring(5000, radius=500.0)
    waits = {point.name: float(index) for index, point in enumerate(points)}
    large = replace(patrol, scenario=replace(patrol.scenario, points=points), waits=waits)
    stream = MarkerStream("map")
    frames = [stream.update(0.2 * frame, large) for frame in range(25)]
    assert len(layer(frames[0], "points")[0].points) == 5000
    assert max(map(len, frames)) < 70
    assert all(layer(frame, "robots") for frame in frames)
    assert sum(len(serialize_message(MarkerArray(markers=each))) for each in frames) < 5 * 300_000


def named(endpoints, topic):
    return [each for each in endpoints if each.topic_name == f"/{topic}"]


def test_every_topic_of_the_rviz_file_matches_the_planners(probe, tmp_path):
    floor = drawn_map("\n".join(["#" + "." * 11] + ["." * 12] * 9), origin=(-6.0, -5.0, 0.0))
    planner = Fleet(probe, tmp_path, scenario_of(map=floor), speed_up=1.0).planner
    manager = yaml.safe_load((ROOT / "config" / "fleet.rviz").read_text())["Visualization Manager"]
    entries = [entry for entry in manager["Displays"] + manager["Tools"] if "Topic" in entry]
    assert {entry["Class"] for entry in entries} == set(RVIZ_TYPES)
    heard = {}
    for entry in entries:
        topic, kind = entry["Topic"], RVIZ_TYPES[entry["Class"]]
        profile = QoSProfile(
            depth=topic["Depth"],
            durability=DurabilityPolicy[topic["Durability Policy"].upper().replace(" ", "_")],
            reliability=ReliabilityPolicy[topic["Reliability Policy"].upper().replace(" ", "_")],
        )
        if entry in manager["Tools"]:
            (ours,) = named(planner.subscriptions, topic["Value"])
            verdict, _ = qos_check_compatible(profile, ours.qos_profile)
        else:
            (ours,) = named(planner.publishers, topic["Value"])
            verdict, _ = qos_check_compatible(ours.qos_profile, profile)
            heard[kind] = probe.hear(kind, topic["Value"], profile)
        assert verdict != QoSCompatibility.ERROR
        assert ours.msg_type is kind

    probe.until(lambda: all(heard.values()))
    grid, markers = heard[OccupancyGrid][0], heard[MarkerArray][0].markers
    frames = {grid.header.frame_id, *(marker.header.frame_id for marker in markers)}
    assert frames == {manager["Global Options"]["Fixed Frame"]}
    assert (np.reshape(grid.data, (grid.info.height, grid.info.width)) == floor.cells).all()
    assert math.isclose(grid.info.origin.position.x, -6.0)
