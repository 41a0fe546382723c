"""Tables with several recordings one below the other, which show by their time starting again."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from analysis.formats.common.clocks import is_time_name
from analysis.formats.common.columns import Column
from analysis.formats.common.decoding import header_key
from analysis.formats.readers.text.blocks import Block, rows_of
from analysis.formats.readers.text.long_format import CHANNEL, headings
from analysis.model import DOUBT, Array

_FEWEST_ROWS, _MOST = 50, 500
_BUFFER = re.compile(r"buffer|packet|chunk|frame|batch|minute|second", re.IGNORECASE)  # the clock's upper digits


def _restarts(columns: list[Column]) -> tuple[Array, Array]:
    """The rows in which the first time column is back near its beginning, and its value before each."""
    times = next((column.values for column in columns if is_time_name(column.name)), np.empty(0))
    with np.errstate(all="ignore"):
        known = np.flatnonzero(np.isfinite(times))
        falls = np.flatnonzero(np.diff(times[known]) < 0)
        rows, tops, start = known[falls + 1], times[known[falls]], times[known].min(initial=np.inf)
        back = times[rows] - start < (tops - start) / 2
    if not back.all() or len(rows) >= _MOST or np.diff([0, *rows, len(times)]).min() < _FEWEST_ROWS:
        return rows[:0], tops[:0]
    return rows, tops - start


def _labels(values: pd.Series, edges: list[int]) -> list[str]:
    """Each stretch's label, which may stand only in its first row, or be mistyped in a few. Empty for a signal."""
    filled, found = values.ffill(), []
    for start, end in pairwise(edges):
        counts = filled.iloc[start:end].value_counts(dropna=False)
        if counts.iloc[0] < 0.9 * (end - start):
            return []
        label = counts.index[0]
        found.append("" if pd.isna(label) else " ".join(label.split()) if isinstance(label, str) else f"{label:g}")
    return found


def by_labels(block: Block, columns: list[Column]) -> dict[str, Block]:
    """Divided where a column such as the subject or the trial changes, if it does so only as the time starts again."""
    if not len(restarts := _restarts(columns)[0]):
        return {}
    names, labels, edges = headings(block), {}, [0, *restarts.tolist(), len(columns[0].values)]
    for at in range(block.layout.width):
        name, is_text = names[at] if at < len(names) else "", at in block.texts
        if not (CHANNEL.fullmatch(header_key(name)) or is_time_name(name) or _BUFFER.search(name)):
            own = _labels(block.texts[at] if is_text else pd.Series(block.numbers[at]), edges)
            if len(set(own)) > 1:
                labels[at] = own if is_text else [f"{name} {each}" for each in own]
    parts: dict[str, Block] = {}
    seen: Counter[str] = Counter()
    titles = (" ".join(filter(None, each)) or "unlabelled" for each in zip(*labels.values(), strict=True))
    for part, alike in groupby(enumerate(titles), lambda stretch: stretch[1]):
        places = [at for at, _ in alike]
        piece = rows_of(block, edges[places[0]], edges[places[-1] + 1])
        numbers = {at: values * np.nan if at in labels else values for at, values in piece.numbers.items()}
        texts = {at: values.mask([at in labels] * len(values)) for at, values in piece.texts.items()}
        seen[part] += 1
        parts[f"{part} ({seen[part]})" if seen[part] > 1 else part] = replace(piece, numbers=numbers, texts=texts)
    return parts


def by_restarts(block: Block, columns: list[Column]) -> dict[str, Block]:
    """Divided at each new start. A clock that always turns at one value may only count within a buffer."""
    restarts, tops = _restarts(columns)
    if not len(restarts) or (len(tops) > 1 and np.ptp(tops) < 0.02 * tops.max()):
        return {}
    note = f"{DOUBT}The file's time starts again {len(restarts)} time(s), and each start begins a recording."
    return {
        f"stretch {number}": replace(rows_of(block, start or 0, end), notes=[*block.notes, note])
        for number, (start, end) in enumerate(pairwise([0, *restarts.tolist(), None]), 1)
    }
