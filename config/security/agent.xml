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
    <action>navigate_to_pose</action>
  </actions>
  <!-- For a point_service, add <services request="ALLOW"> with its name. -->
</profile>
