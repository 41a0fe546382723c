"""Tables that read without an error, but may not hold the samples of a muscle."""

import re

import numpy as np

from analysis.formats.tables import messages
from analysis.methods.anatomy import words
from analysis.model import Array, Recording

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


def doubts_of(recording: Recording) -> list[str]:
    found: list[str] = []
    channels = recording.channels
    if len(channels) == 1 and (count := _turn(channels[0].samples)):
        found.append(messages.IN_TURN(count=count))
    if channels and (length := _repeated_buffer(channels[0].samples)):
        found.append(messages.REPEATED_BUFFER(name=channels[0].name, rows=length))
    names = " | ".join(" ".join(words(each.name)) for each in channels)
    if len(set(_FEATURE.findall(names))) > 2 and not re.search(r"\braw\b", names):
        found.append(messages.FEATURES())
    return found
