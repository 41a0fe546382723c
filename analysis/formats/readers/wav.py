"""WAV, through SciPy. Integers stay the counts that they are: the file holds no calibration."""

import warnings
from pathlib import Path

from scipy.io import wavfile

from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import COUNTS
from analysis.model import DOUBT, Channel, Recording


def read(path: Path) -> list[Recording]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rate, samples = wavfile.read(path)
    if samples.dtype == "int32" and not (samples & 0xFF).any():  # SciPy shifts 24 bits to the top of 32
        samples = samples >> 8
    columns = samples.reshape(len(samples), -1).T
    limits.check_size(len(columns), samples.size)
    unit = "full scale" if samples.dtype.kind == "f" else COUNTS
    notes = (f"{DOUBT}The file is shorter than its header says; it may have been cut off.",) * any(
        "EOF" in str(each.message) for each in caught
    )
    return [
        Recording(
            tuple(Channel(f"channel {at}", column, float(rate), unit) for at, column in enumerate(columns, 1)),
            notes=notes,
        )
    ]
