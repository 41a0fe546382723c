"""Streamed uploads, public downloads, exports, and edits made on a plot."""

import io
import math
import tempfile
from typing import Any

import flask
from werkzeug.wsgi import wrap_file

from analysis.errors import InputError
from analysis.messages import DATA_PAGE, Wording
from analysis.model import Study
from analysis.study.problems import left_out
from analysis.study.storage import corrections, downloads, transactions, uploads
from analysis.study.sweeps import looks_like_sweeps
from components.page.view import Gesture
from components.plots.formatting import counted
from components.server import jobs
from components.server.routes.common import api, attachment, selected, site

NO_GESTURE = Wording("no-gesture", "Type a number in each box, or drag on the plot.")


@api.put("/api/upload/<token>")
def upload(token: str) -> dict[str, Any]:
    stream: io.RawIOBase = flask.request.stream  # type: ignore[assignment]
    uploads.receive(
        site().library.workspace(), token, flask.request.args.get("name", ""), iter(lambda: stream.read(2**20), b"")
    )
    return {}


def _landing(study: Study) -> str:
    """One good file opens where it is best seen. Several have labels to check, and a bad one a question to answer."""
    try:
        parts = [trial.content_id for trial in study.trials]
        one_file = len({part.partition("#")[0] for part in parts}) == 1 and len(set(parts)) == len(parts)
        ready = one_file and not left_out(study.problems)
        if ready and looks_like_sweeps(study.trials[0].load()):
            return "/responses"
        return "/chart" if ready and any(each.kind == "emg" for each in study.trials[0].load().channels) else DATA_PAGE
    except InputError:
        return DATA_PAGE


@api.post("/api/upload/<token>")
def finish_upload(token: str) -> dict[str, str]:
    workspace, into = site().library.workspace(), flask.request.args.get("into", "")
    before = len(workspace.entries(into)) if into else 0
    with jobs.running(token):
        study = uploads.store(workspace, token, flask.request.args.get("name") or "Study", into=into)
    if not into:
        return {"study": study, "path": _landing(workspace.open(study))}
    if added := len(workspace.entries(into)) - before:
        words = f"{counted(added, 'recording')} added, with the channel settings of the others. Check the labels."
    else:
        words = "No recording was added. Those that the study already has are skipped."
    return {"study": study, "message": words}


@api.delete("/api/upload/<token>")
def abandon_upload(token: str) -> dict[str, Any]:
    uploads.discard(site().library.workspace(), token)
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
        uploads.export(workspace, study_id, stream)
    except InputError:
        stream.close()
        raise
    stream.seek(0)
    response = attachment(
        wrap_file(flask.request.environ, stream), f"{workspace.names()[study_id]}.myoscope.zip", "application/zip"
    )
    response.direct_passthrough = True
    return response


def _edited() -> dict[str, Any]:
    visit, arguments, workspace = selected(), flask.request.args, site().library.workspace()
    tool, (start, end) = arguments.get("tool", ""), (arguments.get(name, math.nan, float) for name in ("start", "end"))
    if not (math.isfinite(start + end) and (visit.tab.mark or visit.tab.edit)):
        raise InputError(NO_GESTURE())
    if visit.tab.mark:
        given = arguments.get("height", math.nan, float)
        height = given if math.isfinite(given) else None
        gesture = Gesture(tool, start, end, arguments.get("text", ""), arguments.get("panel", None, int), height)
        return dict(visit.tab.mark(visit, gesture))
    if visit.tab.edit:
        correction, part = visit.tab.edit(visit.run, visit.signal, tool, start, end), visit.trial.segment
        corrections.correct(workspace, visit.run.whole_study, correction.shifted(part.start_s if part else 0))
    return {}


@api.post("/api/edit")
def edit() -> dict[str, Any]:
    arguments, workspace, study_id = flask.request.args, site().library.workspace(), selected().study.id

    def undone() -> dict[str, Any]:
        return {"message": f"Undone: {transactions.undo(workspace, study_id, arguments.get('step', ''))}."}

    action = undone if arguments.get("tool") == "undo" else _edited
    return transactions.once(workspace, study_id, arguments.get("key", ""), action)
