"""Build the package for both pip and colcon, with its Cython kernels."""

import os
from glob import glob
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

NAME = "sweep_coverage"
HAS_ROS_WHEELS = (
    'sys_platform == "linux" and platform_machine == "x86_64" and python_version < "3.14"'
)
ROS_WHEELS = [
    "ros-jazzy-rclpy==7.1.6",
    "ros-jazzy-common-interfaces==5.3.6",
    "ros-jazzy-rmw-fastrtps-cpp==8.4.3",
]


def kernels() -> list[Extension]:
    """Return an extension for each module named ``*_kernel.py``, or with a .pxd of its name.

    Those of the second kind also run as they are, so a robot does without them if it must.
    """
    # The C is generated, so its warnings are of no use to whoever is installing.
    is_chosen = "-O" in os.environ.get("CFLAGS", "")
    extensions = []
    for path in sorted(Path(NAME).rglob("*.py")):
        is_kernel = path.stem.endswith("_kernel")
        if is_kernel or path.with_suffix(".pxd").exists():
            flags = ["-w"] if is_chosen else ["-w", "-O3" if is_kernel else "-O2", "-g0"]
            name = ".".join(path.with_suffix("").parts)
            extensions.append(Extension(name, [str(path)], extra_compile_args=flags))
    return extensions


def shared_files() -> list[tuple[str, list[str]]]:
    """Return what ROS looks for: the index entry, the nodes, the launch files and examples."""
    files = [
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"lib/{NAME}", sorted(glob("scripts/*"))),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", sorted(glob("launch/*.launch.py"))),
    ]
    config = sorted(path for path in Path("config").rglob("*") if path.is_file())
    return files + [(f"share/{NAME}/{path.parent}", [str(path)]) for path in config]


setup(
    name=NAME,
    version="0.1.0",
    description="Routes, placements and wake schedules for fleets of mobile sensor robots",
    long_description=Path("README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={"": ["py.typed", "schemas/*.json", "*.html", "*.css", "*.js", "*.pxd"]},
    data_files=shared_files(),
    # colcon parses what this file prints, so Cython must be quiet.
    ext_modules=cythonize(kernels(), build_dir="build/cython", language_level=3, quiet=True),
    options={"build_ext": {"parallel": os.cpu_count()}},
    install_requires=[
        "aiohttp>=3.9",
        "jsonschema>=4.10",
        "matplotlib>=3.6",
        "networkx>=2.8",
        "numpy>=1.26",
        "openpyxl>=3.1",
        "Pillow>=10.2",
        "prometheus_client>=0.19",
        "pyproj>=3.6",
        "PyYAML>=6.0",
        "rich>=13.7",
        "scipy>=1.11",
        "shapely>=2.0",
    ],
    extras_require={
        "ros": [f"{wheel}; {HAS_ROS_WHEELS}" for wheel in ROS_WHEELS],
        "test": ["hypothesis", "pytest", "pytest-xdist"],
        "lint": ["Cython>=3.0", "mypy", "ruff", "types-jsonschema", "types-PyYAML"],
        "benchmark": ["elkai", "ortools"],
    },
    entry_points={"console_scripts": ["sweep-coverage = sweep_coverage.cli.main:main"]},
    zip_safe=False,
)
