import math
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import yaml
from support.floors import drawn_map
from support.worlds import AWKWARD_NAMES, awkward_scenario, write_world

from sweep_coverage.fleet.station.starts import starting_poses
from sweep_coverage.formats.names import safe_name
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.planner import plan
from sweep_coverage.simulation.gazebo import scenery

ROVER = Robot("r1", 0.7, 0.3, turn_rate=1.1, acceleration=0.4, start=Pose(1.5, 2.5, 0.75))
PLAIN = Scenario("patrol", (Point("a", 0.0, 0.0), Point("b", 9.0, 4.0)), (ROVER,))


@pytest.fixture
def world_of(tmp_path):
    def parsed(scenario, made=None):
        return ElementTree.parse(write_world(scenario, tmp_path, made).world).find("world")

    return parsed


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def footprint(element, x=0.0, y=0.0):
    own_x, own_y, *_, yaw = numbers(element, "pose")
    length, width, _ = numbers(element, "geometry/box/size")
    box = shapely.box(-length / 2, -width / 2, length / 2, width / 2)
    turned = shapely.affinity.rotate(box, yaw, (0, 0), use_radians=True)
    return shapely.affinity.translate(turned, x + own_x, y + own_y)


def named(world, tag, prefix):
    return [each for each in world.iter(tag) if each.get("name").startswith(prefix)]


def layers(collision):
    return int(collision.findtext("surface/contact/collide_bitmask"))


@pytest.mark.parametrize("origin", [(0, 0, 0), (-3.0, 7.0, 0.6), (500000.25, 5500000.125, math.pi)])
def test_walls_stand_on_occupied_and_unknown_cells_and_nowhere_else(world_of, origin):
    grid = drawn_map("####?? #...?? #.#... #.....", resolution=0.05, origin=origin)
    world = world_of(replace(PLAIN, map=grid))
    walls = shapely.union_all([footprint(wall) for wall in named(world, "collision", "wall_")])
    for corner in (0.02, 0.98):
        places = grid.to_world(np.argwhere(np.ones_like(grid.cells))[:, ::-1] + corner)
        assert (shapely.contains_xy(walls, *places.T) == grid.blocked.ravel()).all()
    assert walls.area == pytest.approx(grid.blocked.sum() * 0.05**2, rel=1e-3)


def test_a_robot_has_the_scenarios_start_size_and_limits(world_of):
    model = world_of(PLAIN).find("model[@name='r1']")
    assert numbers(model, "pose") == [1.5, 2.5, 0, 0, 0, 0.75]
    assert numbers(model, "link/collision[@name='bumper']//radius") == [0.3]
    assert numbers(model, "link/visual[@name='body']//radius") == [0.3]
    drive = model.find("plugin[@name='gz::sim::systems::DiffDrive']")
    limits = {"linear_velocity": 0.7, "angular_velocity": 1.1, "linear_acceleration": 0.4}
    for quantity, limit in limits.items():
        assert numbers(drive, f"max_{quantity}") + numbers(drive, f"min_{quantity}") == [
            limit,
            -limit,
        ]
    left, right = (model.find(f"link[@name='{side}_wheel']") for side in ("left", "right"))
    (wheel,), offset = numbers(left, "collision/geometry/sphere/radius"), numbers(left, "pose")[1]
    assert numbers(drive, "wheel_radius") == [wheel]
    assert numbers(drive, "wheel_separation") == [offset - numbers(right, "pose")[1]]
    assert offset + wheel < 0.3


def test_robots_without_a_radius_can_touch_only_the_floor_beneath_them(world_of):
    ghosts = [Robot(f"g{number}", start=Pose(0, 0)) for number in range(40)]
    world = world_of(replace(PLAIN, robots=(ROVER, *ghosts), map=drawn_map("#. ..")))
    (wall,), decks = named(world, "collision", "wall_"), named(world, "collision", "deck_")
    solid = world.find("model[@name='r1']//collision[@name='bumper']")
    assert layers(solid) & layers(wall)
    footings = []
    for model in world.findall("model[pose]"):
        height = numbers(model, "pose")[2]
        (deck,) = (deck for deck in decks if numbers(deck, "pose")[2] == height)
        (layer,) = {layers(each) for each in model.iter("collision") if each is not solid}
        assert layer & layers(deck)
        assert not layer & layers(wall)
        footings.append((height, layer))
    assert len(footings) == 41
    assert not any(h == k and a & b for (h, a), (k, b) in combinations(footings, 2))


