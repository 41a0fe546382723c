"""What does not fit a Dash callback: streamed uploads and downloads, progress, and edits made on a plot."""

import importlib.util
import io
import math
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl

import flask
from werkzeug.utils import secure_filename
from werkzeug.wsgi import wrap_file

from analysis.errors import InputError
from analysis.progress import Cancelled
from analysis.storage import public
from components import jobs
from components.site import Site
from components.theme import Theme
from components.view import Gesture

if TYPE_CHECKING:
    from components.selection import Selection

api = flask.Blueprint("api", __name__)


def site() -> Site:
    return flask.current_app.config["SITE"]


def selected() -> "Selection":
    """The view that the request's `path` and `view` name."""
    from components.selection import Selection

    arguments = flask.request.args
    query = dict(parse_qsl(arguments.get("view", ""), keep_blank_values=True))
    return Selection(site(), site().page(arguments.get("path", "")), query)


def attachment(content: Iterable[Any] | bytes | str, name: str, kind: str) -> flask.Response:
    return flask.Response(
        content, mimetype=kind, headers={"Content-Disposition": f'attachment; filename="{secure_filename(name)}"'}
    )


@api.errorhandler(InputError)
def refused(error: InputError) -> tuple[dict[str, str], int]:
    return {"error": str(error)}, 400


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


@api.put("/api/upload/<token>")
def upload(token: str) -> dict[str, Any]:
    stream: io.RawIOBase = flask.request.stream  # type: ignore[assignment]
    site().workspace().receive(token, flask.request.args.get("name", ""), iter(lambda: stream.read(2**20), b""))
    return {}


@api.post("/api/upload/<token>")
def finish_upload(token: str) -> dict[str, str]:
    arguments = flask.request.args
    with jobs.running(token):
        return {
            "study": site().workspace().store(token, arguments.get("name") or "Study", into=arguments.get("into", ""))
        }


@api.delete("/api/upload/<token>")
def abandon_upload(token: str) -> dict[str, Any]:
    site().workspace().discard(token)
    return {}


@api.post("/api/public/<name>/<token>")
def fetch_public(name: str, token: str) -> dict[str, str]:
    with jobs.running(token):
        return {"study": public.download(name, site().workspace(), token)}


@api.get("/api/export")
def export_study() -> flask.Response:
    workspace, study_id = site().workspace(), flask.request.args.get("study", "")
    stream = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    try:
        workspace.export(study_id, stream)
    except InputError:
        stream.close()
        raise
    stream.seek(0)
    response = attachment(
        wrap_file(flask.request.environ, stream), f"{workspace.names()[study_id]}.myoscope.zip", "application/zip"
    )
    response.direct_passthrough = True
    return response


@api.post("/api/edit")
def edit() -> dict[str, Any]:
    selection, arguments = selected(), flask.request.args
    start, end = (arguments.get(name, math.nan, float) for name in ("start", "end"))
    if arguments.get("tool") == "undo":
        site().workspace().undo_correction(selection.study.id, selection.trial.content_id, selection.signal.name)
    elif selection.tab.edit and math.isfinite(start + end):
        selection.tab.edit(selection, Gesture(arguments.get("tool", ""), start, end))
    else:
        raise InputError("Type a number in each box, or drag on the plot.")
    return {}


@api.get("/api/table")
def table() -> flask.Response:
    from analysis.pipeline.tables import csv_chunks, parts_of

    selection = selected()
    sources = selection.tab.build(selection).sources
    if not 0 <= (index := flask.request.args.get("source", 0, int)) < len(sources):
        raise InputError("This view has no such table. Reload the page.")
    source = sources[index]
    run = selection.run.varied(source.settings) if flask.request.args.get("whole") else selection.run_for(source)
    name = f"{source.table}{'-simulated' if selection.study.simulated else ''}.csv"
    return attachment(csv_chunks(parts_of(run, source.table)), name, "text/csv")


@api.get("/api/figure")
def figure() -> dict[str, Any]:
    """For export: always on white, and saying so when the data is simulated."""
    from components.drawing import draw
    from components.frame import labelled

    selection = selected()
    theme = Theme(size=1.5 if flask.request.args.get("size") == "slide" else 1)
    return labelled(draw(selection.tab.build(selection).figure, theme, zoom=selection.zoom), selection)
