import pytest
import yaml

from sweep_coverage.model.errors import InputError
from sweep_coverage.ros.launching.nav2 import nav2_processes

PARAMETERS = """
amcl: {ros__parameters: {scan_topic: scan, update_min_d: 0.5, max_beams: 200}}
bt_navigator: {ros__parameters: {odom_topic: /odom}}
controller_server:
  ros__parameters:
    controller_plugins: [Drive]
    goal_checker_plugins: [near]
    near: {xy_goal_tolerance: 0.4}
    Drive: {plugin: "nav2_mppi_controller::MPPIController", vx_max: 0.3, critics: [GoalCritic]}
local_costmap:
  local_costmap:
    ros__parameters:
      robot_radius: 0.3
      inflation: {plugin: "nav2_costmap_2d::InflationLayer", inflation_radius: 0.9}
      obstacles:
        front: {topic: /scan}
        rear: {topic: rear/scan}
        top: {topic: <robot_namespace>/cloud}
      walls: {map_topic: /map}
collision_monitor:
  ros__parameters:
    cmd_vel_out_topic: cmd_vel
    Body: {footprint_topic: /local_costmap/published_footprint}
"""


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Return the processes, and each node's parameters by its name within the robot."""
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "params").mkdir()
    (tmp_path / "site.yaml").touch()

    def launch_with(text=PARAMETERS, **arguments):
        (tmp_path / "params/nav2_params.yaml").write_text(text)
        arguments = {"robot": "r1", "namespace": "east", **arguments}
        processes = nav2_processes(arguments, tmp_path, lambda package: tmp_path)
        written = processes[0].parameter_file.read_text()
        assert "&" not in written
        return processes, {
            name.removeprefix("/east/r1/"): node["ros__parameters"]
            for name, node in yaml.safe_load(written).items()
        }

    return launch_with


def test_every_topic_and_transform_is_the_robots_own_but_a_shared_map(launch):
    processes, nodes = launch()
    costmap = nodes["local_costmap/local_costmap"]
    assert [source["topic"] for source in costmap["obstacles"].values()] == [
        "/east/r1/scan",
        "/east/r1/rear/scan",
        "/east/r1/cloud",
    ]
    assert costmap["walls"]["map_topic"] == "/map"
    assert nodes["bt_navigator"]["odom_topic"] == "/east/r1/odom"
    monitor = nodes["collision_monitor"]
    assert monitor["Body"]["footprint_topic"] == "/east/r1/local_costmap/published_footprint"
    assert monitor["cmd_vel_out_topic"] == "cmd_vel"
    servers = [each for each in processes if each.executable != "lifecycle_manager"]
    assert {(each.namespace, each.remappings["/tf"]) for each in servers} == {("/east/r1", "tf")}
    managed = nodes["lifecycle_manager_navigation"]["node_names"]
    assert managed == [each.executable for each in servers]


def test_a_map_brings_up_localisation_at_the_start(launch, tmp_path):
    _, nodes = launch(map="site.yaml", start="[1, 2, 3]")
    assert nodes["lifecycle_manager_localization"]["node_names"] == ["map_server", "amcl"]
    assert nodes["map_server"]["yaml_filename"] == str(tmp_path / "site.yaml")
    assert nodes["amcl"]["initial_pose"] == {"x": 1.0, "y": 2.0, "z": 0.0, "yaw": 3.0}


def test_the_robots_limits_reach_the_controller_and_tuning_can_be_refused(launch):
    limits = {"speed": "0.8", "radius": "0.25", "acceleration": "0.6"}
    _, tuned = launch(cmd_vel_type="TwistStamped", **limits)
    _, plain = launch(tune="false", **limits)
    for nodes in (tuned, plain):
        assert nodes["controller_server"]["Drive"]["vx_max"] == 0.8
        assert nodes["velocity_smoother"]["max_velocity"][0] == 0.8
        assert nodes["velocity_smoother"]["max_decel"][0] == -0.6
    for nodes, inflation, near in ((tuned, 0.45, 0.1), (plain, 0.9, 0.4)):
        assert nodes["local_costmap/local_costmap"]["inflation"]["inflation_radius"] == inflation
        assert nodes["controller_server"]["near"]["xy_goal_tolerance"] == near
    assert tuned["controller_server"]["Drive"]["primary_controller"].endswith("MPPIController")
    assert (tuned["amcl"]["update_min_d"], tuned["amcl"]["max_beams"]) == (0.1, 200)
    assert tuned["collision_monitor"]["enable_stamped_cmd_vel"]


def test_pure_pursuit_takes_the_place_of_the_files_controller(launch):
    controller = launch(controller="rpp", speed="0.4")[1]["controller_server"]["Drive"]
    assert controller["plugin"].endswith("RegulatedPurePursuitController")
    assert (controller["desired_linear_vel"], controller.get("critics")) == (0.4, None)


def test_without_a_collision_monitor_the_smoother_commands_the_base(launch):
    processes, _ = launch(PARAMETERS[: PARAMETERS.index("collision_monitor")])
    (smoother,) = (each for each in processes if each.executable == "velocity_smoother")
    assert smoother.remappings["cmd_vel_smoothed"] == "cmd_vel"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"robot": ""}, "give the robot's name"),
        ({"map": "absent.yaml"}, "map: there is no file"),
        ({"start": "[0, 0, 0]"}, "needs a map"),
        ({"speed": "fast"}, "parameter speed: must be a number"),
        ({"controller": "dwb"}, "must be mppi or rpp"),
        ({"docking": "true"}, "nothing for a docking_server"),
        ({"params_file": "absent.yaml"}, "params_file: absent.yaml"),
        ({"text": "a: ["}, "params_file: .*nav2_params.yaml"),
        ({"text": "- a list"}, "no ros__parameters for a controller_server"),
        ({"text": PARAMETERS.replace("[Drive]", "7")}, "a value is not as Nav2 has it"),
        ({"text": PARAMETERS.replace("MPPI", "X"), "controller": "mppi"}, "is not MPPI"),
    ],
)
def test_bad_input_is_named(launch, arguments, words):
    with pytest.raises(InputError, match=words):
        launch(**arguments)
