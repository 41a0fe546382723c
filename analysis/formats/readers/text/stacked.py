"""Tables with several recordings one below the other, which show by their time starting again."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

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


def by_labels(block: Block, columns: list[Column]) -> dict[str, Block]:
    """Divided where a column such as the subject or the trial changes, if it does so only as the time starts again."""
    if not len(restarts := _restarts(columns)[0]):
        return {}
    names, labels, edges = headings(block), {}, {0}
    texts = {at: values.fillna("").to_numpy() for at, values in block.texts.items()}
    for at, values in sorted({**block.numbers, **texts}.items()):
        changes, name = np.flatnonzero(values[1:] != values[:-1]) + 1, names[at] if at < len(names) else ""
        other = CHANNEL.fullmatch(header_key(name)) or is_time_name(name) or _BUFFER.search(name)
        if len(changes) and np.isin(changes, restarts).all() and not other:
            labels[at], edges = (name, values), edges | set(changes.tolist())
    parts: dict[str, Block] = {}
    seen: Counter[str] = Counter()
    for start, end in pairwise([*sorted(edges), None] if labels else []):
        own = (str(of[start]) if at in texts else f"{name} {of[start]:g}" for at, (name, of) in labels.items())
        seen[part := " ".join(" ".join(own).split()) or "unlabelled"] += 1
        piece = rows_of(block, start or 0, end)
        numbers = {at: values * np.nan if at in labels else values for at, values in piece.numbers.items()}
        parts[f"{part} ({seen[part]})" if seen[part] > 1 else part] = replace(piece, numbers=numbers)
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
