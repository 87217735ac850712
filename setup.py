"""Build the package for both pip and colcon.

With SWEEP_COVERAGE_AGENT_ONLY=1 it is built for a robot's computer, and nothing is compiled.
"""

import os
import sys
from glob import glob
from pathlib import Path

from setuptools import find_packages, setup

# `colcon build --symlink-install` runs a link to this file, in a folder with few of the others.
CHECKOUT = Path(__file__).resolve().parent
sys.path.insert(0, str(CHECKOUT))

from sweep_coverage.ros.distribution import require_jazzy_or_later  # noqa: E402

NAME = "sweep_coverage"
HAS_ROS_WHEELS = (
    'sys_platform == "linux" and platform_machine == "x86_64" and python_version < "3.14"'
)
ROS_WHEELS = [
    "ros-jazzy-rclpy==7.1.6",
    "ros-jazzy-common-interfaces==5.3.6",
    "ros-jazzy-rmw-fastrtps-cpp==8.4.3",
]
AGENT_LIBRARIES = ["numpy>=1.26", "PyYAML>=6.0", "shapely>=2.0"]
STATION_LIBRARIES = [
    "aiohttp>=3.9",
    "jsonschema>=4.10",
    "matplotlib>=3.6",
    "networkx>=2.8",
    "openpyxl>=3.1",
    "Pillow>=10.2",
    "prometheus_client>=0.19",
    "pyproj>=3.6",
    "rich>=13.7",
    "scipy>=1.11",
]
STATION_PROGRAMS = {
    "launch/gazebo.launch.py",
    "launch/planner.launch.py",
    "launch/sim.launch.py",
    "scripts/gazebo_relay",
    "scripts/planner",
    "scripts/simulator",
}
"""The nodes and launch files that a robot's computer does without."""


def is_agent_only() -> bool:
    # package.xml compares the same text with 1, so no other spelling may count here.
    value = os.environ.get("SWEEP_COVERAGE_AGENT_ONLY", "")
    if value not in ("", "0", "1"):
        raise SystemExit(f"SWEEP_COVERAGE_AGENT_ONLY must be 1 or 0, not {value!r}")
    return value == "1"


def shared_files(left_out: set[str]) -> list[tuple[str, list[str]]]:
    """Return what ROS looks for: the index entry, the nodes, the launch files and examples."""
    files = [
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"lib/{NAME}", sorted(set(glob("scripts/*")) - left_out)),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", sorted(set(glob("launch/*.launch.py")) - left_out)),
    ]
    config = sorted(path for path in Path("config").rglob("*") if path.is_file())
    return files + [(f"share/{NAME}/{path.parent}", [str(path)]) for path in config]


def contents() -> dict[str, object]:
    """Return what differs between a robot's install and a whole one."""
    if is_agent_only():
        return {"install_requires": AGENT_LIBRARIES, "data_files": shared_files(STATION_PROGRAMS)}
    from kernel_build import BuildKernels, kernels

    return {
        "install_requires": AGENT_LIBRARIES + STATION_LIBRARIES,
        "data_files": shared_files(set()),
        "ext_modules": kernels(),
        "cmdclass": {"build_ext": BuildKernels},
        "options": {"build_ext": {"parallel": os.cpu_count()}},
        "entry_points": {"console_scripts": ["sweep-coverage = sweep_coverage.cli.main:main"]},
    }


require_jazzy_or_later()
setup(
    name=NAME,
    version="0.1.0",
    description="Routes, placements and wake schedules for fleets of mobile sensor robots",
    long_description=(CHECKOUT / "README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={"": ["py.typed", "schemas/*.json", "*.html", "*.css", "*.js", "*.xml", "*.pxd"]},
    extras_require={
        "ros": [f"{wheel}; {HAS_ROS_WHEELS}" for wheel in ROS_WHEELS],
        "test": ["hypothesis", "playwright", "pytest", "pytest-xdist", "setuptools"],
        "lint": ["Cython>=3.0", "mypy", "ruff", "types-jsonschema", "types-PyYAML"],
        "benchmark": ["elkai", "ortools"],
    },
    zip_safe=False,
    **contents(),
)
