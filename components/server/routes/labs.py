"""The choice of labs, a lab's panel, its answers, its report, and handing it out."""

import io
import time
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any
from urllib.parse import parse_qsl

import flask

from analysis.errors import InputError
from analysis.study.storage import students
from analysis.study.storage.lab_work import LONGEST_ANSWER, LabWork, Place, lab_work, labs_document, working
from analysis.study.storage.typed_text import replacing, version_of
from components.page.markup import for_page, part
from components.page.suitability import lacking_for_pages
from components.server.routes.common import api, attachment, job, site, zip_attachment
from components.tools.classes import handing_in
from components.tools.earlier import anchor_earlier_work
from components.tools.kept import refusal_for
from components.tools.labs import handout
from components.tools.labs.attempt import Attempt, attempt_at
from components.tools.labs.focus import Focus
from components.tools.labs.lab_file import Step
from components.tools.labs.shelf import lab_ids
from components.tools.labs.write_up import lab_report

_LONGEST_NAME = 200


@api.before_app_request
def anchor_once() -> None:
    """Before the first request that could rename anything in a workspace."""
    if flask.request.method == "GET":
        return
    anchored = flask.current_app.config.setdefault("ANCHORED_WORKSPACES", set())
    with suppress(InputError):  # a full disk must not block the request; the next one tries again
        if (root := site().library.workspace().root) not in anchored:
            anchor_earlier_work(site())
            anchored.add(root)


def asked_attempt() -> Attempt:
    return attempt_at(site(), lab_work(site().library.workspace()), flask.request.args.get("lab", ""))


def _own_studies() -> dict[str, str]:
    return {key: name for key, name in site().library.studies().items() if not key.startswith("example:")}


@api.get("/api/pages")
def suited_pages() -> dict[str, Any]:
    return {"lacking": lacking_for_pages(site(), flask.request.args.get("study", ""))}


