"""Who may look and who may command, and how much they may ask."""

from __future__ import annotations

import asyncio
import os
import secrets
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from aiohttp import web

from sweep_coverage.model.errors import InputError

Role: TypeAlias = Literal["operator", "viewer"]
Handler: TypeAlias = Callable[[web.Request], Awaitable[web.StreamResponse]]

TOKEN_VARIABLE, VIEW_TOKEN_VARIABLE = "SWEEP_COVERAGE_TOKEN", "SWEEP_COVERAGE_VIEW_TOKEN"
READS_A_SECOND = 100
COMMANDS_A_SECOND = 10
BURST_SECONDS = 3
"""This many seconds' worth of requests may come at once."""
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self';"
    " connect-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none';"
    " frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "Server": "sweep_coverage",
}


@dataclass(frozen=True)
class Tokens:
    operator: str = field(repr=False)
    viewer: str = field(repr=False)
    """Empty where there is none."""
    is_made: bool

    @classmethod
    def from_environment(cls) -> Tokens:
        operator, viewer = map(_token_in, (TOKEN_VARIABLE, VIEW_TOKEN_VARIABLE))
        if viewer and viewer == operator:
            raise InputError(f"{VIEW_TOKEN_VARIABLE} must differ from {TOKEN_VARIABLE}")
        return cls(operator or secrets.token_hex(16), viewer, is_made=not operator)

    def role_of(self, authorization: str) -> Role | None:
        scheme, _, token = authorization.partition(" ")
        token = token.strip()
        if scheme.lower() != "bearer" or not token or not token.isascii():
            return None
        if secrets.compare_digest(token, self.operator):
            return "operator"
        return "viewer" if secrets.compare_digest(token, self.viewer) else None


class _Allowance:
    """A token bucket."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._left, self._at = BURST_SECONDS * rate, time.monotonic()

    def take(self) -> bool:
        now = time.monotonic()
        left = min(BURST_SECONDS * self._rate, self._left + (now - self._at) * self._rate)
        self._left, self._at = left - (left >= 1), now
        return left >= 1


class Gate:
    """Each token has its own allowances, so no viewer or stranger can use up the operator's."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._reads = {role: _Allowance(READS_A_SECOND) for role in ("operator", "viewer", None)}
        self._commands = _Allowance(COMMANDS_A_SECOND)

    async def admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        role = self._tokens.role_of(request.headers.get("Authorization", ""))
        is_command = request.method not in ("GET", "HEAD")
        allowance = self._commands if is_command and role == "operator" else self._reads[role]
        if not allowance.take():
            await asyncio.sleep(1.0)  # A client that asks in a loop is slowed by this alone.
            return refusal(429, "too many requests; wait a second", {"Retry-After": "1"})
        if request.match_info.route.name == "page":
            return await handler(request)
        if role is None:
            words = "the token is missing or wrong; send it as `Authorization: Bearer TOKEN`"
            return refusal(401, words, {"WWW-Authenticate": "Bearer"})
        if _is_from_another_site(request):
            return refusal(403, "another site's page may not use the console")
        if is_command and role != "operator":
            return refusal(403, "this token may only look")
        response = await handler(request)
        response.headers["X-Console-Role"] = role
        return response


def refusal(status: int, message: str, headers: dict[str, str] | None = None) -> web.Response:
    return web.json_response({"success": False, "message": message}, status=status, headers=headers)


def _is_from_another_site(request: web.Request) -> bool:
    """Browsers say so themselves over TLS and on loopback. Elsewhere the origin tells."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2] != request.headers.get("Host")


def _token_in(variable: str) -> str:
    token = os.environ.get(variable, "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError(f"{variable}: a token must be printable ASCII")
    return token
