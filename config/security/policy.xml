<?xml version="1.0" encoding="UTF-8"?>
<!-- An SROS 2 policy for a fleet in the root namespace with the robots r1, r2 and r3.
     Copy a robot's enclave for each of yours. -->
<policy version="0.2.0" xmlns:xi="http://www.w3.org/2001/XInclude">
  <enclaves>
    <enclave path="/planner">
      <profiles>
        <profile ns="/" node="planner">
          <xi:include href="node.xml" xpointer="xpointer(/profile/*)"/>
          <topics publish="ALLOW">
            <topic>*/mission</topic>
            <topic>*/mission_path</topic>
            <topic>fleet_control</topic>
            <topic>map</topic>
            <topic>markers</topic>
            <topic>/diagnostics</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>clicked_point</topic>
            <topic>coverage_events</topic>
            <topic>fleet_status</topic>
          </topics>
          <services reply="ALLOW">
            <xi:include href="commands.xml" xpointer="xpointer(/services/*)"/>
          </services>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/rviz2">
      <profiles>
        <profile ns="/" node="rviz">
          <xi:include href="node.xml" xpointer="xpointer(/profile/*)"/>
          <topics publish="ALLOW">
            <topic>clicked_point</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>map</topic>
            <topic>map_updates</topic>
            <topic>markers</topic>
            <topic>/parameter_events</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/reset_time</service>
            <service>transform_listener_impl_*/get_type_description</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <!-- For ros2 service call and ros2 topic echo. -->
    <enclave path="/operator">
      <profiles>
        <profile ns="/" node="_ros2cli*">
          <xi:include href="node.xml" xpointer="xpointer(/profile/*)"/>
          <topics subscribe="ALLOW">
            <topic>coverage_events</topic>
            <topic>/diagnostics</topic>
          </topics>
          <services request="ALLOW">
            <xi:include href="commands.xml" xpointer="xpointer(/services/*)"/>
          </services>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/r1/agent">
      <profiles>
        <profile ns="/r1" node="agent">
          <xi:include href="agent.xml" xpointer="xpointer(/profile/*)"/>
        </profile>
      </profiles>
    </enclave>

    <!-- Only for a robot with a command_timeout. -->
    <enclave path="/r1/command_watchdog">
      <profiles>
        <profile ns="/r1" node="command_watchdog">
          <xi:include href="node.xml" xpointer="xpointer(/profile/*)"/>
          <topics publish="ALLOW">
            <topic>cmd_vel</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>cmd_vel</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/r2/agent">
      <profiles>
        <profile ns="/r2" node="agent">
          <xi:include href="agent.xml" xpointer="xpointer(/profile/*)"/>
        </profile>
      </profiles>
    </enclave>

    <enclave path="/r3/agent">
      <profiles>
        <profile ns="/r3" node="agent">
          <xi:include href="agent.xml" xpointer="xpointer(/profile/*)"/>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
