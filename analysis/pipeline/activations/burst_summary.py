"""Activations summed up: those of one signal, and those of one muscle in each condition."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.methods.stretches import present
from analysis.pipeline.activations.burst_measures import outline_rows, score_row, true_bursts
from analysis.pipeline.activations.detectors import activations
from analysis.pipeline.run import Run, Signal


def summary_row(run: Run, signal: Signal) -> dict[str, Any]:
    """The median of each measure, with the number of activations that have a value for it."""
    rows = outline_rows(run, signal)
    row: dict[str, Any] = {
        "activations": len(rows["peak"]),
        "set_by_hand": int(rows["manual"].sum()),
        "set_aside": len(activations(run, signal).set_aside),
    }
    for name in ("peak", "fwhm_s", "duration_s"):
        values = present(rows[name])
        row[f"median_{name}"] = np.median(values) if len(values) else np.nan
        row[f"n_{name}"] = len(values)
    row["unit"] = rows["unit"]
    if run.recipe.activations.method != "peaks" and (truth := true_bursts(signal)) is not None:
        row |= score_row(np.column_stack([rows["onset_s"], rows["offset_s"]]), truth)
    return row


def duration_rows(run: Run) -> Iterator[dict[str, Any]]:
    """Every activation counts once, whichever subject it is from."""
    cells: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for signal, rows in run.each(run.compared_signals(), lambda signal: outline_rows(run, signal)):
        cells.setdefault((signal.trial.condition, signal.name), []).append(rows)
    for (condition, channel), parts in cells.items():
        row: dict[str, Any] = {"condition": condition, "channel": channel}
        for name in ("duration_s", "fwhm_s"):
            values = present(np.concatenate([part[name] for part in parts]))
            row[f"mean_{name}"] = values.mean() if len(values) else np.nan
            row[f"n_{name}"] = len(values)
        yield row
