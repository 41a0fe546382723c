"""Edits made on a plot, and facts set with a control. Each request is one transaction, applied once.

`key` is the gesture's own, and `step` is the study's last edit as the page showed it.
"""

import json
import math
from http import HTTPStatus
from typing import Any

import flask

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.pipeline.facts import changed_facts, what_changed
from analysis.study.storage import corrections, transactions
from analysis.study.storage.disk import DiskError
from components.page.markup import for_page
from components.page.navigation import Visit
from components.page.view import UNDO, Gesture
from components.server.routes.common import api, selected, site
from components.tools.origins import leaving

_FACTS = "facts"  # in place of a tool; the text then holds the changes, as JSON
_ADDING = ("segment", "event", "artefact", "add", _FACTS)  # these pick nothing that another edit may have changed
NO_GESTURE = Wording("no-gesture", "Type a number in each box, or drag on the plot.")
NO_FACTS = Wording("no-facts", "The change could not be read. Reload the page.")


def _gesture() -> Gesture:
    arguments = flask.request.args
    start, end, height = (arguments.get(name, math.nan, float) for name in ("start", "end", "height"))
    panel, text = arguments.get("panel", None, int), arguments.get("text", "")
    return Gesture(arguments.get("tool", ""), start, end, text, panel, height if math.isfinite(height) else None)


def _set_facts(visit: Visit, text: str) -> dict[str, Any]:
    try:
        changes = {key: "" if value is None else str(value) for key, value in json.loads(text).items()}
    except (ValueError, AttributeError, RecursionError):
        raise InputError(NO_FACTS()) from None
    facts = changed_facts(visit.run, changes)
    corrections.set_facts(visit.library.workspace(), visit.run.whole_study, facts, what_changed(changes))
    return {"set": dict.fromkeys(changes)}  # the link's own values would override them


def _use_tool(visit: Visit, gesture: Gesture) -> dict[str, Any]:
    if gesture.tool in leaving.TOOLS:  # on any tab
        return leaving.leave(visit, gesture)
    if math.isfinite(gesture.start + gesture.end):
        if visit.tab.mark:
            return dict(visit.tab.mark(visit, gesture))
        if visit.tab.edit:
            correction = visit.tab.edit(visit.run, visit.signal, gesture.tool, gesture.start, gesture.end)
            start_s = visit.trial.segment.start_s if visit.trial.segment else 0
            corrections.correct(visit.library.workspace(), visit.run.whole_study, correction.shifted(start_s))
            return {}
    raise InputError(NO_GESTURE())


def _edited() -> dict[str, Any]:
    """The outcome has the new `step`, unless the page has missed an edit."""
    visit, gesture, seen = selected(), _gesture(), flask.request.args.get("step", "")
    workspace, study_id = visit.library.workspace(), visit.study.id

    def last_id() -> str:
        return step.id if (step := transactions.last_step(workspace, study_id)) else transactions.NO_STEP

    visit.refuse_substitutes(of_signal=gesture.tool not in (UNDO.name, _FACTS, *leaving.TOOLS))
    up_to_date = seen == last_id()
    if gesture.tool == UNDO.name:
        outcome = {"message": f"Undone: {transactions.undo(workspace, study_id, seen)}."}
    else:
        if seen:
            transactions.check_seen(workspace, study_id, seen, adds=gesture.tool in _ADDING)
        outcome = _set_facts(visit, gesture.text) if gesture.tool == _FACTS else _use_tool(visit, gesture)
    return outcome | ({"step": last_id()} if up_to_date else {})


@api.post("/api/edit")
def edit() -> tuple[dict[str, Any], int]:
    workspace, key = site().library.workspace(), flask.request.args.get("key", "")
    try:
        return transactions.once(workspace, selected().study.id, key, _edited), HTTPStatus.OK
    except DiskError as error:  # the browser tries again
        return {"error": for_page(error)}, HTTPStatus.SERVICE_UNAVAILABLE
