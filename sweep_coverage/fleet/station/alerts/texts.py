"""An alert in words: what happened, where, and what to do."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

from sweep_coverage.fleet.station.alerts.book import Alert
from sweep_coverage.model.event import OUT_OF_VIEW
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.scenario import Scenario

Severity: TypeAlias = Literal["critical", "warning", "notice"]
SEVERITIES: tuple[Severity, ...] = ("critical", "warning", "notice")
POINTS_IN_TITLE = 2
NEAR = 8.0
"""Metres within which a point or a charger serves as a landmark."""


class AlertText(NamedTuple):
    severity: Severity
    title: str
    advice: str


TEXTS = {
    "lost": AlertText(
        "critical",
        "Contact with {robot} is lost",
        "Go to it, and check its power, its network and its localisation. If you carry it away,"
        " take it out of the scenario and reload.",
    ),
    "stalled": AlertText(
        "critical",
        "{robot} cannot move",
        "Hold it first, since it may turn by itself. Check its emergency stop and its wheels,"
        " then release it.",
    ),
    "bad_pose": AlertText(
        "critical",
        "{robot} does not know where it is",
        "If this does not clear within a minute, find the robot and set its pose again.",
    ),
    "contact": AlertText(
        "critical",
        "{robot} touched something",
        "Check that nobody is hurt, and look for damage to the robot and to what it touched.",
    ),
    "flat": AlertText(
        "critical", "{robot} has a flat battery", "Carry it to a charger. It is in the way there."
    ),
    "no_charger": AlertText(
        "critical",
        "{robot} is low on battery, and has no charger",
        "Free or mend a charger, or charge the robot by hand.",
    ),
    "dock_failed": AlertText(
        "critical",
        "{robot} could not dock or undock",
        "Check that the charger has power and that nothing is in front of it. If the battery is"
        " low, put the robot on it by hand.",
    ),
    "refused": AlertText(
        "warning",
        "{robot} refused its mission",
        "Make the scenario agree with the robot's own limits, then reload.",
    ),
    "standing": AlertText(
        "warning", "{robot} has work, but stands still", "Go and see what is in its way."
    ),
    "late": AlertText(
        "warning",
        "Overdue: {points}",
        "See whether a robot is out, charging or held up, or the fleet is paused. Have someone"
        " check any point that cannot wait.",
    ),
    "late floor": AlertText(
        "warning",
        "Part of the floor is overdue",
        "The map shows it in orange and red. See whether a robot is out, charging or held up, or"
        " something is in the way. Have someone look there if it cannot wait.",
    ),
    "skipped floor": AlertText(
        "warning",
        "Part of the floor could not be seen",
        "Clear the way or open the door. If the obstacle is there to stay, put a zone round it.",
    ),
    "blocked floor": AlertText(
        "warning",
        "Part of the floor is cut off",
        "Move the robot or the obstacle that is in the way. Until then no robot looks there.",
    ),
    "unwatched": AlertText(
        "warning",
        "Some points are not watched",
        "See why the robot is not on its post or awake. Have someone watch the gap meanwhile.",
    ),
    "skipped": AlertText(
        "warning",
        "Could not reach {points}",
        "Clear the way or open the door. If the obstacle is there to stay, move the point.",
    ),
    "skipped out of view": AlertText(
        "warning",
        "Could not see {points}",
        "The robot was off its planned place. If this comes back, check its localisation, or raise"
        " sensing.tolerance.",
    ),
    "skipped without a point": AlertText(
        "warning",
        "{robot} could not reach its goal, or could not charge",
        "Clear its way. If it was going to charge, check that the charger is free and has power.",
    ),
    "blocked": AlertText(
        "warning",
        "Cut off: {points}",
        "Move the robot or the obstacle that is in the way. Until then no robot goes there.",
    ),
    "action_failed": AlertText(
        "warning",
        "The action failed at {points}",
        "Check the robot's instrument. The point has not been inspected, so have someone look at"
        " it if it cannot wait.",
    ),
    "plan_failed": AlertText(
        "warning",
        "A new plan could not be made in full",
        "Mend the cause given here, then reload or make the change again.",
    ),
    "restarted": AlertText(
        "notice",
        "The software on {robot} started again",
        "Nothing is needed now. If it keeps happening, read the robot's log.",
    ),
    "resumed": AlertText(
        "notice",
        "The planner started again",
        "Check that the robots are at work. If nobody restarted it, read the base station's log.",
    ),
}
_UNKNOWN = AlertText("warning", "Incident: {kind}", "Read the run's log.")


def text_of(alert: Alert) -> AlertText:
    key = alert.kind if alert.points else f"{alert.kind} without a point"
    if key == "skipped" and alert.detail.startswith(OUT_OF_VIEW):
        key = "skipped out of view"
    text = TEXTS.get(alert.id if alert.is_about_floor else key) or TEXTS.get(alert.kind, _UNKNOWN)
    points = ", ".join(alert.points[:POINTS_IN_TITLE])
    if alert.point_count > POINTS_IN_TITLE:
        points += f" and {alert.point_count - POINTS_IN_TITLE:,} more"
    title = text.title.format(robot=alert.robot or "a robot", points=points, kind=alert.kind)
    return text._replace(title=title)


def whereabouts(
    alert: Alert, scenario: Scenario, robots: Mapping[str, Position]
) -> tuple[Position | None, str]:
    """Return where to go, also in words. ``robots`` serves where the incident named no place."""
    for point in scenario.points if alert.point else ():
        if point.name == alert.point:
            return point.position, f"at {point.name} ({point.x:.1f}, {point.y:.1f})"
    if alert.point:
        return alert.place, f"at {alert.point}"
    place = alert.place or robots.get(alert.robot or "")
    if place is None:
        if alert.kind in ("resumed", "plan_failed"):
            return None, "at the base station"
        return None, "in an unknown place" if alert.robot else "on the map, marked as uncovered"
    landmarks = [(point.x, point.y, point.name) for point in scenario.given_points]
    landmarks += [(charger.x, charger.y, charger.name) for charger in scenario.chargers]
    x, y, name = min(
        landmarks, key=lambda mark: math.dist(mark[:2], place), default=(math.inf, math.inf, "")
    )
    near = f"near {name}" if math.dist((x, y), place) <= NEAR else "at"
    return place, f"{near} ({place[0]:.1f}, {place[1]:.1f})"
