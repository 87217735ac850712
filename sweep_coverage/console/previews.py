"""Show what an edit would do to the plan, and then put it in force."""

from __future__ import annotations

import asyncio
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import shapely

from sweep_coverage.console.changes import changed
from sweep_coverage.console.desk import Desk
from sweep_coverage.console.layers import routes_json
from sweep_coverage.fleet.station.coordinator import Reply
from sweep_coverage.fleet.station.replan import Outcome
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS

MOST_KEPT = 8
MOST_NAMED = 5
LONGEST_PLANNING = 60.0


@dataclass(frozen=True)
class _Preview:
    base: Scenario
    scenario: Scenario
    words: str
    plan: Plan


class Previews:
    """One preview is solved at a time, so that re-plans keep a core."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._coordinator = desk, desk.coordinator
        self._kept: dict[str, _Preview] = {}
        self._turn = asyncio.Lock()

    async def make(self, changes: object) -> dict[str, Any]:
        """Return the plan's figures before and after, or raise the reason for a refusal."""
        if self._turn.locked():
            raise InputError("another preview is being planned; try again in a moment")
        async with self._turn:
            desk, coordinator = self._desk, self._coordinator
            base, before = await desk.ask(lambda _: (coordinator.latest_scenario, coordinator.plan))
            if before is None:
                raise InputError("the first plan is not made yet")
            scenario, words = await asyncio.to_thread(changed, base, changes)
            outcome = await self._tried(scenario)
            if outcome.plan is None:
                raise InputError(f"no plan would do: {outcome.error}")
            if not TASKS[base.task].revisits:
                # The plan in force counts work that is now done, so it is no fair comparison.
                before = (await self._tried(base)).plan or before
            shown = await asyncio.to_thread(_comparison, base, before, outcome, outcome.plan)
        key = secrets.token_hex(6)
        self._kept = dict(list(self._kept.items())[1 - MOST_KEPT :])
        self._kept[key] = _Preview(base, scenario, words, outcome.plan)
        return {"success": True, "message": words, "id": key} | shown

    async def apply(self, key: str) -> Reply:
        """Answer once the edit is in force and in the run folder, or has failed."""
        coordinator, preview = self._coordinator, self._kept.pop(key, None)
        if preview is None:
            raise InputError("there is no such preview, or it is too old; make it again")

        def begin(now: float) -> None:
            if coordinator.latest_scenario is not preview.base:
                raise InputError("the scenario has changed since that preview; make it again")
            coordinator.edit(now, preview.scenario, preview.words, preview.plan)

        def result(_: float) -> Reply | None:
            if coordinator.scenario is preview.scenario:
                return Reply(True, preview.words)
            if coordinator.latest_scenario is preview.scenario:
                return None
            failures = [at for at in coordinator.ledger.logbook.fleet if at.kind == "plan_failed"]
            if failures and failures[-1].detail.startswith(preview.words[:1000]):
                return Reply(False, f"{failures[-1].detail}; the plan in force stays")
            return Reply(False, "another change came at the same time; see what is in force")

        await self._desk.command(begin)
        for _ in range(round(LONGEST_PLANNING / 0.2)):
            await asyncio.sleep(0.2)
            if reply := await self._desk.ask(result):
                return await self._desk.command(lambda _: reply)
        return Reply(True, f"{preview.words}; it comes into force once it is planned")

    async def _tried(self, scenario: Scenario) -> Outcome:
        request = await self._desk.ask(lambda now: self._coordinator.trial(now, scenario))
        return await asyncio.to_thread(request.solve)


def _comparison(base: Scenario, before: Plan, outcome: Outcome, after: Plan) -> dict[str, Any]:
    scenario = outcome.request.scenario
    figures = zip(_figures(base, before), _figures(scenario, after), strict=True)
    return {
        "figures": [
            {"name": name, "unit": unit, "before": old, "after": new}
            for (name, unit, old), (_, _, new) in figures
            if old is not None or new is not None
        ],
        "warnings": list(_warnings(base, outcome, after)),
        "routes": routes_json(after.missions),
    }


def _figures(scenario: Scenario, plan: Plan) -> Iterator[tuple[str, str, float | None]]:
    task = TASKS[scenario.task]
    if task.revisits:
        yield "longest wait for its limit", "%", 100 * plan.value if plan.has_own_limits else None
        yield "longest wait", "s", plan.longest_wait
        late = (
            len(_named(scenario, _over_their_limits(scenario, plan)))
            if scenario.has_limits
            else None
        )
        yield "points over their limits", "", late
    else:
        name = task.objective.name + " from now" * (not task.weighs_points)
        yield name, task.objective.unit, plan.value
    share = plan.figures.get("share_seen") if task.revisits else None
    yield "floor seen", "%", share and 100 * share
    yield "points", "", len(scenario.given_points)
    yield "robots with work", "", len(plan.missions)


def _warnings(base: Scenario, outcome: Outcome, plan: Plan) -> Iterator[str]:
    scenario = outcome.request.scenario
    if late := _over_their_limits(scenario, plan):
        yield f"These would wait longer than their limits: {_listed(_named(scenario, late))}."
    unlimited = [point for point in scenario.points if point.max_period is None]
    if unlimited and (limit := scenario.limit_of(unlimited[0])) != base.limit_of(unlimited[0]):
        taken = f"the longest of the others', {limit:,.0f} s" if limit else "none"
        yield f"Points with no limit of their own would take {taken}."
    if outcome.cut_off:
        yield f"No robot can get to these at present: {_listed(_named(scenario, outcome.cut_off))}."
    if outcome.shortfall:
        yield f"Not everything would be covered: {outcome.shortfall}"
    zones = [shapely.Polygon(zone) for zone in scenario.keepout if zone not in base.keepout]
    inside = [
        robot.name
        for robot in outcome.request.robots or ()
        if robot.start and any(shapely.contains_xy(zone, *robot.start.position) for zone in zones)
    ]
    if inside:
        yield f"In the zone now, and would have to drive out of it: {_listed(inside)}."


def _over_their_limits(scenario: Scenario, plan: Plan) -> list[str]:
    if not scenario.has_limits:
        return []
    waits = plan.promised_waits
    return [
        point.name
        for point in scenario.points
        if waits.get(point.name, 0.0) > (scenario.limit_of(point) or 0.0) + 1e-6
    ]


def _named(scenario: Scenario, points: Sequence[str]) -> list[str]:
    """Return the names, with one phrase for all the area points."""
    parts = scenario.floor.index_of if scenario.floor else {}
    given = [name for name in points if name not in parts]
    return ["part of the floor"] * (len(given) < len(points)) + given


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
