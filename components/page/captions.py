"""What stands beside a plot, on the page and in the report alike."""

import textwrap
from dataclasses import replace
from typing import Any

from analysis.errors import InputError
from analysis.messages import DATA_PAGE, Wording
from analysis.pipeline.notes import Note, deduplicated
from analysis.pipeline.tables import parts_of
from analysis.study.labels.people import DOUBTS
from analysis.study.problems import left_out
from components.page.row_origins import RowOrigins
from components.page.selection import Selection
from components.page.table import table_html
from components.page.view import Source, View
from components.plots.traces import plain

FILES_LEFT_OUT = Wording(
    "files-left-out", "{count} file(s) are not in this study. The Data page says why.", place=DATA_PAGE
)


def _with_useful_fix(selection: Selection, note: Note) -> Note:
    """A button that would change nothing is not offered."""
    if note.fix and note.fix.items() <= selection.recipe.settings().items():
        return replace(note, message=note.message.with_fix({}))
    return note


def notes_of(selection: Selection) -> list[Note]:
    here = (selection.signal.place, selection.signal.whole.place) if "signal" in vars(selection) else ()
    unread = len(left_out(selection.study.problems))
    problems = [Note("warning", FILES_LEFT_OUT(count=unread))] if unread else []
    problems += [Note("warning", problem) for problem in selection.study.problems if problem.code in DOUBTS]
    own = deduplicated(selection.run.notes, here=here, channel=selection.signal.name if here else "")
    return [*selection.complaints, *(_with_useful_fix(selection, note) for note in own), *problems]


def table_of(selection: Selection, source: Source, first: int = 0) -> str:
    try:
        run = selection.run_for(source, quiet=True)
        return table_html(source.table, parts_of(run, source.table), first=first, origins=RowOrigins(run, source.table))
    except InputError:
        return ""  # such as for a dropped channel, which the plot still shows


def labelled(figure: dict[str, Any], selection: Selection, summary: str = "") -> dict[str, Any]:
    """A figure that leaves the app carries what the app shows beside it: that it is simulated, pinned or swept."""
    layout, font = figure["layout"], figure["layout"]["xaxis"]["tickfont"]
    lines = textwrap.wrap(summary, 90)
    layout["margin"]["b"] += 1.4 * font["size"] * max(len(lines), selection.study.simulated)
    for text, x, side in (
        ("<br>".join(map(plain, lines)), 0, "left"),
        ("Simulated data" if selection.study.simulated else "", 1, "right"),
    ):
        if text:
            place = {"xref": "paper", "yref": "paper", "x": x, "y": 0, "xanchor": side, "yanchor": "bottom"}
            layout["annotations"].append(
                {
                    "text": text,
                    **place,
                    "align": side,
                    "yshift": -layout["margin"]["b"],
                    "showarrow": False,
                    "font": font,
                }
            )
    return figure


def about(selection: Selection, view: View) -> str:
    """The study, and the recording and muscle where the view is of only one."""
    source = view.sources[0]
    own = [names[0] for names in (source.recordings, source.channels) if len(names) == 1]
    return " · ".join(dict.fromkeys([selection.study.name, *own]))