@api.get("/api/labs")
def offered() -> dict[str, Any]:
    """`greets` says whether the choice should meet someone who opens the app's bare address."""
    attempts, document = [], labs_document(site().library.workspace())
    try:
        work = document.read()
        faults = [for_page(each) for each in document.damage()]
    except InputError as error:
        work, faults = LabWork(), [for_page(error)]
    for lab_id in lab_ids(work):
        try:
            attempts.append(attempt_at(site(), work, lab_id))
        except InputError as error:
            faults.append(for_page(error))
    latest = next((each for each in attempts if each.id == work.latest and each.place.study), None)
    greets = not _own_studies() and not site().library.sources
    put_aside = {
        number: time.strftime("%d %B %Y, %H:%M", time.localtime(left))
        for number, left in students.put_aside(site().library.desk()).items()
    }
    return {
        "html": part("choice", attempts, faults, latest, put_aside, file="labs.html"),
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


@api.post("/api/student")
def change_student() -> dict[str, Any]:
    students.change_student(site().library.desk(), flask.request.args.get("number", type=int))
    return {}


def _moved(attempt: Attempt, studies: dict[str, str]) -> Place:
    """A lab that is opened on another study starts afresh. A handout starts on the study that came with it."""
    arguments, own = flask.request.args, _own_studies()
    study = arguments["study"] if arguments.get("study") in studies else attempt.study
    if study not in studies:
        given = attempt.work.received[attempt.id].study if attempt.id in attempt.work.received else ""
        opened = arguments.get("open") or site().library.first_study()
        choices = (given, opened if opened in own else "", attempt.lab.example)
        return Place(study=next((each for each in choices if each in studies), ""))
    if arguments.get("open") in own and arguments["open"] != study:
        return Place(study=arguments["open"])
    return Place(study=study, step=min(max(arguments.get("step", attempt.place.step, int), 0), attempt.last))


def _step_view(attempt: Attempt, step: Step | None) -> tuple[dict[str, Any] | None, str]:
    """The view to open, or else what has gone from it."""
    if not (step and step.path):
        return None, ""
    attempt.begin(step)
    if (found := attempt.view(step)).gone:
        return None, for_page(refusal_for(found.gone))
    return {"path": step.path, "query": found.query, "tab": step.query["tab"]}, ""


def _stage(attempt: Attempt, step: Step | None) -> str:
    """What stands beside the panel: the study's `data`, the step's `view`, or nothing but its `text`."""
    if attempt.place.step == 0:
        return "data"
    return "view" if step and step.path else "text"


@api.post("/api/lab/step")
def go_to_step() -> dict[str, Any]:
    """Moves to the `step` and the `study`, where they are given, and gives the panel and the view to open."""
    studies = site().library.studies()
    with working(site().library.workspace()) as work:
        attempt = attempt_at(site(), work, flask.request.args.get("lab", ""))
        place = work.places[attempt.id] = _moved(attempt, studies)
        attempt, work.latest = replace(attempt, study=place.study), attempt.id
        step = attempt.lab.steps[place.step - 1] if 0 < place.step < attempt.last else None
        view, gone = _step_view(attempt, step)
    shown = {
        "studies": _own_studies() | {key: studies[key] for key in (attempt.lab.example, place.study) if key},
        "owned": site().library.owns(place.study),
        "longest": LONGEST_ANSWER,
        "bench": handing_in.bench_number(attempt),
        "standing": handing_in.standing(attempt) if place.step == attempt.last else None,
        "gone": gone,
        "version": version_of(attempt.done(step).answer if step else attempt.student),
    }
    return {
        "html": part("panel", attempt, step, shown, file="labs.html"),
        "lab": attempt.id,
        "step": place.step,
        "title": step and step.title,
        "study": place.study,
        "view": view,
        "stage": _stage(attempt, step),
        "focus": asdict((step and step.focus) or Focus()) if attempt.lab.is_focused else None,
        "gone": gone,
    }


@api.get("/api/lab/needs")
def needs() -> dict[str, Any]:
    """Whether the view on the screen has what its step needs."""
    arguments = flask.request.args
    step = asked_attempt().step(arguments.get("title", ""))
    visit = site().visit(step.path, dict(parse_qsl(arguments.get("view", ""), keep_blank_values=True)))
    checked = [each.checked(visit) for each in step.requirements]
    return {"html": part("needs", checked, file="labs.html"), "met": all(met for met, _ in checked)}


@api.get("/api/lab/caution")
def answer_caution() -> dict[str, str]:
    """Apart from the panel, which would otherwise wait for the view's numbers."""
    arguments = flask.request.args
    attempt = attempt_at(site(), lab_work(site().library.workspace()), arguments.get("lab", ""), arguments.get("study"))
    found = attempt.caution(attempt.step(arguments.get("title", "")))
    return {"caution": for_page(found) if found else ""}


def _note_numbers(attempt: Attempt, step: Step) -> None:
    """After the answer is stored, and outside the lock, since the view may take long."""
    if (numbers := attempt.numbers(step)) != attempt.done(step).numbers:
        with working(site().library.workspace()) as work:
            replace(attempt, work=work).done(step).numbers = numbers


@api.post("/api/lab/save/<what>")
def save(what: str) -> dict[str, Any]:
    """The body is the student's name, or a step's answer, view or figure, for the study that was on screen."""
    arguments, text = flask.request.args, flask.request.stream.read(4 * LONGEST_ANSWER).decode(errors="replace")
    with working(site().library.workspace()) as work:
        attempt = attempt_at(site(), work, arguments.get("lab", ""), arguments.get("study"))
        if what == "student":
            work.students[attempt.study] = replacing(attempt.student, text[:_LONGEST_NAME], arguments.get("seen"))
            return {"version": version_of(attempt.student)}
        done = attempt.done(step := attempt.step(arguments.get("title", "")))
        if what == "answer":
            done.answer = replacing(done.answer, text[:LONGEST_ANSWER], arguments.get("seen"))
            with suppress(InputError):  # the answer is saved even if its study is in the bin
                attempt.note_signal(step)
        elif what == "figure":
            done.left_out = text == "false"
        elif what == "view":
            attempt.remember(step, dict(parse_qsl(text, keep_blank_values=True)))
        elif what == "reset":
            attempt.change(step, {})
        elif what == "let-go":
            attempt.let_go(step)
    if what == "answer":
        _note_numbers(attempt, step)
    return {"version": version_of(done.answer)}


@api.get("/api/lab/report.html")
def download_report() -> flask.Response:
    attempt = asked_attempt()
    with job():
        return attachment(lab_report(site(), attempt), f"{attempt.lab.title} report.html", "text/html")


@api.get("/api/lab/text")
def download_text() -> flask.Response:
    lab = asked_attempt().lab
    return attachment(lab.source, f"{lab.title} lab.md", "text/markdown")


@api.get("/api/lab/handout")
def download_handout() -> flask.Response:
    attempt, with_data = asked_attempt(), "data" in flask.request.args
    name = f"{attempt.lab.title} lab{handout.SUFFIX}"
    return zip_attachment(lambda stream: handout.hand_out(site(), attempt, stream, with_data=with_data), name)
