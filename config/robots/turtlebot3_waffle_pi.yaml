# TurtleBot 3 Waffle Pi on Jazzy, in the namespace <robot> and localised by AMCL.
/**:
  ros__parameters:
    driver: velocity
    cmd_vel_type: TwistStamped  # the bring-up sets enable_stamped_cmd_vel
    command_timeout: 0.5  # the base has none
    speed: 0.26
    turn_rate: 1.82
    acceleration: 2.5
    radius: 0.24  # its rear corners, since it turns about the front axle
    empty_level: 0.28  # the motors cut out at 11.0 V, on a gauge from 10.5 to 12.3 V
    pose_source: tf
    # With namespace:=<robot>, the bring-up prefixes its frames and leaves /tf global.
    tf_topic: /tf
    base_frame: "{robot}/base_footprint"
    # Nav2's own namespaced localisation wants plain frames on <robot>/tf.
    other_tf_topic: tf
    other_base_frame: base_footprint
    scan_mount: [-0.064, 0.0, 0.0]  # not from TF: two of its three lasers leave out the prefix
