"""Tables that read without an error, but may well be laid out in another way."""

import re

import numpy as np

from analysis.formats.readers.text.blocks import Block
from analysis.methods.anatomy import words
from analysis.model import DOUBT, Array, Recording

_FEATURE = re.compile(
    r"\b(mav|wl|zcr?|ssc|wamp|mnf|mdf|std|variance|skew\w*|kurt\w*|willison|mean abs|zero cross|wave ?form length)"
    r"(?:ings?|olute)?\b"
)


def _repeated_buffer(samples: Array) -> int:
    """The length of a buffer that a logger wrote several times before it was filled anew; 0 if it did not."""
    samples = samples[:5000]
    if len(samples) < 300 or np.mean(samples[1:] == samples[:-1]) > 0.2:
        return 0
    return next((lag for lag in range(3, 129) if 0.6 < np.mean(samples[lag:] == samples[:-lag]) < 0.97), 0)


def _turn(samples: Array) -> int:
    """After how many rows the counts come round to the same level, if that is most of their variance."""
    samples = samples[:20_000]
    if len(samples) < 200 or not np.isfinite(samples).all() or (samples % 1).any():
        return 0
    for count in range(2, 9):
        rows = samples[: len(samples) // count * count].reshape(-1, count)
        if rows.mean(axis=0).var() > 0.8 * rows.var():
            return count
    return 0


def doubts_of(block: Block, recording: Recording) -> list[str]:
    found = []
    channels = recording.channels
    if block.layout.may_be_thousands and not any(
        ((abs(each) < 1) & (each != 0)).any() for each in block.numbers.values()
    ):
        found.append(
            "Its commas were read as decimal marks, but could as well mark thousands. If they do, the values are "
            "1000 times too small; save the table without them."
        )
    if len(channels) > 16 and len(channels) > (rows := max(len(each.samples) for each in channels)):
        found.append(
            f"It was read as {len(channels)} channels of only {rows} samples. If each row is a channel, state that "
            "layout: axes=channels,samples."
        )
    if len(channels) == 1 and (count := _turn(channels[0].samples)):
        found.append(
            f"Its values repeat a pattern every {count} rows. That is interference, or {count} channels that were "
            "logged in turn and need a column each."
        )
    if channels and (length := _repeated_buffer(channels[0].samples)):
        found.append(
            f"Most values of “{channels[0].name}” are copies of those {length} rows before, as when a logger writes "
            "one buffer again and again. Its times and spectrum are then not the muscle's."
        )
    names = " | ".join(" ".join(words(each.name)) for each in channels)
    if len(set(_FEATURE.findall(names))) > 2 and not re.search(r"\braw\b", names):
        found.append("Its columns are named like features of EMG, with a row for each window. Add the samples instead.")
    return [DOUBT + each for each in found]
