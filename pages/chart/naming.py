"""The Table tab while segments are being named: a row for each, and a column for each factor. See assets/naming.js."""

from typing import Literal

import pydantic

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import Segment, Trial
from analysis.pipeline.chart import marking, naming
from analysis.pipeline.compare.origins import Origin
from analysis.study.storage import corrections
from components.page.markup import part
from components.page.row_origins import segment_origin
from components.page.selection import Selection
from components.page.view import UNDO, Gesture, Link, Source, View, paged
from components.plots.figure import stacked
from components.plots.formatting import counted
from pages.chart.marking import BY_HAND, RULE_KEPT, UNKNOWN_TOOL
from pages.chart.strips import charted

_PAGE_ROWS = 100

NOT_READ = Wording("chart.names-not-read", "The change could not be read. Reload the page.")


class _Entries(pydantic.BaseModel):
    how: Literal["type", "fill", "paste"]
    entries: list[naming.Entry] = pydantic.Field(min_length=1)


class _Heading(pydantic.BaseModel):
    factor: str
    text: str


def _thumbnail(selection: Selection, whole: Trial, segment: Segment) -> Origin | None:
    if (channel := selection.signal.name) not in selection.run.signals_of(whole):
        return None
    row = {"recording": whole.name, "channel": channel, "label": segment.label}
    return segment_origin(selection.run, {**row, "start_s": segment.start_s, "end_s": segment.end_s}, "rms")


def names_view(selection: Selection, source: Source) -> View:
    trials = [trial for trial in selection.run_for(source).trials() if trial.segment]
    shown, which, links = paged(trials, _PAGE_ROWS, "sheet.page", selection.recipe.sheet.page)
    rows = [
        {
            "key": naming.key_of(trial),
            "recording": trial.whole.name,
            "segment": trial.segment,
            "thumbnail": _thumbnail(selection, trial.whole, trial.segment),
        }
        for trial in shown
        if trial.whole and trial.segment
    ]
    several = len({trial.whole for trial in trials}) > 1
    table = part("names", rows, naming.own_factors(trials), several, which, file="naming.html")
    figure = stacked(*charted(selection, [selection.signal], enveloped=True))
    done = Link("Done", {"sheet.naming": False, "sheet.page": 1})
    return View(figure, [], [source], tools=[UNDO], links=[*links, done], sheet=table)


def _named(selection: Selection, gesture: Gesture) -> tuple[naming.Named, str]:
    """The recordings with their new segments, and what Undo calls the change."""
    if gesture.tool == "factor":
        heading = _Heading.model_validate_json(gesture.text)
        what = f"{'renaming' if heading.text.strip() else 'removing'} the factor “{heading.factor}”"
        return naming.with_factor_renamed(selection.run, heading.factor, heading.text), what
    if gesture.tool != "names":
        raise InputError(UNKNOWN_TOOL())
    edit = _Entries.model_validate_json(gesture.text)
    text = edit.entries[0].text.strip()[:40]
    doing = {
        "type": f"typing “{text}”" if text else "emptying a cell",
        "fill": f"filling down “{text}”" if text else "emptying a column",
        "paste": f"pasting {counted(len(edit.entries), 'cell')}",
    }
    return naming.with_entries(selection.run, edit.entries), doing[edit.how]


def mark(selection: Selection, gesture: Gesture) -> dict[str, object]:
    """A rule's segments are stored in the same step, so that one Undo takes back both."""
    try:
        named, what = _named(selection, gesture)
    except pydantic.ValidationError:
        raise InputError(NOT_READ()) from None
    run, by_rule = selection.run, selection.recipe.segments.from_ != "marked"
    kept = marking.keeping_segments(run, selection.trial) if by_rule else {}
    corrections.mark(selection.library.workspace(), run.whole_study, kept | naming.as_marks(run, named), what)
    return BY_HAND | {"message": RULE_KEPT() if by_rule else ""}
