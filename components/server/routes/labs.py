"""The choice of labs, a lab's panel, its answers, its report, and handing it out."""

import io
import tempfile
from typing import Any
from urllib.parse import parse_qsl

import flask
from werkzeug.wsgi import wrap_file

from analysis.errors import InputError
from analysis.study.storage.lab_work import LONGEST_ANSWER, Place, lab_work, working
from components.page.markup import for_page, part
from components.page.suitability import page_order
from components.server.routes.common import api, attachment, job, site
from components.tools.labs import handout
from components.tools.labs.attempt import Attempt, attempt_at
from components.tools.labs.shelf import lab_ids
from components.tools.labs.write_up import lab_report


def _attempt() -> Attempt:
    return attempt_at(site(), lab_work(site().library.workspace()), flask.request.args.get("lab", ""))


def _own_studies() -> dict[str, str]:
    return {key: name for key, name in site().library.studies().items() if not key.startswith("example:")}


@api.get("/api/pages")
def suited_pages() -> dict[str, Any]:
    return {"pages": page_order(site(), flask.request.args.get("study", ""))}


@api.get("/api/labs")
def offered() -> dict[str, Any]:
    """`greets` says whether the choice should meet someone who opens the app's bare address."""
    attempts, faults = [], []
    try:
        work = lab_work(site().library.workspace())
    except InputError as error:
        return {"html": part("choice", [], [for_page(error)], None, file="labs.html"), "greets": False}
    for lab_id in lab_ids(work):
        try:
            attempts.append(attempt_at(site(), work, lab_id))
        except InputError as error:
            faults.append(for_page(error))
    latest = next((each for each in attempts if each.id == work.latest and each.place.study), None)
    greets = not _own_studies() and not site().library.sources
    return {
        "html": part("choice", attempts, faults, latest, file="labs.html"),
        "greets": greets or bool(latest and latest.place.step < latest.last),
    }


@api.post("/api/labs")
def open_lab() -> dict[str, str]:
    stream: io.RawIOBase = flask.request.stream  # type: ignore[assignment]
    return {"lab": handout.take_in(site(), flask.request.args.get("name", ""), iter(lambda: stream.read(2**20), b""))}


@api.delete("/api/labs")
def remove_lab() -> dict[str, Any]:
    lab_id = flask.request.args.get("lab", "")
    with working(site().library.workspace()) as work:
        if work.received.pop(lab_id, None):
            work.work.pop(lab_id, None)
            work.places.pop(lab_id, None)
    return {}


@api.post("/api/lab/step")
def go_to_step() -> dict[str, Any]:
    """Moves to the `step` and the `study`, where they are given, and gives the panel and the view to open."""
    arguments, studies = flask.request.args, site().library.studies()
    with working(site().library.workspace()) as work:
        attempt = attempt_at(site(), work, arguments.get("lab", ""))
        place, lab, work.latest = attempt.place, attempt.lab, attempt.id
        given = work.received[attempt.id].study if attempt.id in work.received else ""
        place.step = min(max(arguments.get("step", place.step, int), 0), attempt.last)
        if arguments.get("study") in studies:
            place.study = arguments["study"]
        # A lab starts on the study that is open, also for someone who first tried it on the example.
        if place.study not in studies or (attempt.on_example and arguments.get("open") in _own_studies()):
            opened = arguments.get("open") or site().library.first_study()
            choices = (given, opened if opened in _own_studies() else "", lab.example)
            place = work.places[attempt.id] = Place(study=next((each for each in choices if each in studies), ""))
    step = lab.steps[place.step - 1] if 0 < place.step < attempt.last else None
    choice = _own_studies() | {key: studies[key] for key in (lab.example, place.study) if key}
    shown = {"studies": choice, "owned": site().library.owns(place.study), "longest": LONGEST_ANSWER}
    return {
        "html": part("panel", attempt, step, shown, file="labs.html"),
        "lab": attempt.id,
        "step": place.step,
        "title": step and step.title,
        "study": place.study,
        "view": {"path": step.path, "query": attempt.query(step), "tab": step.query["tab"]}
        if step and step.path
        else None,
    }


@api.post("/api/lab/save/<what>")
def save(what: str) -> dict[str, Any]:
    """The body is the student's name, or a step's answer, view or figure, for the study that was on screen."""
    arguments, text = flask.request.args, flask.request.stream.read(4 * LONGEST_ANSWER).decode(errors="replace")
    with working(site().library.workspace()) as work:
        if what == "student":
            work.student = text[:200]
            return {}
        attempt = attempt_at(site(), work, arguments.get("lab", ""))
        step, study = attempt.step(arguments.get("title", "")), attempt.place.study
        attempt.place.study = arguments.get("study", study)
        if what == "answer":
            attempt.done(step).answer = text[:LONGEST_ANSWER]
        elif what == "figure":
            attempt.done(step).left_out = text == "false"
        elif what == "view":
            attempt.remember(step, dict(parse_qsl(text, keep_blank_values=True)))
        elif what == "reset":
            attempt.done(step).changes = {}
        attempt.place.study = study
    return {}


@api.get("/api/lab/report.html")
def download_report() -> flask.Response:
    attempt = _attempt()
    with job():
        return attachment(lab_report(site(), attempt), f"{attempt.lab.title} report.html", "text/html")


@api.get("/api/lab/text")
def download_text() -> flask.Response:
    lab = _attempt().lab
    return attachment(lab.source, f"{lab.title} lab.md", "text/markdown")


@api.get("/api/lab/handout")
def download_handout() -> flask.Response:
    attempt, stream = _attempt(), tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    try:
        handout.hand_out(site(), attempt, stream, with_data="data" in flask.request.args)
    except InputError:
        stream.close()
        raise
    stream.seek(0)
    name = f"{attempt.lab.title} lab{handout.SUFFIX}"
    response = attachment(wrap_file(flask.request.environ, stream), name, "application/zip")
    response.direct_passthrough = True
    return response
