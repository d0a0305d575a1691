"""What every request passes before it reaches a route: who sent it, and how large it is."""

import asyncio
import hmac
import ipaddress
import json
import re
from functools import lru_cache

import numpy as np
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from krigtruss.service import limits

PROTECTED = "/v1/"  # the routes that need the token, where there is one
UPLOADS = ("/v1/train", "/v1/update")
PAGE_POLICY = "default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'; base-uri 'none'"

_HOST = re.compile(rb"(?:\[([0-9a-f:]+)\]|([^:\[\]]+))(?::\d{1,5})?")
_ESCAPE = re.compile(rb"\\.", re.DOTALL)


def is_loopback(host: str) -> bool:
    """Whether a name or address can only mean this machine."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


@lru_cache(maxsize=64)
def _names_loopback(header: bytes) -> bool:
    found = _HOST.fullmatch(header)
    return found is not None and is_loopback((found[1] or found[2]).decode("latin-1"))


def _refuse_oversized_json(body: bytes) -> None:
    """Measure JSON without parsing it: each surplus key or item would cost an error object of its own."""
    if body.count(b"[") + body.count(b"{") <= limits.NESTING and len(body) <= limits.JSON_KEYS:
        return
    if not (encoding := json.detect_encoding(body)).startswith("utf-8"):
        body = body.decode(encoding, "replace").encode()
    bare = b"".join(_ESCAPE.sub(b"", body).split(b'"')[::2])
    signs = np.frombuffer(bare, np.uint8)
    steps = np.isin(signs, list(b"[{")).astype(np.int8) - np.isin(signs, list(b"]}"))
    if steps.cumsum(dtype=np.int32).max(initial=0) > limits.NESTING:
        raise HTTPException(422, f"body: nested more than {limits.NESTING} deep")
    if bare.count(b":") > limits.JSON_KEYS:
        raise HTTPException(422, f"body: more than the limit of {limits.JSON_KEYS:,} keys")
    if bare.count(b",") >= limits.JSON_VALUES:
        raise HTTPException(422, f"body: more than the limit of {limits.JSON_VALUES:,} values")


async def _read_body(receive: Receive, declared: bytes, most: int) -> bytes:
    body = bytearray()
    size = int(declared) if declared.isdigit() and len(declared) < 30 else 0
    while size <= most:
        message = await receive()
        if message["type"] != "http.request":
            raise HTTPException(400, "body: the client left before sending all of it")
        body += message.get("body", b"")
        size = len(body)
        if size <= most and not message.get("more_body"):
            return bytes(body)
    raise HTTPException(413, f"body: larger than the limit of {most / 1e6:g} MB")


class Guard:
    """Refuses other web sites, clients without the token, and bodies past the limits.

    Without a token, Host must name loopback, which defeats DNS rebinding. With one, any name may lead here.
    """

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self.app = app
        self.authorization = None if token is None else f"Bearer {token}".encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        headers, body = dict(scope["headers"]), None
        try:
            self._check_sender(headers, scope["path"])
            if scope["method"] == "POST":
                body = await self._checked_body(headers, scope["path"], receive)
        except HTTPException as refusal:
            answer = JSONResponse({"detail": refusal.detail}, refusal.status_code, refusal.headers)
            return await answer(scope, receive, send)
        pending = [] if body is None else [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return pending.pop() if pending else await receive()

        await self.app(scope, replay, send)

    def _check_sender(self, headers: dict[bytes, bytes], path: str) -> None:
        host = headers.get(b"host", b"").lower()
        if self.authorization is None and not _names_loopback(host):
            raise HTTPException(403, "Host: without a token the service answers only to localhost")
        if b"origin" in headers and headers[b"origin"].lower() not in (b"http://" + host, b"https://" + host):
            raise HTTPException(403, "Origin: other web sites may not use this service")
        needs_token = self.authorization is not None and path.startswith(PROTECTED)
        if needs_token and not hmac.compare_digest(
            headers.get(b"authorization", b""), self.authorization or b""
        ):
            raise HTTPException(
                401, "Authorization: send 'Bearer' and the token", {"WWW-Authenticate": "Bearer"}
            )

    @staticmethod
    async def _checked_body(headers: dict[bytes, bytes], path: str, receive: Receive) -> bytes:
        most = limits.UPLOAD_BYTES if path in UPLOADS else limits.JSON_BYTES
        try:
            async with asyncio.timeout(limits.BODY_SECONDS):
                body = await _read_body(receive, headers.get(b"content-length", b""), most)
        except TimeoutError:
            raise HTTPException(408, f"body: not received within {limits.BODY_SECONDS:g} s") from None
        if b"json" in (headers.get(b"content-type") or b"json").lower().partition(b";")[0]:
            _refuse_oversized_json(body[: limits.JSON_BYTES])
        return body
