"""The views that a user keeps for a report or a talk: each a page, its link's query, and a caption."""

import json
import secrets
from collections.abc import Mapping
from dataclasses import asdict, dataclass

from analysis.errors import InputError
from analysis.study.storage.documents import editing, read_document
from analysis.study.storage.workspace import Workspace

MOST_VIEWS = 60


@dataclass(frozen=True)
class KeptView:
    path: str
    query: Mapping[str, str]
    title: str
    caption: str = ""
    id: str = ""


def kept_views(workspace: Workspace) -> list[KeptView]:
    return [KeptView(**view) for view in read_document(workspace.report).get("views", [])]


def keep(workspace: Workspace, view: KeptView) -> None:
    with editing(workspace.report) as document:
        views = document.setdefault("views", [])
        if len(views) >= MOST_VIEWS or len(json.dumps(view.query)) > 20_000:
            raise InputError(f"A report holds at most {MOST_VIEWS} views. Remove one first.")
        views.append({**asdict(view), "id": secrets.token_hex(6)})


def change(workspace: Workspace, view_id: str, action: str, caption: str = "") -> None:
    """`action` is caption, up, down or remove."""
    with editing(workspace.report) as document:
        views = document.setdefault("views", [])
        if (at := next((at for at, view in enumerate(views) if view["id"] == view_id), None)) is None:
            raise InputError("That view is no longer in the report. Reload the page.")
        if action == "caption":
            views[at]["caption"] = caption[:2000]
        elif action == "remove":
            del views[at]
        else:
            views.insert(max(0, at + (1 if action == "down" else -1)), views.pop(at))
