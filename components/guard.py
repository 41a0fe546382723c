"""Who may talk to the server, and who is who in a classroom."""

import re
import secrets

import flask

from components.policy import HEADERS, is_loopback
from components.site import Site

_COOKIE = "myoscope-visitor"


def protect(server: flask.Flask, site: Site) -> None:
    @server.before_request
    def admit() -> tuple[str, int] | None:
        headers = flask.request.headers
        host, origin = headers.get("Host", ""), headers.get("Origin")
        # A foreign Host on loopback is DNS rebinding; a foreign Origin is another site posting to this one.
        if not site.classroom and not is_loopback(host):
            return "Myoscope answers only on this computer. To serve a lab, start it with --classroom.", 403
        if origin is not None and origin.partition("://")[2] != host:
            return "Myoscope refuses requests from other sites. Behind a proxy, pass the Host header on.", 403
        token = flask.request.cookies.get(_COOKIE, "")
        flask.g.visitor = token if re.fullmatch(r"[0-9a-f]{32}", token) else secrets.token_hex(16)
        return None

    @server.after_request
    def stamp(response: flask.Response) -> flask.Response:
        response.headers.update(HEADERS)
        visitor = flask.g.get("visitor")
        if (
            site.classroom
            and visitor
            and visitor != flask.request.cookies.get(_COOKIE)
            and not response.cache_control.max_age
        ):
            response.set_cookie(_COOKIE, visitor, max_age=180 * 86400, httponly=True, samesite="Lax")
        return response
