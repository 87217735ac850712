"""Refuse a ROS that is too old. The build runs this too, so it needs only Python itself."""

import os

TOO_OLD = ("dashing", "eloquent", "foxy", "galactic", "humble", "iron", "melodic", "noetic")


def require_jazzy_or_later() -> None:
    """End the program if the sourced ROS is older than Jazzy. Having none is fine."""
    name = os.environ.get("ROS_DISTRO", "").lower()
    if name in TOO_OLD:
        raise SystemExit(
            f"sweep_coverage needs ROS 2 Jazzy or later, and this shell has {name.title()} sourced."
            " Planning and simulating need no ROS: for those, use a shell without it."
        )


if __name__ == "__main__":
    require_jazzy_or_later()
