"""Between the model's values and ROS messages."""

from __future__ import annotations

import array
import math

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, PoseStamped, Quaternion, Vector3
from geometry_msgs.msg import Pose as PoseMessage
from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import Header

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose, quaternion_yaw, wrap_angle
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.plan import Mission

FARTHEST = 1e8
"""No coordinate of a real pose is this many metres from the origin."""


def time_message(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def pose_message(pose: Pose) -> PoseMessage:
    return PoseMessage(
        position=Point(x=float(pose.x), y=float(pose.y)),
        orientation=Quaternion(z=math.sin(pose.yaw / 2), w=math.cos(pose.yaw / 2)),
    )


def planar_pose(position: Point | Vector3, orientation: Quaternion) -> Pose:
    """Return the pose seen from above. Raise InputError for one that cannot be real."""
    x, y, z, w = orientation.x, orientation.y, orientation.z, orientation.w
    if not 0.5 < math.hypot(x, y, z, w) < 2.0:
        raise InputError(f"the quaternion ({x}, {y}, {z}, {w}) is no rotation")
    if not (abs(position.x) < FARTHEST and abs(position.y) < FARTHEST):
        raise InputError(f"the position ({position.x}, {position.y}) is on no map")
    return Pose(position.x, position.y, quaternion_yaw(x, y, z, w))


def composed(frame: Pose, local: Pose) -> Pose:
    """Return where a pose lies, given the pose of the frame that it is measured in."""
    cos, sin = math.cos(frame.yaw), math.sin(frame.yaw)
    return Pose(
        frame.x + cos * local.x - sin * local.y,
        frame.y + sin * local.x + cos * local.y,
        wrap_angle(frame.yaw + local.yaw),
    )


def path_message(mission: Mission | None, header: Header) -> Path:
    """Return the mission's route, closed if it is a loop. Each pose faces the next."""
    corners = [waypoint.position for waypoint in mission.waypoints] if mission else []
    if mission and mission.loop:
        corners += corners[:1]
    poses, yaw = [], 0.0
    for here, following in zip(corners, corners[1:] + corners[-1:], strict=True):
        if following != here:
            yaw = math.atan2(following[1] - here[1], following[0] - here[0])
        poses.append(PoseStamped(header=header, pose=pose_message(Pose(*here, yaw))))
    return Path(header=header, poses=poses)


def grid_message(site_map: OccupancyMap, header: Header) -> OccupancyGrid:
    grid = OccupancyGrid(header=header, data=array.array("b", site_map.cells.tobytes()))
    grid.info.height, grid.info.width = site_map.cells.shape
    grid.info.resolution = float(site_map.resolution)
    grid.info.origin = pose_message(site_map.origin)
    return grid
