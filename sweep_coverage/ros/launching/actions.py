"""From the plain values of ``launching`` to the actions of ``ros2 launch``."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch.launch_description import LaunchDescription
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from sweep_coverage.model.errors import CoverageError
from sweep_coverage.ros.launching.arguments import PACKAGE, Arguments, Process
from sweep_coverage.ros.logs import forward_warnings
from sweep_coverage.ros.topics import within


def describe(
    arguments: Mapping[str, str], processes: Callable[[Arguments, Path], list[Process]]
) -> LaunchDescription:
    """Declare the arguments, given with their descriptions, and start what they call for."""

    def start(context: Any) -> list[ExecuteProcess]:
        forward_warnings(get_logger(PACKAGE).warning)
        given = {name: context.launch_configurations[name] for name in arguments}
        config = Path(get_package_share_directory(PACKAGE)) / "config"
        return [_action(process) for process in processes(given, config)]

    declared = [
        DeclareLaunchArgument(name, default_value="", description=words)
        for name, words in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def _end_all(exit_event: Any, context: Any) -> Shutdown | None:
    """Stop the other processes. Only an exception gives ``ros2 launch`` a failing status."""
    if context.is_shutdown:
        return None
    if exit_event.returncode:
        raise CoverageError(f"{exit_event.process_name} ended with status {exit_event.returncode}")
    return Shutdown(reason=f"{exit_event.process_name} ended")


def _typed(value: Any) -> Any:
    """Without a stated type, a robot named 007 or no would become a number or a truth value."""
    if isinstance(value, str):
        return ParameterValue(value, value_type=str)
    if isinstance(value, list) and isinstance(value[0], str):
        return ParameterValue(value, value_type=list[str])
    return value


def _action(process: Process) -> ExecuteProcess:
    options = {
        "additional_env": dict(process.environment),
        "on_exit": _end_all if process.essential else None,
        "output": "screen",
    }
    if process.package is None:
        return ExecuteProcess(cmd=[process.executable, *process.arguments], **options)
    parameters = {name: _typed(value) for name, value in process.parameters.items() if value != []}
    return Node(
        package=process.package,
        executable=process.executable,
        namespace=process.namespace,
        parameters=list(filter(None, (process.parameter_file, parameters))),
        remappings=list(process.remappings.items()),
        arguments=list(process.arguments),
        ros_arguments=["--enclave", within(process.namespace, process.executable)],
        **options,
    )
