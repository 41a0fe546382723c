"""What the routes share, and those for progress and for Bootstrap."""

import importlib.util
import tempfile
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO, Any
from urllib.parse import parse_qsl

import flask
from werkzeug.utils import secure_filename
from werkzeug.wsgi import wrap_file

from analysis.errors import InputError
from analysis.progress import Cancelled
from analysis.study.storage.typed_text import OutdatedTextError, version_of
from components.page.markup import for_page
from components.page.navigation import Site, Visit
from components.server import jobs

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
api = flask.Blueprint("api", __name__)


def site() -> Site:
    return flask.current_app.config["SITE"]


def selected() -> Visit:
    """The view that the request's `path` and `view` name."""
    arguments = flask.request.args
    query = dict(parse_qsl(arguments.get("view", ""), keep_blank_values=True))
    return site().visit(arguments.get("path", ""), query)


def attachment(content: Iterable[Any] | bytes | str, name: str, kind: str) -> flask.Response:
    return flask.Response(
        content, mimetype=kind, headers={"Content-Disposition": f'attachment; filename="{secure_filename(name)}"'}
    )


def zip_attachment(write: Callable[[IO[bytes]], object], name: str) -> flask.Response:
    """By way of a temporary file, since it may be larger than the memory."""
    stream = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    try:
        write(stream)
    except BaseException:
        stream.close()
        raise
    stream.seek(0)
    response = attachment(wrap_file(flask.request.environ, stream), name, "application/zip")
    response.direct_passthrough = True
    return response


@api.errorhandler(InputError)
def refused(error: InputError) -> tuple[dict[str, str], int]:
    return {"error": for_page(error)}, 400


@api.errorhandler(OutdatedTextError)
def outdated(error: OutdatedTextError) -> tuple[dict[str, str], int]:
    return {"text": error.stored, "version": version_of(error.stored)}, 409


@api.errorhandler(Cancelled)
def cancelled(_: Cancelled) -> tuple[dict[str, str], int]:
    return {"error": "Cancelled."}, 400


@api.get("/vendor/<path:name>")
def vendor(name: str) -> flask.Response:
    """Bootstrap and its icons, from the package that ships them, so that the app makes no outside request."""
    package = importlib.util.find_spec("flask_bootstrap")
    assert package and package.origin
    return flask.send_from_directory(Path(package.origin).parent / "static" / "bootstrap5" / "css", name, max_age=86400)


@api.get("/api/progress/<job>")
def progress(job: str) -> dict[str, Any]:
    fraction, label = jobs.progress_of(job) or (None, "Working")
    return {"fraction": fraction, "label": label}


@api.post("/api/cancel/<job>")
def cancel(job: str) -> dict[str, Any]:
    jobs.cancel(job)
    return {}


def job() -> AbstractContextManager[None]:
    """Lets the browser watch and cancel this request."""
    return jobs.running(flask.request.args.get("job", ""))
