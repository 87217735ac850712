"""When a point of a patrol is shown as due, and when as overdue."""

DUE = 0.8
"""The share of its limit from which a point is due."""
SLACK = 1.15
"""Where no limit is stated the plan's own wait stands in, which robots only just keep."""


def overdue_after(limit: float, *, is_stated: bool) -> float:
    return limit if is_stated else SLACK * limit
