"""The sweeps of one subject, condition and muscle, summed up in one row."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from analysis.methods.stretches import present
from analysis.model import Array
from analysis.pipeline.responses.sweep_measures import numbered_rows
from analysis.pipeline.run import Run

_MEASURES = ("latency_ms", "emd_ms", "peak_to_peak", "area", "m_peak_to_peak", "background_rms", "m_latency_ms")


def joined_columns(parts: Sequence[Mapping[str, Any]]) -> dict[str, Array]:
    """The sweeps of several recordings end to end, with the columns that all of them have."""
    names = [name for name, values in parts[0].items() if isinstance(values, np.ndarray)]
    shared = [name for name in names if all(name in part for part in parts)]
    return {name: np.concatenate([part[name] for part in parts]) for name in shared}


def summary_of(columns: Mapping[str, Array]) -> dict[str, Any]:
    """The median and mean of each measure over the kept sweeps, and how many of those have a value for it."""
    kept = columns["kept"]
    row: dict[str, Any] = {
        "sweeps": len(kept),
        "rejected": int(np.sum(~kept)),
        "no_response": int(np.sum(kept & ~columns["responded"])),
        "set_by_hand": int(np.sum(kept & columns["manual"])),
    }
    for name in _MEASURES:
        if name in columns:
            values = present(columns[name][kept])
            row[f"median_{name}"] = np.median(values) if len(values) else np.nan
            row[f"mean_{name}"] = np.mean(values) if len(values) else np.nan
            row[f"n_{name}"] = len(values)
    return row


def summary_rows(run: Run) -> Iterator[dict[str, Any]]:
    cells: dict[tuple[str, str, str], list[dict[str, Any]]] = {}
    for signal, rows in numbered_rows(run):
        cells.setdefault((signal.trial.subject, signal.trial.condition, signal.name), []).append(rows)
    for (subject, condition, channel), parts in cells.items():
        labels = {"subject": subject, "condition": condition, "channel": channel}
        yield {**labels, **summary_of(joined_columns(parts)), "unit": parts[0]["unit"]}
