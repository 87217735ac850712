"""The parameters of an agent whose robot is simulated."""

from __future__ import annotations

from typing import Any

from sweep_coverage.model.scenario import Scenario


def simulated_agent(scenario: Scenario, outbox: str) -> dict[str, Any]:
    parameters: dict[str, Any] = {"use_sim_time": True, "simulated": True, "outbox": outbox}
    if not scenario.simulation.has_scans:
        parameters["scan_topic"] = ""
    return parameters
