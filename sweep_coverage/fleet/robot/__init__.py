"""What runs on a robot. It imports nothing from the station or the planners."""
