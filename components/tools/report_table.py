"""The table under a figure in the report: whole if it is short, and else summed up. Never its first rows alone."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from analysis.errors import InputError
from analysis.model import Array
from analysis.pipeline.tables import Rows, frame_of, length_of, parts_of
from analysis.recipe.measures import MEASURES
from components.page.markup import part
from components.page.selection import Selection
from components.page.table import IN_SIGNAL_UNITS, heading_of, table_html
from components.page.view import Source
from components.plots.formatting import readable_unit, rounded

if TYPE_CHECKING:
    import pandas as pd

_SHORT = 24  # rows
_LONGEST = 120  # of a table that cannot be summed up, such as one of tests
# A table of a curve's points says nothing that the figure does not. Some have a table of measures to stand in.
_CURVES = {
    "envelope": "amplitude",
    "density": "spectrum",
    "epochs": "fatigue",
    "cycle-average": "cycle-measures",
    "cycle-models": "cycle-summary",
    "coherence": "coupling",
    **dict.fromkeys(("comparison", "coherence-over-time", "sine-check", "synergy-patterns", "robustness"), ""),
}
_SUMMED_UP = ("summary", "wavelet-groups")  # their rows are means already
# Only these have a mean that means something: clock times, p values and places in a cycle do not.
_AVERAGED = {
    *(measure.column for measure in MEASURES.values() if not (measure.of_sensor or measure.of_all_muscles)),
    *("height", "value", "snr_db", "variance_ratio", "min_hz", "max_hz", "mnf_slope_hz_per_s", "stance_percent"),
    *("m_latency_ms", "index_percent", "mean_ratio", "max_correlation", "h_over_m", "velocity_m_per_s"),
}
_GROUPS = ("channel", "other", "eeg", "side", "band", "state", "estimator", "measure", "condition", "label")


def _mean_and_sd(values: Array) -> str:
    values = values[~np.isnan(values)]
    if len(values) < 2:
        return rounded(values[0]) if len(values) else "–"
    return f"{rounded(values.mean())} ± {rounded(values.std(ddof=1), 2)}"


def _places(labels: Sequence[str], levels: Sequence[str]) -> Array:
    """Each label's place in the study's order. Other labels follow as they appear."""
    places = {label: at for at, label in enumerate(dict.fromkeys([*levels, *labels]))}
    return np.array([places[label] for label in labels])


def _kept_rows(parts: Sequence[Rows]) -> "pd.DataFrame":
    rows = frame_of(parts)
    for flag in {"kept", "in_average"} & set(rows):
        rows = rows[rows[flag].astype(bool)]
    return rows


def _label_columns(rows: "pd.DataFrame", factors: Iterable[str]) -> list[str]:
    """What the rows are grouped by. A segment's name that only repeats its condition is left out."""
    labels = [key for key in dict.fromkeys((*_GROUPS, *factors, "unit")) if key in rows]
    if {"label", "condition"} <= set(labels) and (rows["label"].fillna("") == rows["condition"].fillna("")).all():
        labels.remove("label")
    return labels


def _make_units_readable(rows: "pd.DataFrame", measures: Sequence[str]) -> dict[str, str]:
    """Rescales the rows in place. Where they share one unit, gives each column's for its heading."""
    scaled = [key for key in measures if key in IN_SIGNAL_UNITS]
    if "unit" not in rows or not scaled:
        return {}
    for recorded, own in rows.groupby("unit"):
        factor, unit = readable_unit(own[scaled].abs().median().median(), str(recorded))
        rows.loc[own.index, scaled], rows.loc[own.index, "unit"] = own[scaled] * factor, unit
    return {key: unit + IN_SIGNAL_UNITS[key] for key in scaled} if rows["unit"].nunique() == 1 and unit else {}


def _in_groups(
    rows: "pd.DataFrame", labels: Sequence[str], levels: Mapping[str, Sequence[str]]
) -> list["pd.DataFrame"]:
    """The rows with each combination of the labels. Each channel's conditions stand together."""
    order = [_places(rows[key].tolist(), levels.get(key, ())) for key in labels] or [np.zeros(len(rows))]
    return [group for _, group in rows.groupby(order)]


def _summed_up(group: "pd.DataFrame", labels: Sequence[str], measures: Sequence[str]) -> list[object]:
    means = (_mean_and_sd(group[key].to_numpy()) for key in measures)
    return [*(group[key].iloc[0] for key in labels), len(group), *means]


def summary_html(name: str, parts: Sequence[Rows], levels: Mapping[str, Sequence[str]] | None = None) -> str:
    """Mean ± SD by channel and condition, of the rows that were kept. Among several subjects each counts once.

    `levels` are those of each of the study's factors, in order.
    """
    levels, rows = levels or {}, _kept_rows(parts)
    if not (measures := [key for key in rows if key in _AVERAGED and rows[key].notna().any()]):
        return ""
    rows = rows.astype(dict.fromkeys(measures, float))
    labels = _label_columns(rows, levels)
    rows[labels] = rows[labels].fillna("")
    of_subjects = "subject" in rows and rows["subject"].nunique() > 1
    count = len(rows)
    if of_subjects:
        rows = rows.groupby([*labels, "subject"], sort=False)[measures].mean().reset_index()
    units = _make_units_readable(rows, measures)
    varying = [key for key in labels if rows[key].nunique() > 1]
    shared = [rows[key].iloc[0] for key in labels if key not in (*varying, "unit")]
    groups = _in_groups(rows, varying, levels)
    if len(groups) == count <= _LONGEST:  # there is nothing to average
        return table_html(name, parts, most=count)
    how = "mean ± SD over subjects, each counted once" if of_subjects else f"mean ± SD of {count:,} rows"
    return part(
        "table",
        {
            "caption": " · ".join(filter(None, [name.replace("-", " ").capitalize(), *shared, how])),
            "columns": [
                *((heading_of(key, ""), False) for key in varying),
                ("Subjects" if of_subjects else "n", True),
                *((heading_of(key, units.get(key, "")), True) for key in measures),
            ],
            "rows": [_summed_up(group, varying, measures) for group in groups],
        },
    )


def report_table(selection: Selection, source: Source) -> str:
    """Empty where the figure's key numbers are its whole summary."""
    if not (name := _CURVES.get(source.table, source.table)):
        return ""
    run = selection.run_for(source, quiet=True)
    try:
        parts = parts_of(run, name)
    except InputError:
        return ""  # such as for a dropped channel, which the plot still shows
    levels = {factor: run.study.levels(factor) for factor in run.study.factors}
    total = sum(map(length_of, parts))
    if total > _SHORT and name not in _SUMMED_UP and (summary := summary_html(name, parts, levels)):
        return summary
    return table_html(name, parts, most=_LONGEST) if total <= _LONGEST else ""
