"""The package's shape: which layer may import which, and what is public."""

import ast
import re
import subprocess
import sys
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import sweep_coverage

ROOT = Path(__file__).parents[1]
PACKAGE = Path(sweep_coverage.__file__).parent
LAYERS = [
    "model",
    "site",
    "formats",
    "planning",
    "fleet",
    "simulation",
    "report",
    "console",
    "ros",
    "cli",
]
ROS_PREFIXES = ("rclpy", "launch", "tf2", "ament_index", "rosidl", "builtin_interfaces")
STATION_PROGRAMS = ("gazebo", "planner", "sim")


def is_ros(module):
    package = module.split(".")[0]
    return package.startswith(ROS_PREFIXES) or package.endswith(("_msgs", "_srvs", "_interfaces"))


@cache
def modules():
    """Return each module's syntax tree, by its dotted name."""
    return {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): ast.parse(path.read_text(encoding="utf-8"))
        for path in PACKAGE.rglob("*.py")
    }


@cache
def imports():
    """Return each layer's module, the layer, and every name that the module imports."""
    found = []
    for module, tree in modules().items():
        layer = f"{module}.".split(".")[1]
        for node in ast.walk(tree) if layer in LAYERS else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{module} has a relative import"
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                found += [(module, layer, (prefix + n.name).split(".")) for n in node.names]
    return found


def imported_by(node, *, run_time_only):
    """Yield the modules that some code imports, at its top or within a function."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        for alias in node.names:
            yield name if (name := f"{node.module}.{alias.name}") in modules() else node.module
    skipped = (
        run_time_only and isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    )
    for child in node.orelse if skipped else ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from imported_by(child, run_time_only=run_time_only)


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


def test_imports_point_only_up():
    wrong = [
        (module, name)
        for module, layer, name in imports()
        if name[0] == "sweep_coverage"
        and name[1:] != ["__version__"]
        and name[1] not in LAYERS[: LAYERS.index(layer) + 1]
    ]
    assert not wrong


def test_only_the_ros_layer_imports_ros():
    assert {layer for _, layer, name in imports() if is_ros(name[0])} == {"ros"}


def needed_by(names):
    """Return every module that those import, however indirectly, and one importer of each."""
    importers, waiting = dict.fromkeys(names), [name for name in names if name in modules()]
    while waiting:
        module = waiting.pop()
        package = module.rpartition(".")[0] or module
        for name in (package, *imported_by(modules()[module], run_time_only=True)):
            if name not in importers:
                importers[name] = module
                waiting += [name] * (name in modules())
    return importers


def test_a_robot_needs_no_station_planner_scipy_or_compiler():
    importers = needed_by(
        [name for name in modules() if name.startswith("sweep_coverage.fleet.robot")]
    )
    assert "sweep_coverage.model.geometry" in importers
    banned = ("sweep_coverage.fleet.station", "sweep_coverage.planning", "scipy", "cython")
    assert not {
        name: importer
        for name, importer in importers.items()
        if name.startswith(banned) or name.endswith("_kernel")
    }


def test_a_robots_nodes_and_launch_files_need_only_ros_and_three_libraries():
    programs = [*(ROOT / "scripts").iterdir(), *(ROOT / "launch").glob("*.py")]
    texts = [path.read_text() for path in programs if not path.name.startswith(STATION_PROGRAMS)]
    importers = needed_by(re.findall(r"sweep_coverage(?:\.\w+)+", "\n".join(texts)))
    assert "sweep_coverage.fleet.robot.agent" in importers
    allowed = {"sweep_coverage", "numpy", "shapely", "yaml", *sys.stdlib_module_names}
    assert not {
        name: importer
        for name, importer in importers.items()
        if name.endswith("_kernel") or not (name.split(".")[0] in allowed or is_ros(name))
    }


def test_imports_make_no_circle():
    """Imports for annotations count too. The package's own names are loaded only on use."""
    graph = {name: set(imported_by(tree, run_time_only=False)) for name, tree in modules().items()}
    TopologicalSorter(graph | {"sweep_coverage": set()}).prepare()


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for module, tree in modules().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(module)
    assert not {name: found for name, found in homes.items() if len(found) > 1}


def test_the_fleet_has_no_clock_thread_or_socket():
    banned = {"time", "socket", "asyncio", "concurrent", "multiprocessing"}
    assert not [(m, name) for m, layer, name in imports() if layer == "fleet" and name[0] in banned]
    assert not [
        (module, ast.unparse(node))
        for module, tree in modules().items()
        if module.startswith("sweep_coverage.fleet")
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and node.attr in ("now", "utcnow", "today")
        and ast.unparse(node.value).endswith(("datetime", "date"))
    ]


def test_every_public_name_exists():
    assert all(getattr(sweep_coverage, name).__doc__ for name in sweep_coverage.__all__)


def test_help_loads_no_heavy_library():
    code = (
        "import sys; from sweep_coverage.cli.main import build_parser; build_parser();"
        "print(sorted({'numpy', 'scipy', 'matplotlib', 'rclpy', 'rich'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
