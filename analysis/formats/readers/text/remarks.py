"""The text among a table's numbers: comments, markers and labels, each at the row where it starts."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analysis.formats.readers.text.blocks import Block, rows_of
from analysis.formats.readers.text.layout import MISSING

_STAMP = re.compile(r"\d:\d\d:\d\d|^\d+:\d\d[.,]\d+$|^\d{1,4}([-/.])\w{1,3}\1\d{2,4}\b|^[AP]M$")
_LABCHART = re.compile(r"(?:^|\s)#(?:\*|\d+)(?:\s+|$)")  # before each comment: its channel, or * for all


def _filled(block: Block) -> Iterator[tuple[int, str]]:
    """Where a column of text changes. Dates, and what every row repeats, such as a person's name, are no events."""
    for column in block.texts.values():
        values = column.fillna("").to_numpy()
        changes = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
        if 1 < len(changes) <= max(20, len(values) / 5):
            starts = [(int(row), str(values[row]).strip()) for row in changes]
            starts = [(row, text) for row, text in starts if text.casefold() not in (*MISSING, "0")]
            if not all(_STAMP.search(text) for _, text in starts):
                yield from starts


def remarks_of(block: Block) -> list[tuple[int, str]]:
    """Rows and labels. A label that the following rows repeat counts once."""
    sparse = [
        (row, text) for texts in block.remarks.values() for row, text in texts.items() if texts.get(row - 1) != text
    ]
    return [
        (row, label)
        for row, text in sorted([*_filled(block), *sparse])
        for label in (_LABCHART.split(text)[1:] if _LABCHART.match(text) else [text])
    ]


def former_blocks(block: Block) -> list[Block]:
    """The first readers started a new block after garbled lines, and where a marker's text first filled a few rows."""
    runs = (
        next((row for row in texts if row + 1 in texts or row + 2 in texts), 0)
        for column, texts in block.remarks.items()
        if column < block.layout.width
    )
    if not (cuts := sorted([*block.cuts, *((row, row, []) for row in set(runs) - {0})])):
        return [block]
    starts = [(0, block.header), *((start, header) for _, start, header in cuts)]
    ends = [*(end for end, _, _ in cuts), len(next(iter(block.numbers.values())))]
    return [
        replace(rows_of(block, start, end), header=header)
        for (start, header), end in zip(starts, ends, strict=True)
        if start < end
    ]
