"""Divides a block's columns among recordings: runs side by side, stretches of rows, or a column each."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import VOLTS, tidy_unit
from analysis.formats.common.clocks import is_time_name
from analysis.formats.common.placing import CLOCKS, SIGNALS, Column, Remarks, has_values
from analysis.formats.tables.blocks import Block
from analysis.formats.tables.headings import split_unit
from analysis.formats.tables.layout import Layout
from analysis.model import Array

_RUN = r"(?:run|trial|data ?set|take|attempt|rep(?:eat|etition)?)[ _]?#?\d+|latest"
_FORMS = (
    r"(?P<run>[^:]+): ?(?P<name>.+)",
    rf"(?P<name>.+?)[ _](?P<run>{_RUN})",
    rf"(?P<run>{_RUN})[ _](?P<name>.+)",
    r"(?P<name>.+? \([^()]*\)) (?P<run>.+)",
)


@dataclass
class Piece:
    """The columns of one recording. They span the block's rows from `start` on."""

    columns: list[Column]
    part: str = ""
    remarks: Remarks = ()
    start: int = 0

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    @property
    def signals(self) -> list[Column]:
        return [column for column in self.having(*SIGNALS) if has_values(column.values)]

    def called(self, name: str) -> "Piece":
        return replace(self, part=f"{self.part} {name}".strip())

    def rows(self, start: int, end: int) -> "Piece":
        columns = [replace(each, values=each.values[start:end]) for each in self.columns]
        remarks = [(row - start, text) for row, text in self.remarks if start <= row < end]
        return Piece(columns, self.part, remarks, self.start + start)

    def labels(self, block: Block, column: Column) -> pd.Series:
        """A column's cells, whether they are text or numbers."""
        if column.place not in block.texts:
            return pd.Series(column.values)
        texts = block.texts[column.place].iloc[self.start : self.start + len(column.values)]
        return texts.mask(texts == "")


def _by_run(columns: list[Column], form: str) -> dict[str, list[Column]]:
    """Empty unless each time column is followed by the signals of one run."""
    groups: list[list[tuple[str, Column]]] = []
    for column in columns:
        match = re.fullmatch(form, column.name, re.IGNORECASE)
        name, unit = split_unit(match["name"] if match else column.name)
        if is_time_name(name) and (not groups or not is_time_name(groups[-1][-1][1].name)):
            groups.append([])
        if not groups:
            return {}
        groups[-1].append((match["run"].strip() if match else "", replace(column, name=name, unit=column.unit or unit)))
    labels = [{run for run, column in own if not is_time_name(column.name)} for own in groups]
    if any(len(own) != 1 for own in labels) or len(set().union(*labels) - {""}) < len(groups):
        return {}
    return {min(label): [column for _, column in own] for label, own in zip(labels, groups, strict=True)}


def named_runs(columns: list[Column]) -> dict[str, list[Column]]:
    """Each run's columns, without its name. Sensors may have a clock each too, so one must be called like a run."""
    for form in _FORMS:
        runs = _by_run([column for column in columns if has_values(column.values)], form)
        if len(runs) > 1 and any(re.fullmatch(_RUN, name, re.IGNORECASE) for name in runs):
            return dict(sorted(runs.items(), key=lambda run: run[0].casefold() == "latest"))
    return {}


def _runs(piece: Piece) -> list[Piece]:
    """Where the headings name none, each clock begins one."""
    starts = [column.place for column in piece.having(*CLOCKS)][1:]
    numbered = {f"run {at}": piece.columns[a:b] for at, (a, b) in enumerate(pairwise([0, *starts, None]), 1)}
    return [Piece(own, piece.part).called(name) for name, own in (named_runs(piece.columns) or numbered).items()]


def _column_each(piece: Piece, word: str) -> list[Piece]:
    """Each keeps the clock before it. Their one channel has one name, so that they can be compared."""
    found: list[Piece] = []
    clock, seen = piece.having(*CLOCKS)[:1], Counter[str]()
    for column in piece.columns:
        if column.role in CLOCKS:
            clock = [column]
        elif column.role in SIGNALS and has_values(column.values):
            seen[name := column.name or f"{word} {len(found) + 1}"] += 1
            own = replace(column, name="EMG" if column.role in ("signal", "emg") else column.role)
            found.append(replace(piece, columns=[*clock, own]).called(_numbered(name, seen[name])))
    return found