def test_small_fast_wheels_get_a_shorter_step(world_of):
    racer = replace(ROVER, speed=5.0, radius=0.05)
    steps = [
        numbers(world_of(replace(PLAIN, robots=(robot,))), "physics/max_step_size")
        for robot in (ROVER, racer)
    ]
    assert steps == [[0.025], [0.005]]


def test_the_floor_reaches_under_a_site_50_km_across(world_of):
    far = replace(PLAIN, points=(Point("a", -25e3, 4e3), Point("b", 25e3, -9e3)))
    floor = world_of(far).find(".//link[@name='floor']")
    slab = footprint(floor.find("collision"), *numbers(floor, "pose")[:2])
    assert slab.contains(shapely.MultiPoint([at.position for at in far.points]).buffer(10))


def test_points_chargers_zones_and_the_path_are_marked_but_not_solid(world_of):
    scenario = awkward_scenario()
    world = world_of(scenario)
    for kind, places in (("point_", scenario.points), ("charger_", scenario.chargers)):
        marks = [numbers(mark, "pose")[:2] for mark in named(world, "visual", kind)]
        assert marks == [[at.x, at.y] for at in places]
    for kind, line in (("keepout_", scenario.keepout[0]), ("path_", scenario.path.line)):
        strips = shapely.union_all([footprint(mark) for mark in named(world, "visual", kind)])
        assert strips.buffer(1e-6).contains(shapely.LineString(line))
    assert named(world, "visual", "keepout_mask_")
    assert not any(link.findall("collision") for link in named(world, "link", "marks"))


def test_past_the_limits_it_warns_of_what_the_world_lacks(world_of, monkeypatch, caplog):
    monkeypatch.setattr(scenery, "MOST_MARKS", 10)
    monkeypatch.setattr(scenery, "MOST_WALLS", 1)
    points = tuple(Point(f"p{number}", number, 0) for number in range(25))
    world = world_of(replace(PLAIN, points=points, map=drawn_map("###.#.#")))
    assert len(named(world, "visual", "point_")) == 9
    assert "one in 3 of the 25 points" in caplog.text
    assert "lacks 2 of its blocked cells" in caplog.text


def test_free_starts_and_the_smallest_fleet_come_from_the_plan(world_of):
    robot = replace(ROVER, start=None)
    points = (*PLAIN.points, Point("c", 0.0, 8.0))
    scenario = Scenario("patrol", points, (), default_robot=robot, max_period=25.0)
    made = plan(scenario, iterations=50)
    models = world_of(scenario, made).findall("model[pose]")
    assert len(models) == len(made.missions) > 1
    for model, (name, start) in zip(models, starting_poses(scenario, made).items(), strict=True):
        assert model.get("name") == name
        assert numbers(model, "pose") == pytest.approx([start.x, start.y, 0, 0, 0, start.yaw])


def test_no_name_becomes_markup_or_a_template_and_nothing_is_fetched(tmp_path):
    """`gz sim` runs a world file through Ruby's ERB before it parses it."""
    text = write_world(awkward_scenario(), tmp_path).world.read_text()
    assert text.isascii()
    assert not [word for word in ("<%", "<!", "<include", "uri>", "://") if word in text]
    models = ElementTree.fromstring(text).findall("world/model")
    assert len({model.get("name") for model in models}) == len(AWKWARD_NAMES) + 1


def test_the_bridge_joins_each_robots_plugins_to_its_relative_topics(tmp_path):
    files = write_world(awkward_scenario(), tmp_path)
    world = ElementTree.parse(files.world).find("world")
    bridged = {
        entry["ros_topic_name"]: (entry["gz_topic_name"], entry["direction"])
        for entry in yaml.safe_load(files.bridge.read_text())
    }
    wanted = {"clock": (f"/world/{world.get('name')}/clock", "GZ_TO_ROS")}
    for name, model in zip(
        map(safe_name, AWKWARD_NAMES), world.findall("model[pose]"), strict=True
    ):
        drive, truth = model.findall("plugin")
        assert drive.findtext("odom_topic") != truth.findtext("odom_topic")
        wanted[f"{name}/cmd_vel"] = (drive.findtext("topic"), "ROS_TO_GZ")
        wanted[f"{name}/odom"] = (truth.findtext("odom_topic"), "GZ_TO_ROS")
    assert bridged == wanted
