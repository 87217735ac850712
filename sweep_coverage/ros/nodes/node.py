"""What the three nodes share: declared settings, and subscriptions that outlive bad messages."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import Field, fields
from functools import cached_property
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile

from sweep_coverage.model.errors import CoverageError
from sweep_coverage.ros.settings import Settings, checked, holds_names

REPEAT_WARNINGS_AFTER = 10.0
_MONOTONIC_ORIGIN = time.time() - time.monotonic()


class FleetNode(Node):
    """A node whose parameters are the fields of a settings class."""

    finished = False
    """Set by a node whose work is over, to end the process."""
    failure: CoverageError | None = None
    """Why it gave up. Raised in a callback, the executor would print it with a traceback."""

    @cached_property
    def is_simulated(self) -> bool:
        return bool(self.get_parameter("use_sim_time").value)

    def declare_settings(self, kind: type[Settings]) -> Settings:
        """Check the parameters that the node was started with, and declare them read-only."""
        given = {name: parameter.value for name, parameter in self._parameter_overrides.items()}
        settings = checked(kind, {key: value for key, value in given.items() if value is not None})
        for setting in fields(kind):  # type: ignore[arg-type]
            value = getattr(settings, setting.name)
            if isinstance(value, tuple):
                types = Parameter.Type
                value = list(value) or (
                    types.STRING_ARRAY if holds_names(setting) else types.DOUBLE_ARRAY
                )
            self.declare_parameter(setting.name, value, _descriptor(setting), ignore_override=True)
        return settings

    def now(self) -> float:
        """Return simulated seconds, or real ones that setting the computer's clock cannot move."""
        if self.is_simulated:
            return float(self.get_clock().now().nanoseconds) * 1e-9
        return _MONOTONIC_ORIGIN + time.monotonic()

    def every(self, seconds: float, work: Callable[[], None]) -> None:
        """Repeat work by the time that ``now`` tells."""
        if self.is_simulated:
            self.create_timer(seconds, work)
        else:
            self.every_real(seconds, work)

    def every_real(self, seconds: float, work: Callable[[], None]) -> None:
        """Repeat work by the wall clock, so that it goes on while simulated time stands still."""
        self.create_timer(seconds, work, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def listen(self, kind: type, topic: str, handle: Callable[[Any], Any], qos: QoSProfile) -> None:
        """Subscribe. A message that the handler cannot cope with is reported and dropped."""

        def guarded(message: Any) -> None:
            try:
                handle(message)
            except Exception as error:
                self.get_logger().warning(
                    f"dropped a message on {topic}: {error}",
                    throttle_duration_sec=REPEAT_WARNINGS_AFTER,
                )

        self.create_subscription(kind, topic, guarded, qos)

    def close(self) -> None:
        """Do what must be done before the process ends, while publishing still works."""


def _descriptor(setting: Field[Any]) -> ParameterDescriptor:
    about = setting.metadata
    descriptor = ParameterDescriptor(
        description=about["description"],
        additional_constraints=" or ".join(about["choices"]),
        read_only=True,
    )
    if about["between"]:
        lowest, highest = about["between"]
        if isinstance(setting.default, int):
            descriptor.integer_range = [IntegerRange(from_value=lowest, to_value=highest)]
        else:
            limits = FloatingPointRange(from_value=lowest, to_value=highest)
            descriptor.floating_point_range = [limits]
    return descriptor
