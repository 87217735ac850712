"""Every driver, by the name that the ``driver`` parameter takes.

A driver is imported only when it is chosen, so launch files can read the names without ROS.
"""

DRIVERS = {
    "velocity": "sweep_coverage.ros.drivers.velocity:VelocityDriver",
    "nav2": "sweep_coverage.ros.drivers.nav2:Nav2Driver",
    "nav2_path": "sweep_coverage.ros.drivers.nav2_path:Nav2PathDriver",
}
