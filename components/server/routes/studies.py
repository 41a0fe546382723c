"""Streamed uploads, public downloads and exports."""

import io
from typing import Any

import flask

from analysis.errors import InputError
from analysis.messages import DATA_PAGE
from analysis.model import Study
from analysis.study.classes import anonymous, intake
from analysis.study.problems import left_out
from analysis.study.storage import downloads, uploads
from analysis.study.sweeps import looks_like_sweeps
from components.plots.formatting import counted
from components.server import jobs
from components.server.routes.common import api, site, zip_attachment
from components.tools.classes import gathering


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
    before = workspace.table(into).read() if into else None
    store = gathering.store_for_teacher if site().library.is_teacher() else intake.store
    with jobs.running(token):
        study = store(workspace, token, flask.request.args.get("name") or "Study", into=into)
    after = workspace.table(study).read()
    if not before:
        return {"study": study, "path": DATA_PAGE if after.members else _landing(workspace.open(study))}
    if joined := {each.id for each in after.members} - {each.id for each in before.members}:
        words = f"{counted(len(joined), 'hand-in')} added to the class."
    elif added := len(after.entries) - len(before.entries):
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
    without_names = flask.request.args.get("names") == "none"
    name = anonymous.NAME if without_names else workspace.table(study_id).read().name
    export = anonymous.export if without_names else uploads.export
    return zip_attachment(lambda stream: export(workspace, study_id, stream), f"{name}.myoscope.zip")
