"""An operator's commands, by the names that they have in the API."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from functools import partial

from sweep_coverage.console.desk import Desk
from sweep_coverage.fleet.station import edits
from sweep_coverage.fleet.station.coordinator import Coordinator, Reply
from sweep_coverage.formats.names import shown
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import Event

_FOR_THE_FLEET: dict[str, Callable[[Coordinator, float], Reply]] = {
    "pause": Coordinator.pause,
    "resume": Coordinator.resume_work,
    "stop": Coordinator.stop,
    "home": Coordinator.home,
}
_FOR_ONE_ROBOT: dict[str, Callable[[Coordinator, float, str], Reply]] = {
    "hold": Coordinator.hold,
    "release": partial(Coordinator.hold, is_held=False),
    "charge": Coordinator.send_to_charge,
}
COMMANDS = (*_FOR_THE_FLEET, "reload", *_FOR_ONE_ROBOT, "acknowledge")


class CommandTaker:
    def __init__(self, desk: Desk, scenario_file: str) -> None:
        self._desk, self._coordinator = desk, desk.coordinator
        self._scenario_file = scenario_file
        self._reading = asyncio.Lock()

    async def obey(self, name: str, body: dict[str, object]) -> Reply:
        desk, coordinator = self._desk, self._coordinator
        if name in _FOR_ONE_ROBOT:
            robot = body.get("robot")
            if not isinstance(robot, str):
                raise InputError(f'{name} needs a robot, as in {{"robot": "r1"}}')
            return await desk.command(lambda now: _FOR_ONE_ROBOT[name](coordinator, now, robot))
        if name == "acknowledge":
            alerts = body.get("alerts")
            if not (isinstance(alerts, list) and all(isinstance(key, str) for key in alerts)):
                raise InputError('acknowledge needs ids, as in {"alerts": ["stalled:r1"]}')
            return await desk.command(lambda _: self._acknowledge(alerts))
        if body:
            raise InputError(f"{name} is for the whole fleet, and takes no {shown(min(body))}")
        if name == "reload":
            return await self._reload()
        return await desk.command(partial(_FOR_THE_FLEET[name], coordinator))

    async def _reload(self) -> Reply:
        async with self._reading:
            running = await self._desk.ask(lambda _: self._coordinator.scenario)
            scenario = await asyncio.to_thread(edits.read_again, self._scenario_file, running)
            return await self._desk.command(lambda now: self._coordinator.reload(now, scenario))

    def _acknowledge(self, keys: list[str]) -> Reply:
        book = self._coordinator.ledger.alerts
        if unknown := [key for key in keys if key not in book.alerts]:
            return Reply(False, f"there is no alert {shown(unknown[0])}")
        fresh = [key for key in dict.fromkeys(keys) if book.alerts[key].state == "open"]
        for key in fresh:
            self._coordinator.record(Event("acknowledged", 0.0, detail=key))
        return Reply(True, f"acknowledged {len(fresh)} alert{'s' * (len(fresh) != 1)}")
