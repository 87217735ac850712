"""What each URL answers."""

from __future__ import annotations

import asyncio
import json
import logging
import time
from dataclasses import asdict
from importlib.resources import files
from typing import Any

from aiohttp import web

from sweep_coverage.console import downloads, metrics
from sweep_coverage.console.access import HEADERS, Gate, Handler, refusal
from sweep_coverage.console.commands import COMMANDS, CommandTaker
from sweep_coverage.console.desk import Desk, PlannerAwayError
from sweep_coverage.console.layers import Layers
from sweep_coverage.console.previews import Previews
from sweep_coverage.console.state import MomentViews, Payload, StateWriter, point_json
from sweep_coverage.console.webhook import Webhook
from sweep_coverage.formats.names import shown
from sweep_coverage.model.errors import CoverageError

log = logging.getLogger(__name__)

LARGEST_BODY = 64 * 1024
SLOWEST_BODY = 10.0
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}


class Routes:
    def __init__(self, desk: Desk, scenario_file: str, webhook: Webhook | None) -> None:
        self._desk, self._webhook = desk, webhook
        self._commands, self._previews = CommandTaker(desk, scenario_file), Previews(desk)
        self._layers, self._writer = Layers(), StateWriter()
        self._views = MomentViews(desk.latest, self._writer)
        self._live: Payload | None = None
        self._metrics: bytes | None = None
        self._report: asyncio.Future[bytes] | None = None
        self._archive: tuple[object, asyncio.Future[bytes]] | None = None
        self._building = asyncio.Lock()
        own = files("sweep_coverage.console.page").iterdir()
        self._files = {
            file.name: file.read_bytes()
            for file in (*own, files("sweep_coverage.report.html") / "drawing.js")
            if file.name.rpartition(".")[2] in _TYPES
        }

    def application(self, gate: Gate) -> web.Application:
        @web.middleware
        async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
            try:
                response = await gate.admit(request, handler)
            except web.HTTPException as error:
                response = refusal(error.status, error.text or error.reason)
            except PlannerAwayError as error:
                response = refusal(503, str(error))
            except CoverageError as error:
                response = refusal(200 if request.method == "POST" else 409, str(error))
            except ConnectionError:
                response = refusal(400, "the request was cut short")
            except Exception:
                log.exception("the console failed to answer a request")
                response = refusal(500, "the console failed; the planner's output says why")
            response.headers.update(HEADERS)
            return response

        application = web.Application(middlewares=[guarded], client_max_size=LARGEST_BODY)
        application.add_routes(
            [
                web.get("/api/v1/state", self._state),
                web.get("/api/v1/point", self._point),
                web.post("/api/v1/commands/{name}", self._command),
                web.post("/api/v1/previews", self._preview),
                web.post("/api/v1/previews/{id}/apply", self._apply),
                web.get("/api/v1/report.html", self._download_report),
                web.get("/api/v1/scenario.zip", self._download_scenario),
                web.get("/metrics", self._measure),
                web.get("/page/live", self._live_part),
                web.get("/page/layers/{name}", self._layer),
                web.get(r"/{file:(\w+\.(html|css|js))?}", self._file, name="page"),
            ]
        )
        return application

    async def _current(self) -> MomentViews:
        moment = await self._desk.moment()
        if moment is not self._views.moment:
            self._views = MomentViews(moment, self._writer)
            self._live = self._metrics = None
        return self._views

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info["file"] or "index.html"
        if name not in self._files:
            raise web.HTTPNotFound
        kind = _TYPES[name.rpartition(".")[2]]
        return web.Response(body=self._files[name], content_type=kind, charset="utf-8")

    async def _state(self, request: web.Request) -> web.Response:
        return _sent(request, (await self._current()).state)

    async def _live_part(self, request: web.Request) -> web.Response:
        desk, views = self._desk, await self._current()
        desk.looked_at = time.monotonic()
        self._live = self._live or views.live(
            {
                "layers": self._layers.revisions(views.moment.snapshot),
                "run": desk.folder.name if desk.folder else "",
                "simulated": desk.is_simulated,
                "webhook_trouble": self._webhook.trouble if self._webhook else "",
            }
        )
        return _sent(request, self._live)

    async def _layer(self, request: web.Request) -> web.Response:
        if (layer := self._layers.named.get(request.match_info["name"])) is None:
            raise web.HTTPNotFound
        async with self._building:
            return _sent(request, await asyncio.to_thread(layer.payload))

    async def _point(self, request: web.Request) -> web.Response:
        name, coordinator = request.query.get("name", ""), self._desk.coordinator
        points = (await self._current()).moment.snapshot.scenario.points
        point = next((point for point in points if point.name == name), None)
        if point is None:
            raise web.HTTPNotFound(text=f"there is no point named {shown(name)}")

        def history(_: float) -> dict[str, Any]:
            logbook = coordinator.ledger.logbook
            tally = logbook.actions.get(name)
            return {
                "visits": coordinator.ledger.waits.visits(name),
                "actions": tally and asdict(tally),
                "history": [
                    entry._asdict() | {"action": entry.action and asdict(entry.action)}
                    for entry in logbook.points.get(name, ())
                ],
            }

        return web.json_response(point_json(point) | await self._desk.ask(history))

    async def _command(self, request: web.Request) -> web.Response:
        if (name := request.match_info["name"]) not in COMMANDS:
            raise web.HTTPNotFound(text=f"the commands are {', '.join(COMMANDS)}")
        body = await _body(request)
        return web.json_response(asdict(await self._commands.obey(name, body)))

    async def _preview(self, request: web.Request) -> web.Response:
        changes = (await _body(request)).get("changes")
        return _sent(request, Payload(await self._previews.make(changes)))

    async def _apply(self, request: web.Request) -> web.Response:
        return web.json_response(asdict(await self._previews.apply(request.match_info["id"])))

    async def _measure(self, _: web.Request) -> web.Response:
        views = await self._current()
        undelivered = self._webhook.undelivered if self._webhook else 0
        self._metrics = self._metrics or metrics.metrics_text(
            views.moment, views.standing, undelivered
        )
        return web.Response(body=self._metrics, headers={"Content-Type": metrics.CONTENT_TYPE})

    async def _download_report(self, _: web.Request) -> web.Response:
        """Those who ask while one is being made share it."""
        if self._desk.folder is None:
            raise CoverageError("this run keeps no folder, so it has no report")
        if self._report is None or self._report.done():
            self._report = asyncio.ensure_future(downloads.report_so_far(self._desk.folder))
        return _attached(await asyncio.shield(self._report), "report.html", "text/html")

    async def _download_scenario(self, _: web.Request) -> web.Response:
        scenario = (await self._current()).moment.snapshot.scenario
        if self._archive is None or self._archive[0] is not scenario:
            making = asyncio.to_thread(downloads.scenario_archive, scenario)
            self._archive = (scenario, asyncio.ensure_future(making))
        try:
            archive = await asyncio.shield(self._archive[1])
        except Exception:
            self._archive = None
            raise
        return _attached(archive, "scenario.zip", "application/zip")


async def _body(request: web.Request) -> dict[str, Any]:
    try:
        body = json.loads(await asyncio.wait_for(request.read(), SLOWEST_BODY) or b"{}")
    except asyncio.TimeoutError:
        raise web.HTTPRequestTimeout(text=f"the body took over {SLOWEST_BODY:g} s") from None
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise web.HTTPBadRequest(text="the body must be a JSON object")
    return body


def _sent(request: web.Request, payload: Payload) -> web.Response:
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return web.Response(body=payload.plain, content_type="application/json")
    headers = {"Content-Encoding": "gzip"}
    return web.Response(body=payload.zipped, content_type="application/json", headers=headers)


def _attached(content: bytes, name: str, kind: str) -> web.Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return web.Response(body=content, content_type=kind, headers=headers)
