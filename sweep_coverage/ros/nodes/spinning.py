"""Running nodes until they finish or are told to stop."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr
from typing import Any

import rclpy
from rclpy.context import Context
from rclpy.exceptions import NameValidationException
from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.logging import get_logger
from rclpy.utilities import get_rmw_implementation_identifier

from sweep_coverage.model.errors import CoverageError, InputError
from sweep_coverage.ros.logs import forward_warnings
from sweep_coverage.ros.loopback import check_loopback
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.signals import stop_requests

SIGNAL_CHECK_PERIOD = 0.05
LAST_MESSAGE_TIME = 0.1
"""Seconds left to the middleware to deliver what nodes send as they close."""


def make_executor(context: Context) -> Any:
    """Return rclpy's events executor, which costs far less a callback, where rclpy has it."""
    try:
        from rclpy.experimental.events_executor import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor(context=context)
    with redirect_stderr(sys.__stderr__):  # It enables faulthandler, which needs a real file.
        return EventsExecutor(context=context)


class Host:
    """Nodes that share one thread."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.nodes: list[FleetNode] = []
        self._executor = make_executor(context)

    def add(self, node: FleetNode) -> None:
        self.nodes.append(node)
        if len(self.nodes) == 1:  # The first node opens the sockets of all.
            check_loopback(get_rmw_implementation_identifier())
        self._executor.add_node(node)

    def spin_until(self, done: Callable[[], bool]) -> None:
        while not done():
            self._executor.spin_once(timeout_sec=SIGNAL_CHECK_PERIOD)

    def close(self) -> None:
        """Close every node, the last added first, even if one of them fails to."""
        with ExitStack() as steps:
            for node in self.nodes:
                steps.callback(node.destroy_node)
            steps.callback(self._executor.shutdown)
            steps.callback(time.sleep, LAST_MESSAGE_TIME)
            for node in self.nodes:
                steps.callback(node.close)


@contextmanager
def hosting(arguments: Sequence[str] = ()) -> Iterator[Host]:
    """Start ROS with the command-line arguments, and close all that the host holds afterwards."""
    context = Context()
    try:
        rclpy.init(args=list(arguments), context=context)
    except (rclpy_implementation.RCLError, rclpy_implementation.UnknownROSArgsError) as error:
        raise InputError(f"ROS did not start: {error}") from None
    with ExitStack() as steps:
        steps.callback(context.try_shutdown)
        host = Host(context)
        steps.callback(host.close)
        try:
            yield host
        except NameValidationException as error:
            raise InputError(str(error)) from None


def run_node(kind: Callable[..., FleetNode]) -> int:
    """Be the process of one node, and return its exit status."""
    try:
        with stop_requests() as stopping, hosting(sys.argv) as host:
            forward_warnings(get_logger("sweep_coverage").warning)
            node = kind(context=host.context)
            host.add(node)
            host.spin_until(lambda: stopping() or node.finished)
            if node.failure:
                raise node.failure
    except (CoverageError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_status if isinstance(error, CoverageError) else 1
    return 0
