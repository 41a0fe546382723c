"""Who may talk to the server, and who is who in a classroom."""

import re
import secrets
from urllib.parse import urlsplit

import flask
from werkzeug import Response

from components.tools.classes.teacher_key import teacher_key

_COOKIE, _TEACHER_COOKIE = "myoscope-visitor", "myoscope-teacher"
CLASS_PAGE = "/class"
NOT_THE_TEACHER = "This is for the teacher. If that is you, open the teacher's link that the server printed."
# For a response that holds or handles what a student made: it has no origin, and can reach nothing.
SANDBOX = "sandbox allow-scripts; default-src 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'self'"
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


def _is_key(given: str, key: str) -> bool:
    return bool(key) and secrets.compare_digest(given.encode(), key.encode())


def _at_class_page(key: str) -> Response | tuple[str, int] | None:
    """The key moves from the link into a cookie, since the address bar may be on a projector."""
    request = flask.request
    if _is_key(request.args.get("key", ""), key):
        response = flask.redirect(f"..{CLASS_PAGE}" if request.path.endswith("/") else f".{CLASS_PAGE}")
        response.set_cookie(_TEACHER_COOKIE, key, httponly=True, samesite="Lax", secure=request.is_secure)
        return response
    return None if flask.g.teacher else (NOT_THE_TEACHER, 403)


def signed_out(response: flask.Response) -> flask.Response:
    response.delete_cookie(_TEACHER_COOKIE)
    return response


def protect(server: flask.Flask, classroom: bool) -> None:
    key = teacher_key() if classroom else ""

    @server.before_request
    def admit() -> Response | tuple[str, int] | None:
        headers = flask.request.headers
        host, origin = headers.get("Host", ""), headers.get("Origin")
        # A foreign Host on loopback is DNS rebinding; a foreign Origin is another site posting to this one.
        if not classroom and not is_loopback(host):
            return "Myoscope answers only on this computer. To serve a lab, start it with --classroom.", 403
        if origin is not None and origin.partition("://")[2] != host:
            return "Myoscope refuses requests from other sites. Behind a proxy, pass the Host header on.", 403
        token = flask.request.cookies.get(_COOKIE, "")
        flask.g.visitor = token if re.fullmatch(r"[0-9a-f]{32}", token) else secrets.token_hex(16)
        flask.g.teacher = _is_key(flask.request.cookies.get(_TEACHER_COOKIE, ""), key)
        return _at_class_page(key) if classroom and flask.request.path.rstrip("/") == CLASS_PAGE else None

    @server.after_request
    def stamp(response: flask.Response) -> flask.Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        visitor = flask.g.get("visitor")
        if (
            classroom
            and visitor
            and visitor != flask.request.cookies.get(_COOKIE)
            and not response.cache_control.max_age
        ):
            response.set_cookie(_COOKIE, visitor, max_age=180 * 86400, httponly=True, samesite="Lax")
        return response
