"""Tables with one row for each sample of each channel, and a column that says whose it is."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.formats.common.channel_kinds import VOLTS, tidy_unit
from analysis.formats.common.columns import Column, has_values, roles_of
from analysis.formats.common.decoding import cells, header_key
from analysis.formats.readers.text.blocks import Block
from analysis.model import Array

CHANNEL = re.compile(
    r"(emg )?(ch|chan|channel|muscle|sensor|electrode|signal|variable|key|pin|kanal|canal|m[uú]sculo|muskel)"
    r" ?(name|id|no|number|index)?"
)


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


def _unit(block: Block, rows: Array) -> str:
    units = (tidy_unit(str(values.iloc[rows[0]])) for values in block.texts.values())
    return next((unit for unit in units if unit in VOLTS), "")


def headings(block: Block) -> list[str]:
    return next((cells(line, block.layout.delimiter) for line in reversed(block.header) if line.strip(" \t,;")), [])


def widened(block: Block, columns: list[Column]) -> list[Column] | None:
    """A column for each channel, each after its own times. None for a table that is not in long format."""
    names = headings(block)
    named = {at for at, name in enumerate(names) if CHANNEL.fullmatch(header_key(name))}
    numbered = {
        at: block.numbers[at] for at in named & block.numbers.keys() if not np.nansum(block.numbers[at][:1000] % 1)
    }
    for at, labels in {**block.texts, **numbered}.items():
        if not 2 <= len(pd.unique(labels[:: len(labels) // 2000 | 1])) + len(pd.unique(labels[:100])) <= 130:
            continue
        codes, found = pd.factorize(labels)
        others = [each for each in columns if each.label != f"column {at + 1}" and has_values(each.values)]
        roles = roles_of(others)
        clock = others[roles.index("time")] if "time" in roles else None
        signals = [each for each, role in zip(others, roles, strict=True) if role == "signal"]
        signals = [each for each in signals if np.nanmax(each.values) > np.nanmin(each.values)]
        # A signal that is called `Sensor` may hold few whole numbers too, but not in turns.
        turns = at not in numbered or np.mean(np.diff(codes) == 0) > 0.9 or _is_long(codes, None, False)
        if not (signals and turns and _is_long(codes, clock.values if clock else None, at in named)):
            continue
        result = []
        for code, label in enumerate(found):
            rows = np.flatnonzero(codes == code)
            name = f"{names[at]} {label:g}" if at in numbered else str(label).strip()
            result += [replace(clock, values=clock.values[rows])] if clock else []
            result += [
                replace(
                    each,
                    name=name if len(signals) == 1 else f"{name} {each.name or each.label}",
                    values=each.values[rows],
                    unit=each.unit or _unit(block, rows),
                )
                for each in signals
            ]
        return result
    return None
