"""The views that a user keeps for a report or a talk: each a page, its link's query, and a caption."""

import json
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pydantic

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.study.storage.documents import Document
from analysis.study.storage.workspace import Workspace

MOST_VIEWS = 60
REPORT_FULL = Wording("report-full", "A report holds at most {most} views. Remove one first.")
VIEW_NOT_IN_REPORT = Wording("view-not-in-report", "That view is no longer in the report. Reload the page.")


@dataclass(frozen=True)
class KeptView:
    path: str
    query: Mapping[str, str]
    title: str
    caption: str = ""
    id: str = ""


class Report(pydantic.BaseModel):
    views: list[KeptView] = []


def report_document(workspace: Workspace) -> Document[Report]:
    return Document(workspace.root / "report.json", Report, "the views in your report")


def kept_views(workspace: Workspace) -> list[KeptView]:
    return report_document(workspace).read().views


def keep(workspace: Workspace, view: KeptView) -> None:
    with report_document(workspace).editing() as report:
        if len(report.views) >= MOST_VIEWS or len(json.dumps(view.query)) > 20_000:
            raise InputError(REPORT_FULL(most=MOST_VIEWS))
        report.views.append(replace(view, id=secrets.token_hex(6)))


def change(workspace: Workspace, view_id: str, action: str, caption: str = "") -> None:
    """`action` is caption, up, down or remove."""
    with report_document(workspace).editing() as report:
        views = report.views
        if (at := next((at for at, view in enumerate(views) if view.id == view_id), None)) is None:
            raise InputError(VIEW_NOT_IN_REPORT())
        if action == "caption":
            views[at] = replace(views[at], caption=caption[:2000])
        elif action == "remove":
            del views[at]
        else:
            views.insert(max(0, at + (1 if action == "down" else -1)), views.pop(at))


def forget_study(workspace: Workspace, study_id: str) -> None:
    with report_document(workspace).editing() as report:
        report.views = [view for view in report.views if view.query.get("study") != study_id]
