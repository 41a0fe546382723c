"""The teacher's page. Every route here is refused to anyone else."""

import importlib.resources
import time
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import flask

from analysis import cache
from analysis.errors import InputError
from analysis.study.classes import hand_ins
from analysis.study.storage.typed_text import version_of
from components.page.markup import for_page, part
from components.plots.formatting import counted
from components.plots.theme import Theme
from components.server import guard, jobs
from components.server.routes.common import WORKBOOK, api, attachment, job, site
from components.tools.classes import benches, gathering, joining, marking, sheets
from components.tools.classes.handing_in import figure_in
from components.tools.classes.register import Course, register
from components.tools.classes.result import Preview, figure_for, result_of, rows_for

teaching = flask.Blueprint("teaching", __name__, url_prefix="/api/class")
_PROJECTED = 1.25  # the size of type in the class's figure


@teaching.before_request
def only_the_teacher() -> tuple[dict[str, str], int] | None:
    return None if site().library.is_teacher() else ({"error": guard.NOT_THE_TEACHER}, 403)


def _lab() -> str:
    return flask.request.args.get("lab", "")


def _course() -> Course:
    return register().read().course(_lab())


def _html(name: str, *arguments: object) -> str:
    return part(name, *arguments, file="class.html")


@teaching.get("/list")
def listed() -> dict[str, Any]:
    """The page's head and its list. Without a known `lab`, that of the latest activity."""
    document, room = register(), benches.present()
    found = document.read()
    activity = [(bench.since, bench.lab, bench.lab_title) for bench in room.values()]
    for lab, course in found.labs.items():
        activity += [(each.latest.received_at, lab, course.title) for each in course.students]
    titles = {lab: title for _, lab, title in sorted(activity, reverse=True)}
    lab = _lab() if _lab() in titles else next(iter(titles), "")
    course, library = found.course(lab), site().library
    shown = {
        "lab": lab,
        "titles": dict(sorted(titles.items())),
        "classroom": library.classroom,
        "benches": {sender: bench for sender, bench in room.items() if bench.lab == lab},
        "pooled": gathering.is_pooled(library.workspace(), course),
        "damage": [for_page(each) for each in document.damage()],
        "now": time.time(),
    }
    parts = {"head": _html("head", course, shown), "html": _html("roster", course, shown)}
    return {"lab": lab, "waiting": bool(gathering.waiting(library.workspace())), **parts}


@teaching.post("/waiting")
def take_waiting() -> dict[str, Any]:
    with job():
        gathering.take_in_waiting(site().library.workspace())
    return {}


@teaching.get("/join")
def join() -> dict[str, str]:
    request = flask.request
    opened = urlsplit(request.args.get("opened", request.host_url))._replace(netloc=request.host, query="").geturl()
    found = joining.addresses(opened, flask.current_app.config.get("LISTENS_ON", ""))
    return {"html": _html("join", {address: joining.qr_code(address) for address in found})}


@teaching.post("/files/<token>")
def take_files(token: str) -> dict[str, str]:
    with jobs.running(token):
        added, refusals = gathering.take_in(site().library.workspace(), token, _lab())
    return {
        "message": f"{counted(len(added), 'new hand-in')}.",
        "html": _html("refusals", list(map(for_page, refusals))),
    }


@teaching.post("/pool/<token>")
def pool(token: str) -> dict[str, Any]:
    with jobs.running(token):
        gathering.pool(site().library.workspace(), _lab(), token)
    return {"link": gathering.class_link(_course())}


@teaching.post("/students/<student_id>/aside")
def set_aside(student_id: str) -> dict[str, Any]:
    with register().editing() as found:
        found.student(student_id).set_aside = flask.request.args.get("aside") == "true"
    return {}


