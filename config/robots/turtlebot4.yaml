# TurtleBot 4 on Jazzy, in the namespace <robot> and localised by turtlebot4_navigation.
# To let its own Nav2 steer, add driver: nav2.
/**:
  ros__parameters:
    driver: velocity
    cmd_vel_type: TwistStamped  # Twist is on cmd_vel_unstamped
    speed: 0.26
    turn_rate: 1.0
    acceleration: 0.9  # the most that the Create 3 allows
    radius: 0.175
    pose_source: tf  # also finds the laser, which is mounted a quarter turn from ahead
    tf_topic: tf
    base_frame: base_link
    dock: create3
