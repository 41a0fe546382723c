"""Many tables as one Excel workbook."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

import analysis
from analysis.errors import InputError
from analysis.messages import Wording
from analysis.pipeline.run import Run
from analysis.pipeline.tables import frame_of, length_of, parts_of, remarks
from analysis.progress import track
from analysis.recipe import Recipe

# Those of a whole study. Tables with a row for every sample are left to CSV.
STUDY_TABLES = (
    "quality",
    "events",
    "segments",
    "summary",
    "relation",
    "amplitude",
    "spectrum",
    "fatigue",
    "peaks",
    "activations",
    "mean-activations",
    "cycles",
    "cycle-measures",
    "cycle-models",
    "wavelet-activations",
    "coupling",
    "coherence",
    "burst-correlation",
    "responses",
    "recruitment",
    "tests",
    "pairwise",
    "curve-tests",
)
TOO_MANY_ROWS = Wording("workbook.too-many-rows", "It has over {most:,} rows. Download it as CSV.")
_MOST_ROWS = 100_000


def append_row(sheet: Any, values: Iterable[Any], *, bold: bool = False) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return None if value is None or not np.isfinite(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
        text.data_type = "s"  # or a name that starts with = would be run as a formula
        if bold:
            text.font = Font(bold=True)
        return text

    sheet.append([cell(value) for value in values])


def workbook(tables: Sequence[tuple[str, str, Run]], missing: Sequence[tuple[str, InputError]] = ()) -> bytes:
    """A sheet for each (title, table name, run), after one that gives their settings and what is missing."""
    import openpyxl  # slow to load, and seldom needed

    book = openpyxl.Workbook(write_only=True)
    about = book.create_sheet("About")
    about.column_dimensions["A"].width = 26
    append_row(about, [f"Made with Myoscope {analysis.__version__}"], bold=True)
    for title, refusal in missing:
        append_row(about, [title, f"Left out: {refusal}"])
    for title, name, run in track(tables, "Making tables"):
        try:
            parts = parts_of(run, name)
            if sum(map(length_of, parts)) > _MOST_ROWS:
                raise InputError(TOO_MANY_ROWS(most=_MOST_ROWS))
        except InputError as error:
            append_row(about, [title, f"Left out: {error}"])
            continue
        settings = ", ".join(f"{key}={value}" for key, value in run.recipe.differences(Recipe()).items())
        for text in (
            f"{run.study.name}, standard preset{settings and ' with '}{settings}",
            *(text for _, text in remarks(run)),
        ):
            append_row(about, [title, text])
        frame, sheet = frame_of(parts), book.create_sheet(title[:31])
        sheet.freeze_panes = "A2"
        append_row(sheet, frame.columns, bold=True)
        for row in frame.astype(object).itertuples(index=False):
            append_row(sheet, row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()
