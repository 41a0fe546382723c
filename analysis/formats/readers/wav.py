"""WAV, through SciPy. Integers stay the counts that they are: the file holds no calibration."""

import struct
from pathlib import Path

from scipy.io import wavfile

from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import COUNTS
from analysis.formats.common.complaints import complaints
from analysis.formats.common.decoding import encoding_of
from analysis.formats.common.events import gait_event
from analysis.formats.readers.messages import ENDS_EARLY
from analysis.model import Channel, Event, Recording


def _cue_points(path: Path, rate_hz: float) -> tuple[Event, ...]:
    """The `cue ` chunk gives each point's sample, and `labl` chunks in a list their names."""
    places: dict[int, int] = {}
    labels: dict[int, str] = {}
    with path.open("rb") as stream:
        stream.seek(12)
        while len(head := stream.read(8)) == 8 and any(head):
            name, size = struct.unpack("<4sI", head)
            if name == b"LIST":  # its own chunks follow its type
                stream.seek(4, 1)
                continue
            end = stream.tell() + size + size % 2
            body = stream.read(min(size, 2**22)) if name in (b"cue ", b"labl") else b""
            if name == b"cue ":
                places |= dict(struct.iter_unpack("<I16xI", body[4 : 4 + (len(body) - 4) // 24 * 24]))
            elif name == b"labl":
                text = body[4:].split(b"\0")[0]
                labels[int.from_bytes(body[:4], "little")] = text.decode(encoding_of(text), "replace")
            stream.seek(end)
    return tuple(gait_event(sample / rate_hz, labels.get(cue) or f"cue {cue}") for cue, sample in places.items())


def read(path: Path) -> list[Recording]:
    with complaints() as caught:
        rate, samples = wavfile.read(path)
    if samples.dtype == "int32" and not (samples & 0xFF).any():  # SciPy shifts 24 bits to the top of 32
        samples = samples >> 8
    columns = samples.reshape(len(samples), -1).T
    limits.check_size(len(columns), samples.size)
    unit = "full scale" if samples.dtype.kind == "f" else COUNTS
    notes = (ENDS_EARLY(),) if any("EOF" in each for each in caught) else ()
    return [
        Recording(
            tuple(Channel(f"channel {at}", column, float(rate), unit) for at, column in enumerate(columns, 1)),
            events=_cue_points(path, rate),
            notes=notes,
        )
    ]
