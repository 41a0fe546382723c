"""Streamed uploads, public downloads, exports, and edits made on a plot."""

import io
import math
import tempfile
from typing import Any

import flask
from werkzeug.wsgi import wrap_file

from analysis.errors import InputError
from analysis.study.storage import downloads
from components.plots.formatting import counted
from components.server import jobs
from components.server.routes.common import api, attachment, selected, site


@api.put("/api/upload/<token>")
def upload(token: str) -> dict[str, Any]:
    stream: io.RawIOBase = flask.request.stream  # type: ignore[assignment]
    site().library.workspace().receive(token, flask.request.args.get("name", ""), iter(lambda: stream.read(2**20), b""))
    return {}


@api.post("/api/upload/<token>")
def finish_upload(token: str) -> dict[str, str]:
    workspace, into = site().library.workspace(), flask.request.args.get("into", "")
    before = len(workspace.entries(into)) if into else 0
    with jobs.running(token):
        study = workspace.store(token, flask.request.args.get("name") or "Study", into=into)
    if not into:
        return {"study": study}
    if added := len(workspace.entries(into)) - before:
        words = f"{counted(added, 'recording')} added, with the channel settings of the others. Check the labels."
    else:
        words = "No recording was added. Those that the study already has are skipped."
    return {"study": study, "message": words}


@api.delete("/api/upload/<token>")
def abandon_upload(token: str) -> dict[str, Any]:
    site().library.workspace().discard(token)
    return {}


@api.post("/api/public/<name>/<token>")
def fetch_public(name: str, token: str) -> dict[str, str]:
    with jobs.running(token):
        return {"study": downloads.download(name, site().library.workspace(), token)}


@api.get("/api/export")
def export_study() -> flask.Response:
    workspace, study_id = site().library.workspace(), flask.request.args.get("study", "")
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
        site().library.workspace().undo_correction(
            selection.study.id, selection.trial.content_id, selection.signal.name
        )
    elif selection.tab.edit and math.isfinite(start + end):
        correction = selection.tab.edit(selection.run, selection.signal, arguments.get("tool", ""), start, end)
        site().library.workspace().correct(selection.study.id, correction)
    else:
        raise InputError("Type a number in each box, or drag on the plot.")
    return {}