def _numbered(name: str, count: int) -> str:
    return f"{name} ({count})" if count > 1 else name


def restarts_of(times: Array) -> Array:
    """The rows in which the time is back near its beginning."""
    known = np.flatnonzero(np.isfinite(times))
    falls = np.flatnonzero(np.diff(times[known]) < 0)
    rows, tops, start = known[falls + 1], times[known[falls]], times[known].min(initial=np.inf)
    return rows[times[rows] - start < (tops - start) / 2]


def _edges(piece: Piece) -> list[int]:
    restarts = [row for clock in piece.having(*CLOCKS)[:1] for row in restarts_of(clock.values).tolist()]
    limits.check_trials(len(restarts))
    return [0, *restarts, len(piece.columns[0].values)]


def _label_text(label: object) -> str:
    return "" if pd.isna(label) else " ".join(label.split()) if isinstance(label, str) else f"{label:g}"


def _by_labels(piece: Piece, block: Block) -> list[Piece]:
    """A label may stand only in its first row. With a clock that restarts, it may also be mistyped in a few."""
    if not (columns := [(each, piece.labels(block, each).ffill()) for each in piece.having("part")]):
        return [piece]
    if len(edges := _edges(piece)) == 2:
        changes = np.any([np.diff(pd.factorize(labels)[0]) for _, labels in columns], axis=0)
        edges = [0, *(np.flatnonzero(changes) + 1).tolist(), edges[-1]]
        limits.check_trials(len(edges) - 1)

    def title(stretch: tuple[int, int]) -> str:
        words = []
        for column, labels in columns:
            usual = _label_text(labels.iloc[slice(*stretch)].value_counts(dropna=False).index[0])
            words.append(usual if column.place in block.texts else f"{column.name} {usual}")
        return " ".join(filter(None, words)) or "unlabelled"

    found, seen = [], Counter[str]()
    for name, alike in groupby(pairwise(edges), title):
        stretches = list(alike)
        seen[name] += 1
        found.append(piece.rows(stretches[0][0], stretches[-1][1]).called(_numbered(name, seen[name])))
    return found


def _stretches(piece: Piece) -> list[Piece]:
    if len(edges := _edges(piece)) == 2:
        return [piece]
    return [piece.rows(*stretch).called(f"stretch {at}") for at, stretch in enumerate(pairwise(edges), 1)]


def _widened(piece: Piece, block: Block) -> Piece:
    """A table in long format gets a column for each label of its `channel` column, each after its own times."""
    if not (keys := piece.having("channel")):
        return piece
    codes, labels = pd.factorize(piece.labels(block, keys[0]))
    limits.check_size(len(labels), 0)
    columns, signals = [], piece.signals
    for code, label in enumerate(map(_label_text, labels)):
        rows = np.flatnonzero(codes == code)
        name = label if keys[0].place in block.texts else f"{keys[0].name or 'channel'} {label}"
        units = (tidy_unit(str(texts.iloc[piece.start + rows[0]])) for texts in block.texts.values())
        unit = next((unit for unit in units if unit in VOLTS), "")
        columns += [replace(clock, values=clock.values[rows]) for clock in piece.having(*CLOCKS)[:1]]
        for each in signals:
            own = name if len(signals) == 1 else f"{name} {each.name or each.label}"
            columns.append(replace(each, name=own, values=each.values[rows], unit=each.unit or unit))
    return Piece(columns, piece.part)


def divided(piece: Piece, block: Block, layout: Layout) -> list[Piece]:
    """Into runs or stretches of rows, whose columns are still the table's."""
    pieces = _runs(piece) if layout.split == "runs" else _by_labels(piece, block)
    return [each for own in pieces for each in _stretches(own)] if layout.split == "restarts" else pieces


def pieces_of(piece: Piece, block: Block, layout: Layout) -> list[Piece]:
    pieces = [_widened(each, block) for each in divided(piece, block, layout)]
    if layout.has_a_recording_each:
        return [each for own in pieces for each in _column_each(own, "sweep" if layout.turned else "column")]
    return pieces
