"""Who may talk to the app: only its own page, on this computer, with the token.

The *token* is a random secret, made at each start, in the address that netavail prints.
"""

from hmac import compare_digest
from http import HTTPStatus

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_SECURITY_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "Referrer-Policy": "no-referrer",  # The address holds the token.
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """ASGI middleware that refuses every request from elsewhere.

    The token is the first part of every path, so the page's own requests carry it by themselves.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app = app
        self._token = token
        self._own_hosts = (f"127.0.0.1:{port}", f"localhost:{port}")

    def _admits(self, scope: Scope) -> bool:
        """Return whether a request has our host, our origin and the token.

        Checking the host stops DNS rebinding, and checking the origin stops other sites' scripts.
        """
        headers = Headers(scope=scope)
        host = headers.get("host")
        own_origin = f"http://{host}"
        is_from_own_page = headers.get("origin", own_origin) == own_origin
        given_token = scope["path"].removeprefix("/").partition("/")[0]
        has_token = compare_digest(given_token.encode(errors="replace"), self._token.encode())
        return host in self._own_hosts and is_from_own_page and has_token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on or refuse it, and add the security headers to the response."""

        async def send_with_headers(event: Message) -> None:
            if event["type"] == "http.response.start":
                for name, value in _SECURITY_HEADERS.items():
                    MutableHeaders(scope=event).setdefault(name, value)
            await send(event)

        if self._admits(scope):
            await self._app(scope, receive, send_with_headers)
        else:
            advice = "Use the whole address that netavail printed."
            await PlainTextResponse(advice, HTTPStatus.FORBIDDEN)(scope, receive, send_with_headers)