@teaching.get("/answers")
def answers() -> dict[str, str]:
    papers = marking.papers_of(_course())
    questions = [step for step in marking.steps_of(papers) if step.question]
    chosen = next((each for each in questions if each.title == flask.request.args.get("title")), None)
    shown = {"longest": marking.LONGEST, "version_of": version_of}
    return {"html": _html("answers", papers, questions, chosen or next(iter(questions), None), shown)}


@teaching.post("/students/<student_id>/<any(mark, comment):what>")
def save_mark(student_id: str, what: str) -> dict[str, str]:
    arguments = flask.request.args
    text = flask.request.stream.read(4 * marking.LONGEST[what]).decode(errors="replace")
    title, seen, about = arguments.get("title", ""), arguments.get("seen"), arguments.get("about", "")
    return {"version": marking.save(student_id, title, what, text, seen=seen, about=about)}


@teaching.get("/hand-ins/<receipt_id>/figures/<int:index>")
def handed_figure(receipt_id: str, index: int) -> flask.Response:
    return attachment(figure_in(register().read().receipt(receipt_id), index) or b"", "figure.json", "text/plain")


@teaching.get("/easel")
def easel() -> flask.Response:
    """A page of no origin that turns a student's figure into a picture."""
    plotly = importlib.resources.files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8")
    response = flask.Response(_html("easel", plotly), headers={"Content-Security-Policy": guard.SANDBOX})
    response.set_etag(cache.digest(response.get_data(as_text=True)))
    response.make_conditional(flask.request)
    return response


@teaching.get("/hand-ins/<receipt_id>/report")
def handed_report(receipt_id: str) -> flask.Response:
    """The student's own HTML, so it is only ever a download."""
    receipt = register().read().receipt(receipt_id)
    response = attachment(hand_ins.report_in(receipt.path), f"{receipt.name} report.html", "application/octet-stream")
    response.headers["Content-Security-Policy"] = guard.SANDBOX
    return response


@teaching.get("/hand-ins/<receipt_id>/zip")
def handed_zip(receipt_id: str) -> flask.Response:
    receipt = register().read().receipt(receipt_id)
    return attachment(flask.send_file(receipt.path).response, f"{receipt.name} {receipt.id}.zip", "application/zip")


@teaching.get("/marks.xlsx")
def marks_sheet() -> flask.Response:
    course = _course()
    return attachment(sheets.marks_sheet(marking.papers_of(course)), f"{course.title} marks.xlsx", WORKBOOK)


@teaching.get("/feedback.zip")
def feedback() -> flask.Response:
    course = _course()
    files = sheets.feedback_files(course, marking.papers_of(course))
    return attachment(files, f"{course.title} feedback.zip", "application/zip")


def _result(course: Course) -> Preview:
    """With the settings of the page's link, if that is of the pooled study."""
    link = dict(parse_qsl(flask.request.args.get("view", ""), keep_blank_values=True))
    with job():
        return result_of(site(), course, link if link.get("study") == course.study else gathering.class_link(course))


@teaching.get("/result")
def preview() -> dict[str, Any]:
    course, library = _course(), site().library
    shown = {"classroom": library.classroom, "pooled": gathering.is_pooled(library.workspace(), course)}
    try:
        found = _result(course)
    except InputError as error:
        return {"html": _html("result", course, None, shown | {"refusal": for_page(error)})}
    theme = Theme(dark=flask.request.args.get("dark") == "true", size=_PROJECTED)
    html = _html(
        "result",
        course,
        found.result,
        shown | {"rows": rows_for(found.result), "absent": found.absent, "warnings": found.warnings},
    )
    return {"html": html, "figure": figure_for(found.result, theme)}


@teaching.route("/result", methods=["POST", "DELETE"])
def release() -> dict[str, Any]:
    result = _result(_course()).result if flask.request.method == "POST" else None
    with register().editing() as found:
        found.course(_lab()).released = result
    return {}


@teaching.post("/leave")
def leave() -> flask.Response:
    return guard.signed_out(flask.jsonify({}))


api.register_blueprint(teaching)
