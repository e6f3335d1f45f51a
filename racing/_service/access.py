"""Who may ask what. Every request passes here before it is routed or its body is read."""

import hmac
import os
import re
import secrets
from collections.abc import Collection

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from racing._errors import InputError

MOST_BODY_BYTES = 1 << 20
_TOO_LARGE = "The body is larger than the limit of 1 MB. Put long lists of instances in a file."
_HEADERS = {
    "cache-control": "no-store",
    "content-security-policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


def take_token() -> tuple[str, bool]:
    """The token, and whether it is a new one. No process that starts later inherits it."""
    token = os.environ.pop("RACING_TOKEN", "").strip()
    if not re.fullmatch(r"[!-~]*", token):
        raise InputError(
            "RACING_TOKEN must fit in an HTTP header. Use only ASCII letters, digits and "
            "punctuation."
        )
    return token or secrets.token_urlsafe(32), not token


def grant_cookie(request: HTTPConnection, response: Response, token: str) -> None:
    response.set_cookie(
        _cookie_name(request),
        _cookie_value(token),
        httponly=True,
        samesite="strict",
        secure=request.scope["scheme"] == "https",
    )


class Gate:
    """Only the `public` paths, which say nothing of any run, are open without the token."""

    def __init__(self, app: ASGIApp, token: str, public: Collection[str]) -> None:
        self._app, self._token, self._public = app, token, public

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer = self._refusal(HTTPConnection(scope)) or self._app
        await answer(scope, _limited(receive), send_with_headers)

    def _refusal(self, request: HTTPConnection) -> Response | None:
        is_public = request.scope["path"] in self._public
        if _is_foreign(request, may_be_linked=is_public):
            return JSONResponse({"detail": "Requests from other origins are refused."}, 403)
        if not (is_public or self._is_known(request)):
            detail = "The token is missing or wrong. Send it as `Authorization: Bearer TOKEN`."
            return JSONResponse({"detail": detail}, 401, {"www-authenticate": "Bearer"})
        length = request.headers.get("content-length", "")
        if length.isdecimal() and float(length) > MOST_BODY_BYTES:
            return JSONResponse({"detail": _TOO_LARGE}, 413)
        return None

    def _is_known(self, request: HTTPConnection) -> bool:
        if "authorization" in request.headers:
            scheme, _, given = request.headers["authorization"].partition(" ")
            return scheme.lower() == "bearer" and _same(given.strip(), self._token)
        return _same(request.cookies.get(_cookie_name(request), ""), _cookie_value(self._token))


def _is_foreign(request: HTTPConnection, *, may_be_linked: bool) -> bool:
    """Another port of this host is the same site, so its pages' requests do carry the cookie."""
    headers = request.headers
    if "origin" in headers:
        return headers["origin"].partition("://")[2].lower() != headers.get("host", "?").lower()
    return not may_be_linked and headers.get("sec-fetch-site") in ("cross-site", "same-site")


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


def _cookie_name(request: HTTPConnection) -> str:
    """Cookies do not know ports, and one host may have several services."""
    port = re.search(r":([0-9]{1,5})$", request.headers.get("host", ""))
    return f"racing-{port[1]}" if port else "racing"


def _cookie_value(token: str) -> str:
    """It does not give the token away, and lasts over a restart for as long as the token does."""
    return hmac.new(token.encode(), b"racing cookie", "sha256").hexdigest()


def _limited(receive: Receive) -> Receive:
    """For a body that comes in chunks, without a length."""
    size = 0

    async def counting() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        if size > MOST_BODY_BYTES:
            raise HTTPException(413, _TOO_LARGE)
        return message

    return counting
