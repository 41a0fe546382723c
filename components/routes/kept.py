"""The kept views, and the report that is made from them."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

import flask

from analysis.errors import InputError
from analysis.storage import kept
from components.routes.common import WORKBOOK, api, attachment, job, selected, site


@api.get("/api/kept")
def listed() -> dict[str, Any]:
    from components.markup import part

    views = kept.kept_views(site().workspace())
    return {"views": [asdict(view) for view in views], "html": part("kept", views)}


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

    tables = []
    with job():
        for number, view in enumerate(kept.kept_views(site().workspace()), 1):
            with suppress(InputError):  # the report itself says why a view is missing
                selection = selection_of(site(), view)
                tables += [
                    (f"{number} {each.table}", each.table, selection.run_for(each, quiet=True))
                    for each in selection.tab.build(selection).sources
                ]
        return attachment(workbook(tables), "myoscope-report.xlsx", WORKBOOK)
