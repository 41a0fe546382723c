"""Pinning and sweeping. Both only rebuild the tab's own view under other settings, so every tab has them."""

from dataclasses import replace

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.pipeline.envelope.amplitude import note_unused_interval
from analysis.pipeline.envelope.inspection import SWEEPS
from components.page.events import with_events
from components.page.navigation import Visit
from components.page.view import Link, View
from components.tools.pin import with_pin
from components.tools.sweep import swept

NO_SWEEP = Wording("setting-not-swept", "There is no sweep: {cause}")


def explored(visit: Visit) -> View:
    """The tab's view, with the link's sweep or pin applied."""
    view = with_events(visit, visit.view())
    if visit.study.of_results:  # no signal lies behind a dot
        for panel in view.panels:
            panel.traces = [replace(trace, origins=()) for trace in panel.traces]
    note_unused_interval(visit.run)
    if visit.page.path != "/responses" and any(note.message.is_a(SWEEPS) for note in visit.run.notes):
        view.links = [Link("Go to the Responses page", {"study": visit.study.id}, "/responses"), *view.links]
    if visit.query.get("sweep"):
        try:
            return swept(visit, view)
        except InputError as error:
            visit.run.warn(NO_SWEEP(cause=error, fix={}))
    return with_pin(visit, view) if visit.query.get("pin") else view
