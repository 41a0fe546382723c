"""The first seconds of a server. SciPy takes longer to import than the browser takes to load the page."""

import functools
import importlib
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dash
import flask

from analysis import cache, places
from analysis.errors import InputError
from components.callbacks import query_of
from components.site import Site

_OPENING = ("place", "request", "data-request")  # the stores that a page opens with; their callbacks change nothing
_OPENING_S = 4  # what is asked for this soon may come before SciPy next time
_JOB = "\0job"


@functools.cache
def _code_version() -> str:
    here = Path(__file__).parent
    files = (path for folder in (here, here.with_name("pages"), places.DATA) for path in sorted(folder.rglob("*.*")))
    content = [path.read_bytes() for path in files if path.suffix != ".pyc" and path.is_file()]
    return cache.digest(cache.code_version(), dash.__version__, content)


class Start:
    """While the numerics are imported, a page that has opened the same way before is answered from the disk cache."""

    def __init__(self, server: flask.Flask, site: Site) -> None:
        self._site = site
        self._importing, self._until = False, 0.0
        server.before_request(self._recall)
        server.before_request(self._wait)
        server.after_request(self._keep)

    def run(self, begin: Callable[[], None]) -> None:
        """Let requests in with `begin`, and import the numerics."""
        self._importing, self._until = True, 0.0 if self._site.classroom else time.monotonic() + _OPENING_S
        begin()
        importlib.import_module("components.frame")
        self._importing = False

    def _key(self, store: str, request: dict[str, Any]) -> str:
        """Everything that the answer depends on. An example follows from the code, and opening it needs SciPy."""
        site = self._site
        studies = site.studies()
        wanted = query_of(request).get("study") or site.first_study()
        state: list[object] = [site.workspace().corrections(key) for key in studies if key.startswith("example:")]
        if wanted and not wanted.startswith("example:"):
            state += [site.open(wanted), site.workspace().entries(wanted) if site.owns(wanted) else None]
        return cache.digest("opening", _code_version(), store, {**request, "job": ""}, studies, wanted, state)

    def _recall(self) -> flask.Response | None:
        if time.monotonic() > self._until or flask.request.path != "/_dash-update-component":
            return None
        body = flask.request.get_json()
        try:
            (given,) = body["inputs"]
            if given["id"] not in _OPENING or "pin" in query_of(given["value"]):  # a pin may name another study
                return None
            job = given["value"].get("job", _JOB)
            if not re.fullmatch(f"{_JOB}|[0-9a-f]{{20}}", job):  # it must not occur in the answer by chance
                return None
            key = self._key(given["id"], given["value"])
        except (InputError, KeyError, TypeError, ValueError):
            return None
        if self._importing and (answer := cache.disk.get(key)) is not None:
            return flask.Response(answer.replace(_JOB, job), mimetype="application/json")
        flask.g.opening = key, job, body["outputs"]
        return None

    @staticmethod
    def _wait() -> None:
        """No request may meet a half-imported module."""
        if (path := flask.request.path) in ("/_dash-layout", "/_dash-dependencies"):
            importlib.import_module("pandas")  # Plotly's JSON encoder uses it if it is there at all
        elif path.startswith(("/_dash-update", "/api/")) and not path.startswith("/api/progress"):
            importlib.import_module("components.frame")

    @staticmethod
    def _keep(response: flask.Response) -> flask.Response:
        if "opening" in flask.g and response.status_code == 200:
            key, job, outputs = flask.g.opening
            wanted = {output["id"] for output in (outputs if isinstance(outputs, list) else [outputs])}
            if wanted <= set(response.get_json().get("response", ())):  # not refused, and not cancelled
                cache.disk.put(key, response.get_data(as_text=True).replace(job, _JOB))
        return response
