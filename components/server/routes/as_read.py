"""The strip that says how the files were read: its markup, and the edits that are made in it."""

from typing import Any

import flask
import pydantic

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.study.storage import guesses, transactions
from analysis.study.survey import Survey
from components.page.markup import part
from components.page.navigation import Visit
from components.plots.formatting import counted
from components.server.following import with_the_link
from components.server.routes.common import api, selected, site
from components.tools.as_read import panels, words

UNKNOWN_EDIT = Wording("as-read.unknown-edit", "That change is not known. Reload the page, and try again.")


class _Edit(pydantic.BaseModel):
    edit: str
    value: str | list[str] = ""
    recording: str = ""  # its file and part
    names: list[str] = []
    field: str = ""
    factor: str = ""


def _survey(visit: Visit) -> Survey:
    study, workspace = visit.run.whole_study, visit.library.workspace()
    first = visit.query.get("recording", "")
    if not workspace.holds(study.id):
        return Survey(study, first=first)
    return Survey(study, workspace.folder(study.id) / "files", workspace.entries(study.id), first)


@api.get("/api/as-read")
def as_read() -> dict[str, str]:
    visit, panel = selected(), flask.request.args.get("panel", "")
    survey, cut = _survey(visit), visit.run.study
    in_doubt = words.doubts_people(survey.study) or any(sample.is_in_doubt for sample in survey.samples)
    parts, sections = (words.parts(survey, cut), panels.sections(panel, survey, cut)) if cut.trials else ({}, [])
    step = transactions.last_step(visit.library.workspace(), survey.study.id)
    study = {
        "stored": bool(survey.folder),
        "simulated": survey.study.simulated,
        "may_copy": visit.library.may_copy(survey.study.id),
        "step": step,
    }
    return {
        "strip": part("strip", parts, in_doubt, panel, survey.study.simulated, file="as_read.html"),
        "panel": part("panel", panel, sections, study, words.KINDS, file="as_read.html")
        if sections or panel in parts
        else "",
        "step": step.id if step else transactions.NO_STEP,
    }


def _made(edit: _Edit) -> dict[str, Any]:
    visit, value = selected(), str(edit.value)
    workspace, study_id = visit.library.workspace(), visit.study.id
    match edit.edit:
        case "layout":
            files = guesses.set_layout(workspace, study_id, edit.recording, value)
            return {"message": f"Saved for {counted(files, 'file')}."}
        case "rate":
            groups = ([trial.origin for trial in group] for group in _survey(visit).groups)
            if not (titles := next((group for group in groups if edit.recording in group), None)):
                raise InputError(guesses.OUTDATED())
            guesses.set_rate(workspace, study_id, titles, value)
        case "channels":
            guesses.set_channels(workspace, study_id, edit.recording, edit.names, edit.field, value)
        case "people":
            guesses.set_people(workspace, study_id, value)
        case "factor":
            guesses.remove_factor(workspace, study_id, value)
        case "order":
            guesses.set_order(workspace, visit.run.study, edit.factor, edit.value)
        case "undo":
            return {"message": f"Undone: {transactions.undo(workspace, study_id, value)}."}
        case _:
            raise InputError(UNKNOWN_EDIT())
    return {"message": "Saved."}


@api.post("/api/as-read")
def change_as_read() -> dict[str, Any]:
    try:
        edit = _Edit.model_validate_json(flask.request.get_data())
    except pydantic.ValidationError:
        raise InputError(UNKNOWN_EDIT()) from None
    library, visit = site().library, selected()
    library.open(visit.query.get("study") or visit.study.id)  # never edit the example that stands in for a lost study
    if edit.edit == "copy":
        return {"study": library.copy(visit.study.id), "message": "This copy can be edited."}
    key = flask.request.args.get("key", "")
    return with_the_link(
        visit, lambda: transactions.once(library.workspace(), visit.study.id, key, lambda: _made(edit))
    )
