<?xml version="1.0" encoding="UTF-8"?>
<!-- One agent, with the default topic names. Relative names lie in its robot's namespace. -->
<profile xmlns:xi="http://www.w3.org/2001/XInclude">
  <xi:include href="node.xml" xpointer="xpointer(/profile/*)"/>
  <topics publish="ALLOW">
    <topic>cmd_vel</topic>
    <topic>current_point</topic>
    <topic>speed_limit</topic>
    <topic>/coverage_events</topic>
    <topic>/diagnostics</topic>
    <topic>/fleet_status</topic>
  </topics>
  <topics subscribe="ALLOW">
    <topic>battery_state</topic>
    <topic>dock_status</topic>
    <topic>mission</topic>
    <topic>odom</topic>
    <topic>pose</topic>
    <topic>scan</topic>
    <topic>tf</topic>
    <topic>tf_static</topic>
    <topic>/fleet_control</topic>
    <topic>/tf</topic>
    <topic>/tf_static</topic>
  </topics>
  <actions call="ALLOW">
    <action>compute_path_to_pose</action>
    <action>dock</action>
    <action>dock_robot</action>
    <action>follow_path</action>
    <action>navigate_to_pose</action>
    <action>undock</action>
    <action>undock_robot</action>
  </actions>
  <!-- Add each of the robot's actions, and its point_service. -->
  <services request="ALLOW">
    <service>dock</service>
    <service>undock</service>
  </services>
</profile>
