<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>sweep_coverage</name>
  <version>0.1.0</version>
  <description>Routes, placements and wake schedules for fleets of mobile sensor robots</description>
  <maintainer email="maintainers@sweep-coverage.example">sweep_coverage maintainers</maintainer>
  <license file="LICENSE">Apache-2.0</license>

  <!-- No such package exists, so rosdep stops at once on an older ROS and prints this name. -->
  <exec_depend condition="$ROS_DISTRO == foxy or $ROS_DISTRO == galactic or $ROS_DISTRO == humble or $ROS_DISTRO == iron">sweep_coverage_needs_ros_2_jazzy_or_later</exec_depend>

  <!-- What a robot's computer needs. -->
  <buildtool_depend>python3-setuptools</buildtool_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>action_msgs</exec_depend>
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>nav2_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>tf2_ros_py</exec_depend>

  <!-- What planning, simulating and watching need besides. -->
  <build_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">cython3</build_depend>
  <build_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-dev</build_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-aiohttp</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-jsonschema</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-matplotlib</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-networkx</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-openpyxl</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-pil</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-prometheus-client</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-pyproj</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-rich</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-scipy</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">rmw_fastrtps_cpp</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">ros_gz_bridge</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">ros_gz_sim</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">rviz2</exec_depend>
  <exec_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">visualization_msgs</exec_depend>
  <test_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-hypothesis</test_depend>
  <test_depend condition="$SWEEP_COVERAGE_AGENT_ONLY != 1">python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
