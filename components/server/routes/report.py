"""The kept views, and the report that is made from them."""

from dataclasses import asdict
from typing import Any

import flask

from analysis.errors import InputError
from analysis.pipeline.workbook import workbook
from analysis.study.storage import report_views
from components.page.markup import part
from components.server.routes.common import WORKBOOK, api, attachment, job, selected, site
from components.tools.report import report_html, view_of, visit_of, what_is_gone


@api.get("/api/kept")
def listed() -> dict[str, Any]:
    views = [
        {**asdict(view), "gone": what_is_gone(site(), view)}
        for view in report_views.kept_views(site().library.workspace())
    ]
    return {"views": views, "html": part("kept", views)}


@api.post("/api/kept")
def keep() -> dict[str, Any]:
    report_views.keep(site().library.workspace(), view_of(selected()))
    return listed()


@api.post("/api/kept/<view_id>/<action>")
def change(view_id: str, action: str) -> dict[str, Any]:
    report_views.change(
        site().library.workspace(), view_id, action, flask.request.stream.read(10_000).decode(errors="replace")
    )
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
                selection = visit_of(site(), view)
                tables += [
                    (f"{number} {each.table}", each.table, selection.run_for(each, quiet=True))
                    for each in selection.view().sources
                ]
            except InputError as error:
                missing.append((f"{number} {view.title}", error))
        return attachment(workbook(tables, missing), "myoscope-report.xlsx", WORKBOOK)
