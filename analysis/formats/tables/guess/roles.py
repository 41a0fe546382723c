"""Proposes the role of each of a block's columns, and how the block divides into recordings."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.formats.common.clocks import is_time_name, unpadded
from analysis.formats.common.columns import NEWEST_FIRST, is_newest_first, roles_of, slower_among, with_roles
from analysis.formats.common.decoding import cells, header_key
from analysis.formats.common.numbers import cell_type
from analysis.formats.common.placing import CLOCKS, Column, has_values, trimmed
from analysis.formats.common.ticks import mended
from analysis.formats.tables import dialects, messages
from analysis.formats.tables.blocks import Block
from analysis.formats.tables.headings import Headings, cell_of, columns_of, headings_of
from analysis.formats.tables.layout import Layout, shortened
from analysis.formats.tables.parser import changes_in, whole_piece
from analysis.formats.tables.pieces import Piece, divided, named_runs, restarts_of
from analysis.messages import Message
from analysis.model import Array

_CHANNEL = re.compile(
    r"(emg )?(ch|chan|channel|muscle|sensor|electrode|signal|variable|key|pin|kanal|canal|m[uú]sculo|muskel)"
    r" ?(name|id|no|number|index)?"
)
_BUFFER = re.compile(r"buffer|packet|chunk|frame|batch|minute|second", re.IGNORECASE)  # the clock's upper digits
_STAMP = re.compile(r"\d:\d\d:\d\d|^\d+:\d\d[.,]\d+$|^\d{1,4}([-/.])\w{1,3}\1\d{2,4}\b|^[AP]M$")
_ODD_NUMBER = r"[-+(=\"']*\d*[.,]?\d+(?:[eE][-+]?\d+)?[-)\"]? ?(?:[mµu]?V|%|m?s)?"
_SHORTEST_STRETCH, _MOST_STRETCHES = 50, 500
# What stands above a spreadsheet's few cells of results: nothing, the first of them, or a statistic's name.
_OVER_RESULTS = re.compile(r"[-+\d.,e]*|(mean|average|avg|median|sd|stdev|std|rms|max|min|peak|sum|total|value)\b.*")
_MOST_RESULTS, _ROWS_BESIDE_RESULTS = 9, 100


def _holds_events(block: Block, column: int) -> bool:
    """Dates, and what every row repeats, such as a person's name, are no events."""
    values = block.texts[column].fillna("").to_numpy()
    if not 0 < np.count_nonzero(values[1:] != values[:-1]) < max(20, len(values) / 5):
        return False
    return not all(_STAMP.search(text) for _, text in changes_in(block, column))


def _refuse_other_notation(block: Block, column: int, name: str) -> None:
    """A column of numbers in another notation must not vanish as if it were text."""
    values = block.texts[column].dropna().head(500).astype(str).str.strip()
    values = values[values != ""].head(50)
    if len(values) and values.str.fullmatch(_ODD_NUMBER).all():
        odd = next((value for value in values if cell_type(value, block.shape.decimal) == "t"), "")
        raise InputError(messages.OTHER_NOTATION(name=name or column + 1, value=odd))


def _refuse_commas_twice(block: Block, names: list[str]) -> None:
    header = next((cells(line, ",") for line in reversed(block.header) if line.strip()), [])
    whole = not any(np.nansum(np.modf(values[:200])[0] ** 2) for values in block.numbers.values())
    doubled = block.shape.width == 2 * len(header) > 2 and not any(names[len(header) :])
    if block.shape.delimiter == "," and whole and doubled:
        raise InputError(messages.COMMAS_TWICE())


