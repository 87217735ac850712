"""The planner, agent, simulator and Gazebo relay nodes, and their parts."""
