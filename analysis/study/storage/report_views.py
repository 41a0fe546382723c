"""The views that a user keeps for a report or a talk: each a page, its link's query, and a caption."""

import json
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pydantic

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import Anchor
from analysis.study.storage.documents import Document
from analysis.study.storage.workspace import Workspace

MOST_VIEWS = 60
LONGEST_CAPTION = 2000
_LONGEST_LINK = 20_000
LINK_TOO_LONG = Wording("kept-link-too-long", "This view's link is too long to keep. Shorten its titles and labels.")
REPORT_FULL = Wording("report-full", "A report holds at most {most} views. Remove one first.")
VIEW_NOT_IN_REPORT = Wording("view-not-in-report", "That view is no longer in the report. Reload the page.")


Numbers = tuple[tuple[str, str], ...]  # each one's label, and its value as it is shown


@dataclass(frozen=True)
class KeptView:
    """The fields that may be None are so in a view of format 1."""

    path: str
    query: Mapping[str, str]
    title: str
    caption: str = ""
    id: str = ""
    anchors: Mapping[str, Anchor] | None = None
    settings: Mapping[str, str] = field(default_factory=dict)  # its whole recipe, as a link spells it
    numbers: Numbers | None = None
    of_study: bool | None = None  # it shows the whole study, and so needs no one recording


class Report(pydantic.BaseModel):
    views: list[KeptView] = []


def report_document(workspace: Workspace) -> Document[Report]:
    return Document(workspace.root / "report.json", Report, "the views in your report")


def kept_views(workspace: Workspace) -> list[KeptView]:
    return report_document(workspace).read().views


def _place(views: Sequence[KeptView], view_id: str) -> int:
    if (at := next((at for at, view in enumerate(views) if view.id == view_id), None)) is None:
        raise InputError(VIEW_NOT_IN_REPORT())
    return at


def kept_view(workspace: Workspace, view_id: str) -> KeptView:
    views = kept_views(workspace)
    return views[_place(views, view_id)]


def _checked(view: KeptView) -> KeptView:
    if len(json.dumps(view.query)) > _LONGEST_LINK:
        raise InputError(LINK_TOO_LONG())
    return view


def keep(workspace: Workspace, view: KeptView) -> None:
    """A view that has just been kept, as by a double click, is not kept again."""
    with report_document(workspace).editing() as report:
        if report.views and replace(report.views[-1], id="") == view:
            return
        if len(report.views) >= MOST_VIEWS:
            raise InputError(REPORT_FULL(most=MOST_VIEWS))
        report.views.append(replace(_checked(view), id=secrets.token_hex(6)))


def update(workspace: Workspace, view_id: str, changed: Callable[[KeptView], KeptView]) -> KeptView:
    with report_document(workspace).editing() as report:
        at = _place(report.views, view_id)
        report.views[at] = _checked(changed(report.views[at]))
        return report.views[at]


def move(workspace: Workspace, view_id: str, by: int) -> None:
    with report_document(workspace).editing() as report:
        at = _place(report.views, view_id)
        report.views.insert(max(0, at + by), report.views.pop(at))


def remove(workspace: Workspace, view_id: str) -> None:
    with report_document(workspace).editing() as report:
        del report.views[_place(report.views, view_id)]


def forget_study(workspace: Workspace, study_id: str) -> None:
    with report_document(workspace).editing() as report:
        report.views = [view for view in report.views if view.query.get("study") != study_id]
