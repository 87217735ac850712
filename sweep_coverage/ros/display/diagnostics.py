"""What the nodes say of themselves on /diagnostics."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.nodes.node import FleetNode

OK, WARN, ERROR, STALE = (
    DiagnosticStatus.OK,
    DiagnosticStatus.WARN,
    DiagnosticStatus.ERROR,
    DiagnosticStatus.STALE,
)


class Diagnostics:
    def __init__(self, node: FleetNode) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, qos.RELIABLE)

    def status(
        self, subject: str, level: bytes, words: str, values: Mapping[str, object] | None = None
    ) -> DiagnosticStatus:
        """Return a status whose name holds the node's, so that two fleets' never clash."""
        pairs = (values or {}).items()
        return DiagnosticStatus(
            level=level,
            name=f"{self._node.get_fully_qualified_name()}: {subject}",
            message=words,
            hardware_id=subject,
            values=[
                KeyValue(key=key, value=str(value)) for key, value in pairs if value is not None
            ],
        )

    def publish(self, statuses: Sequence[DiagnosticStatus]) -> None:
        report = DiagnosticArray(status=list(statuses))
        report.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(report)
