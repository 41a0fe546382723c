"""The kept views, and the report that is made from them."""

from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl

import flask

from analysis.errors import InputError
from analysis.pipeline.workbook import workbook
from analysis.study.storage import report_views
from analysis.study.storage.report_views import LONGEST_CAPTION, KeptView
from analysis.study.storage.typed_text import replacing, version_of
from components.page.markup import for_page, part
from components.server.routes.common import WORKBOOK, api, attachment, job, selected, site
from components.tools import kept
from components.tools.report import report_html

_LONGEST_BODY = 40_000  # bytes


def _body() -> str:
    return flask.request.stream.read(_LONGEST_BODY).decode(errors="replace")


def _entry(view: KeptView) -> dict[str, Any]:
    try:
        query, gone = kept.visit_of(site(), view).link, ""
    except InputError as error:
        query, gone = dict(view.query), for_page(error)
    words = {"title": view.title, "caption": view.caption, "version": version_of(view.caption)}
    return {"id": view.id, "path": view.path, "query": query, "gone": gone, **words}


@api.get("/api/kept")
def listed() -> dict[str, Any]:
    """It builds no view, so that it is quick. The browser then asks for each one's caution."""
    document = report_views.report_document(site().library.workspace())
    views = [_entry(view) for view in document.read().views]
    return {
        "views": views,
        "html": part("kept", views, [for_page(each) for each in document.damage()], LONGEST_CAPTION),
    }


@api.post("/api/kept")
def keep() -> dict[str, Any]:
    report_views.keep(site().library.workspace(), kept.view_of(selected()))
    return listed()


@api.get("/api/kept/<view_id>/caution")
def kept_caution(view_id: str) -> dict[str, Any]:
    try:
        view = report_views.kept_view(site().library.workspace(), view_id)
        caution = kept.caution(view, kept.visit_of(site(), view))
    except InputError as error:
        return {"caution": for_page(error), "acceptable": False}
    return {"caution": for_page(caution) if caution else "", "acceptable": True}


@api.post("/api/kept/<view_id>/caption")
def save_caption(view_id: str) -> dict[str, str]:
    typed, seen = _body()[:LONGEST_CAPTION], flask.request.args.get("seen")
    report_views.update(
        site().library.workspace(), view_id, lambda view: replace(view, caption=replacing(view.caption, typed, seen))
    )
    return {"version": version_of(typed)}


@api.post("/api/kept/<view_id>/wording")
def save_wording(view_id: str) -> dict[str, str]:
    link = dict(parse_qsl(_body(), keep_blank_values=True))
    view = report_views.update(site().library.workspace(), view_id, lambda view: kept.reworded(site(), view, link))
    return {"title": view.title}


@api.post("/api/kept/<view_id>/<any(up, down, remove, accept):action>")
def change(view_id: str, action: str) -> dict[str, Any]:
    workspace = site().library.workspace()
    if action == "remove":
        report_views.remove(workspace, view_id)
    elif action == "accept":
        report_views.update(workspace, view_id, lambda view: kept.accepted(site(), view))
    else:
        report_views.move(workspace, view_id, 1 if action == "down" else -1)
    return listed()


@api.get("/api/report.html")
def report() -> flask.Response:
    with job():
        return attachment(
            report_html(site(), report_views.kept_views(site().library.workspace())),
            "myoscope-report.html",
            "text/html",
        )


@api.get("/api/report.xlsx")
def report_tables() -> flask.Response:
    tables, missing = [], []
    with job():
        for number, view in enumerate(report_views.kept_views(site().library.workspace()), 1):
            try:
                selection = kept.visit_of(site(), view)
                tables += [
                    (f"{number} {each.table}", each.table, selection.run_for(each, quiet=True))
                    for each in selection.view().sources
                ]
            except InputError as error:
                missing.append((f"{number} {view.title}", error))
        return attachment(workbook(tables, missing), "myoscope-report.xlsx", WORKBOOK)
