<?xml version="1.0" encoding="UTF-8"?>
<!-- The operator's services. -->
<services>
  <service>planner/hold/*</service>
  <service>planner/home</service>
  <service>planner/pause</service>
  <service>planner/reload</service>
  <service>planner/resume</service>
  <service>planner/save_points</service>
  <service>planner/stop</service>
</services>
