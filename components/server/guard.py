"""Who may talk to the server, and who is who in a classroom."""

import re
import secrets
from urllib.parse import urlsplit

import flask

_COOKIE = "myoscope-visitor"
_HEADERS = {
    # Scripts, fonts and requests stay on this server. Plotly needs eval and inline styles; Dash, an inline start.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(authority: str) -> bool:
    try:
        return urlsplit(f"//{authority}").hostname in ("127.0.0.1", "localhost", "::1")
    except ValueError:
        return False


def protect(server: flask.Flask, classroom: bool) -> None:
    @server.before_request
    def admit() -> tuple[str, int] | None:
        headers = flask.request.headers
        host, origin = headers.get("Host", ""), headers.get("Origin")
        # A foreign Host on loopback is DNS rebinding; a foreign Origin is another site posting to this one.
        if not classroom and not is_loopback(host):
            return "Myoscope answers only on this computer. To serve a lab, start it with --classroom.", 403
        if origin is not None and origin.partition("://")[2] != host:
            return "Myoscope refuses requests from other sites. Behind a proxy, pass the Host header on.", 403
        token = flask.request.cookies.get(_COOKIE, "")
        flask.g.visitor = token if re.fullmatch(r"[0-9a-f]{32}", token) else secrets.token_hex(16)
        return None

    @server.after_request
    def stamp(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        visitor = flask.g.get("visitor")
        if (
            classroom
            and visitor
            and visitor != flask.request.cookies.get(_COOKIE)
            and not response.cache_control.max_age
        ):
            response.set_cookie(_COOKIE, visitor, max_age=180 * 86400, httponly=True, samesite="Lax")
        return response
