# ruff: noqa: E402
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import shapely
import yaml
from support.area_runs import whole_floor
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

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import GuardedPath, Point
from sweep_coverage.model.scenario import Charger, Sensing
from sweep_coverage.ros.display.markers import RefusedClick
from sweep_coverage.ros.display.monitor import REFUSAL_SECONDS, MarkerStream
from sweep_coverage.ros.display.pen import GREEN, GREY, PURPLE, RED
from sweep_coverage.ros.display.sensor_fields import MOST_TRACED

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
    assert "p0: 0 s" in [marker.text for marker in layer(markers, "waits")]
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


def changed(snapshot, **changes):
    return replace(snapshot, scenario=replace(snapshot.scenario, **changes))


def test_each_point_is_judged_against_its_own_limit(patrol):
    limits = (30.0, 300.0, None, None)
    points = [replace(at, max_period=limit) for at, limit in zip(ring(4), limits, strict=True)]
    limited = changed(patrol, points=tuple(points), max_period=1000.0)
    waits = {"p0": 31.0, "p1": 299.0, "p2": 10.0, "p3": 1001.0}
    markers = MarkerStream("map").update(0.0, replace(limited, waits=waits))
    assert [each == RED for each in layer(markers, "points")[0].colors] == [
        True,
        False,
        False,
        True,
    ]
    assert {each.text: each.color == RED for each in layer(markers, "waits")} == {
        "p0: 31 of 30 s": True,
        "p1: 299 of 300 s": False,
        "p2: 10 of 1,000 s": False,
        "p3: 1,001 of 1,000 s": True,
    }


def test_points_and_chargers_show_their_headings(patrol):
    points = (replace(ring(4)[0], yaw=math.pi / 2), *ring(4)[1:])
    facing = changed(patrol, points=points, chargers=(Charger("dock", 2.0, 2.0, math.pi),))
    markers = MarkerStream("map").update(0.0, facing)
    for name, place, yaw in (("point", (4, 0), math.pi / 2), ("charger", (2, 2), math.pi)):
        tail, tip, *barbs = layer(markers, f"{name} headings")[0].points
        assert (tail.x, tail.y, len(barbs)) == (*place, 4)
        assert math.atan2(tip.y - tail.y, tip.x - tail.x) == pytest.approx(yaw)
    assert layer(markers, "charger names")[0].text == "dock"


@pytest.fixture(scope="module")
def watch():
    """A robot on each side of a wall at x = 6 would be needed to see both targets."""
    scenario = scenario_of(
        "place",
        map=drawn_map("\n".join(["......#....."] * 8)),
        points=(Point("near", 5.0, 4.0), Point("behind", 8.0, 4.0)),
        robots=robots(1, start=Pose(4.5, 4.0)),
        sensing=Sensing(4.0, sure_range=1.0),
    )
    return snapshot_of(scenario, 5.0)


def filled(marker):
    corners = np.reshape([(point.x, point.y) for point in marker.points], (-1, 3, 2))
    return shapely.union_all(shapely.polygons(corners))


def test_a_placement_names_its_targets_and_its_sensor_stops_at_a_wall(watch):
    markers = MarkerStream("map").update(0.0, watch)
    assert {marker.text for marker in layer(markers, "names")} == {"near", "behind"}
    field = filled(layer(markers, "ranges")[0])
    assert field.bounds[0] == pytest.approx(0.5, abs=0.05)
    assert 6.0 <= field.bounds[2] <= 7.0
    assert filled(layer(markers, "sure ranges")[0]).area == pytest.approx(math.pi, rel=0.02)

    through = changed(watch, sensing=Sensing(4.0, through_walls=True))
    assert layer(MarkerStream("map").update(0.0, through), "ranges")[0].scale.x == 8.0


def test_a_large_fleet_gets_its_fields_once_it_stands_still(watch):
    def fields(now, x):
        poses = [Pose(x, 1 + index / 5) for index in range(2 * MOST_TRACED)]
        fleet = tuple(replace(watch.robots[0], pose=pose) for pose in poses)
        return len(layer(stream.update(now, replace(watch, robots=fleet)), "ranges"))

    stream = MarkerStream("map")
    counts = [fields(60.0 * frame, x) for frame, x in enumerate([1.0, 2.0, 2.0, 2.0, 3.0])]
    assert counts == [0, 0, MOST_TRACED, 2 * MOST_TRACED, 0]


def test_a_refused_click_is_shown_for_a_while(patrol):
    stream = MarkerStream("map")
    stream.show_refusal(0.0, RefusedClick((1.0, 2.0), "it is in a wall"))
    cross, words = layer(stream.update(1.0, patrol), "refused click")
    assert np.mean([(end.x, end.y) for end in cross.points], axis=0) == pytest.approx((1, 2))
    assert words.text == "No point added: it is in a wall"
    later = stream.update(REFUSAL_SECONDS + 1, patrol)
    assert [each.action for each in later if each.ns == "refused click"] == [Marker.DELETE] * 2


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
    large = replace(large, limits=dict.fromkeys(waits, 1000.0))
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


def test_the_planner_shows_why_it_refused_a_click(probe, tmp_path):
    fleet = Fleet(probe, tmp_path, scenario_of(), speed_up=1.0)
    frames = probe.hear(MarkerArray, "markers")
    probe.until(lambda: fleet.coordinator.plan)
    click = PointStamped()
    click.point.x = 4.0
    probe.publisher(PointStamped, "clicked_point").publish(click)
    probe.until(lambda: frames and layer(frames[-1].markers, "refused click"))
    assert "'p0' is already at" in layer(frames[-1].markers, "refused click")[1].text


def test_an_area_is_a_heat_map_with_a_legend_and_no_crowd_of_points():
    snapshot = snapshot_of(whole_floor(), 12.0)
    markers = MarkerStream("map").update(0.0, snapshot)
    assert not layer(markers, "points") + layer(markers, "waits")
    words = [marker.text for marker in layer(markers, "floor legend words")]
    drawn = Counter()
    for marker in layer(markers, "floor waits"):
        runs = zip(marker.points[::2], marker.points[1::2], strict=True)
        drawn[words[marker.id]] = marker.scale.x * sum(end.x - start.x for start, end in runs)
    unseen = drawn["not yet seen"] + drawn["left unseen"]
    assert drawn.total() == pytest.approx(59.5, abs=0.5)
    assert 1 - unseen / drawn.total() == pytest.approx(snapshot.floor.share_seen, abs=0.01)
    assert len(drawn) > 2
