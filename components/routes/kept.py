"""The kept views, and the report that is made from them."""

from dataclasses import asdict
from typing import Any

import flask

from analysis.errors import InputError
from analysis.storage import kept
from components.routes.common import WORKBOOK, api, attachment, job, selected, site


@api.get("/api/kept")
def listed() -> dict[str, Any]:
    from components.markup import part
    from components.report import what_is_gone

    views = [{**asdict(view), "gone": what_is_gone(site(), view)} for view in kept.kept_views(site().workspace())]
    return {"views": views, "html": part("kept", views)}


@api.post("/api/kept")
def keep() -> dict[str, Any]:
    from components.report import view_of

    kept.keep(site().workspace(), view_of(selected()))
    return listed()


@api.post("/api/kept/<view_id>/<action>")
def change(view_id: str, action: str) -> dict[str, Any]:
    kept.change(site().workspace(), view_id, action, flask.request.stream.read(10_000).decode(errors="replace"))
    return listed()


@api.get("/api/report.html")
def report() -> flask.Response:
    from components.report import report_html

    with job():
        return attachment(report_html(site(), kept.kept_views(site().workspace())), "myoscope-report.html", "text/html")


@api.get("/api/report.xlsx")
def report_tables() -> flask.Response:
    from analysis.pipeline.workbook import workbook
    from components.report import selection_of

    tables, missing = [], []
    with job():
        for number, view in enumerate(kept.kept_views(site().workspace()), 1):
            try:
                selection = selection_of(site(), view)
                tables += [
                    (f"{number} {each.table}", each.table, selection.run_for(each, quiet=True))
                    for each in selection.tab.build(selection).sources
                ]
            except InputError as error:
                missing.append((f"{number} {view.title}", error))
        return attachment(workbook(tables, missing), "myoscope-report.xlsx", WORKBOOK)
