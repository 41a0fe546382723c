"""Keeps the open link on its signal through an edit of the study."""

from collections.abc import Callable
from typing import Any

from analysis.pipeline.references import anchored, resolved
from components.page.selection import Selection

Outcome = dict[str, Any]  # for the browser; its `set` holds the changes to the link


def with_the_link(selection: Selection, edit: Callable[[], Outcome]) -> Outcome:
    """Makes the edit, after which the open link names the same channel, recording and times as before it."""
    before = anchored(selection.run, selection.link)
    outcome = edit()
    if "set" in outcome or not before.anchors:
        return outcome
    found = resolved(selection.library.open(selection.study.id), before, selection.link_recipe)
    keys = {*before.query, *found.query}
    changes = {key: found.query.get(key) for key in keys if found.query.get(key) != before.query.get(key)}
    return {**outcome, "set": changes} if changes else outcome
