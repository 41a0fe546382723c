"""Answers before Dash is imported, so that the browser evaluates plotly.js meanwhile. Each takes about a second."""

import hashlib
import importlib.util
import re
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from components.policy import HEADERS, is_loopback

_PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"  # where Dash serves it, so one copy is cached
_HEAD = f'<!DOCTYPE html><html lang="en"><head><meta charset="UTF-8"><script src="{_PLOTLY}"></script>'.encode()


class Doorway:
    """A WSGI application that holds requests until `open` gives it the real one. `early` lets a page begin before."""

    def __init__(self, *, early: bool) -> None:
        self._early = early
        self._opened = threading.Event()

    def open(self, application: WSGIApplication) -> None:
        self._application = application
        self._opened.set()

    def __call__(self, environment: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if self._early and not self._opened.is_set() and _is_plain(environment):
            if environment["PATH_INFO"] == _PLOTLY:
                return _plotly(environment, start)
            if re.fullmatch("/[a-z-]*", environment["PATH_INFO"]):
                start("200 OK", [("Content-Type", "text/html; charset=utf-8"), *HEADERS.items()])
                return self._page(environment)
        self._opened.wait()
        return self._application(environment, start)

    def _page(self, environment: WSGIEnvironment) -> Iterator[bytes]:
        yield _HEAD
        self._opened.wait()
        yield b"".join(self._application(environment, lambda *_: lambda _: None)).partition(b"<head>")[2]


def _is_plain(environment: WSGIEnvironment) -> bool:
    """A request that the guard, which is not imported yet, would admit in any case."""
    own = is_loopback(environment.get("HTTP_HOST", "")) and "HTTP_ORIGIN" not in environment
    return own and environment["REQUEST_METHOD"] == "GET"


def _plotly(environment: WSGIEnvironment, start: StartResponse) -> list[bytes]:
    package = importlib.util.find_spec("plotly")
    assert package and package.origin
    script = (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()
    tag = f'"{hashlib.sha1(script, usedforsecurity=False).hexdigest()}"'  # as Dash makes it
    known = environment.get("HTTP_IF_NONE_MATCH") == tag
    headers = [("Content-Type", "text/javascript; charset=utf-8"), ("ETag", tag), *HEADERS.items()]
    start("304 Not Modified" if known else "200 OK", headers)
    return [] if known else [script]
