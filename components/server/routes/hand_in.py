"""A student's routes to the class. None takes a name or an id: whose work it is follows from the cookie."""

from typing import Any

import flask

from analysis.errors import InputError
from analysis.messages import Wording
from components.page.markup import part
from components.plots.theme import Theme
from components.server.routes.common import api, job, site, zip_attachment
from components.server.routes.labs import asked_attempt
from components.tools.classes import benches, gathering, handing_in
from components.tools.classes.register import register
from components.tools.classes.result import figure_for, rows_for

NOT_RELEASED = Wording("class.not-released", "Your teacher has not released the class's result.")


@api.get("/api/role")
def role() -> dict[str, bool]:
    """`in_bar` says whether the class deserves a button at the top."""
    library = site().library
    if not library.is_teacher():
        return {"teacher": False, "in_bar": False}
    has_class = library.classroom or register().path.exists() or bool(gathering.waiting(library.workspace()))
    return {"teacher": True, "in_bar": has_class}


@api.get("/api/hand-in.zip")
def download_hand_in() -> flask.Response:
    attempt = asked_attempt()
    with job():
        name = f"{attempt.student[:60]} {attempt.lab.title} hand-in.zip"
        return zip_attachment(lambda stream: handing_in.write(attempt, stream), name)


@api.get("/api/hand-in")
def own_standing() -> dict[str, str]:
    return {"html": part("standing", handing_in.standing(asked_attempt()), file="class.html")}


@api.post("/api/hand-in")
def send_hand_in() -> dict[str, str]:
    with job():
        handing_in.send(asked_attempt())
    return own_standing()


@api.get("/api/hand-in/result")
def own_result() -> dict[str, Any]:
    course = register().read().course(flask.request.args.get("lab", ""))
    if not course.released:
        raise InputError(NOT_RELEASED())
    student = course.sent_by(benches.sender_of(site().library.workspace()))
    student_id, theme = student.id if student else "", Theme(dark=flask.request.args.get("dark") == "true")
    return {
        "html": part("own_result", course.released, rows_for(course.released, student_id), file="class.html"),
        "figure": figure_for(course.released, theme, student_id),
    }