def first_roles(block: Block, headings: Headings) -> tuple[str, ...]:
    """Settles the columns of text. All others are signals so far."""
    names = headings["names"]
    _refuse_commas_twice(block, names)
    timed = any(is_time_name(name) and has_values(block.numbers.get(at, np.empty(0))) for at, name in enumerate(names))
    roles = ["signal"] * block.shape.width
    for at, texts in block.texts.items():
        _refuse_other_notation(block, at, cell_of(headings, "names", at))
        stamps = texts.iloc[:: len(texts) // 2000 | 1].fillna("").astype(str).str.contains(r"\d:\d").mean()
        roles[at] = "time-of-day" if stamps >= 0.9 and not timed else "events" if _holds_events(block, at) else "skip"
    return tuple(roles)


def _usable(piece: Piece) -> list[Column]:
    return [each for each in piece.having("signal", *CLOCKS) if has_values(each.values)]


def _named_clock(piece: Piece) -> Column | None:
    return next((column for column in _usable(piece) if column.role in CLOCKS or is_time_name(column.name)), None)


def _as_clock(column: Column | None) -> dict[int, str]:
    return {column.place: column.role if column.role in CLOCKS else "ticks"} if column else {}


def _restarts(clock: Column | None) -> list[int]:
    """The rows where it starts again, if it falls nowhere else."""
    if not clock or not (clock.values[1:] < clock.values[:-1]).any():
        return []
    rows, known = restarts_of(clock.values).tolist(), clock.values[np.isfinite(clock.values)]
    only_there = len(rows) == np.count_nonzero(known[1:] < known[:-1]) < _MOST_STRETCHES
    return rows if only_there and np.diff([0, *rows, len(clock.values)]).min() >= _SHORTEST_STRETCH else []


def _labels_stretches(labels: pd.Series, edges: list[int]) -> bool:
    """Nearly all rows of each stretch have one label, and not all stretches the same."""
    filled, usual = labels.ffill(), set()
    for start, end in pairwise(edges):
        counts = filled.iloc[start:end].value_counts(dropna=False)
        if counts.iloc[0] < 0.9 * (end - start):
            return False
        usual.add(" ".join(str(counts.index[0]).split()))
    return len(usual) > 1


def _part_roles(piece: Piece, block: Block) -> dict[int, str]:
    """For columns such as the subject or the trial, which change only as the time starts again."""
    if not (restarts := _restarts(clock := _named_clock(piece))):
        return {}
    edges, roles = [0, *restarts, len(piece.columns[0].values)], {}
    for each in piece.columns:
        is_other = _CHANNEL.fullmatch(header_key(each.name)) or is_time_name(each.name) or _BUFFER.search(each.name)
        if not is_other and _labels_stretches(piece.labels(block, each), edges):
            roles[each.place] = "part"
    return roles | _as_clock(clock) if roles else {}


def _is_long(codes: Array, times: Array | None, named: bool) -> bool:
    """Its rows take turns between channels, or the time starts again with each."""
    count, changes = codes.max() + 1, codes[1:] != codes[:-1]
    if not 2 <= count <= 64 or len(codes) < 10 * count:
        return False
    if np.mean(codes[count:] == codes[:-count]) > 0.8 and changes.mean() > 0.9:
        return True
    if times is None:
        return named and changes.mean() > 0.3
    steps = np.diff(times)
    if changes.mean() > 0.3:
        return named or (changes.mean() > 0.9 and np.mean(steps == 0) > 0.4)
    return named and bool(np.array_equal(steps < 0, changes))


def _roles_beside(key: Column, piece: Piece, block: Block) -> dict[int, str]:
    """Empty unless this column says which channel each row belongs to."""
    labels, named = piece.labels(block, key), bool(_CHANNEL.fullmatch(header_key(key.name)))
    if not 2 <= labels.iloc[:: len(labels) // 2000 | 1].nunique(False) + labels.head(100).nunique(False) <= 130:
        return {}
    codes = pd.factorize(labels)[0]
    others = [column for column in _usable(piece) if column is not key]
    found = list(zip(others, roles_of(others), strict=True))
    clock = next((column for column, role in found if role == "time"), None)
    signals = [each.place for each, role in found if role == "signal" and np.nanstd(each.values)]
    # A signal that is called `Sensor` may hold few whole numbers too, but not in turns.
    turns = key.place in block.texts or np.mean(np.diff(codes) == 0) > 0.9 or _is_long(codes, None, False)
    if not (signals and turns and _is_long(codes, clock.values if clock else None, named)):
        return {}
    roles = {each.place: "skip" for each in piece.columns if each.role != "part" and each.place not in signals}
    return roles | {key.place: "channel"} | _as_clock(clock)


def _long_roles(piece: Piece, block: Block) -> dict[int, str]:
    """For a table with a row for each sample of each channel."""
    texts = [each for each in piece.columns if each.place in block.texts and each.role != "part"]
    named = [each for each in _usable(piece) if _CHANNEL.fullmatch(header_key(each.name))]
    keys = [*texts, *(each for each in named if not np.nansum(each.values[:1000] % 1))]
    return next(filter(None, (_roles_beside(key, piece, block) for key in keys)), {})


def _falls(column: Column) -> bool:
    return bool((np.diff(mended(unpadded(column.values))[0]) < 0).any())


def _new_starts(piece: Piece) -> int:
    """How often its clock begins a recording. One that always turns at one value may count within a buffer."""
    if not (clock := _named_clock(piece)) or not (rows := _restarts(clock)) or not _falls(clock):
        return 0
    tops = np.fmax.reduceat(clock.values, [0, *rows])[:-1] - np.nanmin(clock.values)
    return 0 if len(tops) > 1 and np.ptp(tops) < 0.02 * tops.max() else len(rows)


def _with(layout: Layout, block: Block, roles: dict[int, str]) -> Layout:
    return layout.guessing(columns=tuple(roles.get(at, layout.role(at)) for at in range(block.shape.width)))


def _with_division(block: Block, layout: Layout, notes: list[Message]) -> Layout:
    whole, is_free = whole_piece(block, layout), "columns" not in layout.said
    if (is_free or "signal" in layout.columns) and "split" not in layout.said and named_runs(whole.columns):
        return layout.guessing(split="runs")
    if layout.clock == "buffers" or layout.split != "none":
        clocks = [each for each in _usable(whole) if is_time_name(each.name)]
        return _with(layout, block, {at: role for each in clocks for at, role in _as_clock(each).items()})
    layout = _with(layout, block, _part_roles(whole, block) if is_free else {})
    pieces = divided(whole_piece(block, layout), block, layout) if "part" in layout.columns else [whole]
    layout = _with(layout, block, _long_roles(pieces[0], block) if is_free else {})
    if "channel" in layout.columns:
        return layout
    if "split" not in layout.said and (count := sum(map(_new_starts, pieces))):
        notes.append(messages.STARTS_AGAIN(count=count))
        return _with(layout.guessing(split="restarts"), block, _as_clock(_named_clock(whole)))
    if "clock" not in layout.said and is_newest_first(_usable(whole)):
        notes.append(NEWEST_FIRST())
        return layout.guessing(clock="falls")
    return layout


def _of_one_channel(piece: Piece, block: Block) -> list[Column]:
    """In long format, the rows of the first label."""
    if not (keys := piece.having("channel")):
        return _usable(piece)
    rows = pd.factorize(piece.labels(block, keys[0]))[0] == 0
    columns = (replace(column, values=column.values[rows]) for column in _usable(piece))
    return [column for column in columns if has_values(column.values)]


def _final_role(before: Column, after: Column, layout: Layout) -> str:
    """A rate that the layout gives outranks a clock that it does not name."""
    if layout.rate and after.role in CLOCKS:
        return "skip" if before.role == "time-of-day" or _falls(after) else "ticks"
    if before.role == "time-of-day":
        return before.role if after.role in CLOCKS else "skip"
    return after.role


def _with_clocks(block: Block, layout: Layout, notes: list[Message]) -> Layout:
    """Each column is judged in the first recording where it has values."""
    roles: dict[int, str] = {}
    for piece in divided(whole_piece(block, layout), block, layout):
        columns = _of_one_channel(piece, block)
        if any(column.place not in roles for column in columns):
            found, own = with_roles(columns)
            roles = {a.place: _final_role(a, b, layout) for a, b in zip(columns, found, strict=True)} | roles
            notes += own
    return _with(layout, block, roles)


def _without_results(block: Block, layout: Layout, notes: list[Message]) -> Layout:
    """A few cells beside the top of a long table, such as its mean, are no channel, and their labels are no events."""
    signals = [each for each in whole_piece(block, layout).having("signal") if has_values(each.values)]
    rows = {each.place: len(trimmed(each.values)) for each in signals}
    few = [each for each in signals if rows[each.place] <= _MOST_RESULTS]
    results = [each.place for each in few if _OVER_RESULTS.fullmatch(each.name.casefold())]
    if not results or max(rows.values()) < _ROWS_BESIDE_RESULTS:
        return layout
    labels = [at - 1 for at in results if layout.role(at - 1) == "events"]
    labels = [at for at in labels if all(row < _MOST_RESULTS for row, _ in changes_in(block, at))]
    notes += [messages.RESULTS_BESIDE(column=at + 1) for at in results]
    return _with(layout, block, dict.fromkeys([*results, *labels], "skip"))


def with_columns(block: Block, layout: Layout, notes: list[Message]) -> Layout:
    """With its dialect, its roles and its division. What the user should know of them is added to `notes`."""
    headings = headings_of(block, layout)
    if "columns" not in layout.said:
        layout = layout.guessing(columns=first_roles(block, headings))
    columns = columns_of(block, layout, headings)
    used = dialects.adapt(block, columns, layout.dialect if "dialect" in layout.said else dialects.DIALECTS)
    layout = _with(layout.guessing(dialect=tuple(used)), block, {each.place: each.role for each in columns})
    layout = _with_division(block, layout, notes)
    if "columns" not in layout.said:
        layout = _with_clocks(block, _without_results(block, layout, notes), notes)
    if not layout.has_a_recording_each and not {"part", "channel", *CLOCKS} & set(layout.columns):
        slower = slower_among(whole_piece(block, layout).columns)
        layout = layout.guessing(slower=tuple(each.place + 1 for each in slower))
    return layout.guessing(columns=shortened(list(layout.columns)))
