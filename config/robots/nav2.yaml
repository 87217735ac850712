# A robot whose Nav2 runs in the namespace <robot>, as nav2.launch.py starts it.
# Speed and radius come from the scenario.
/**:
  ros__parameters:
    driver: nav2_path
    pose_source: tf
    tf_topic: tf
    base_frame: base_link
