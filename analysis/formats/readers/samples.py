"""Myoscope's own bare file, for a class without names: a line of JSON, then each array as little-endian float64."""

import math
from pathlib import Path

import numpy as np
import pydantic

from analysis.formats.common import limits
from analysis.model import FORMS, KINDS, SIDES, Array, Channel, Event, Marker, Recording

SIGNATURE, SUFFIX = b"MYOSCOPE SAMPLES 1\n", ".samples"
_TYPE = "<f8"
_HEADER_BYTES = 2**24


class _Signal(pydantic.BaseModel):
    name: str
    length: pydantic.NonNegativeInt
    rate_hz: pydantic.PositiveFloat
    unit: str = ""
    kind: str = ""
    side: str = ""
    form: str = ""
    gain: pydantic.PositiveFloat | None = None


class _Header(pydantic.BaseModel):
    channels: list[_Signal]
    markers: list[_Signal]
    events: list[Event]
    clock_start_s: pydantic.FiniteFloat


def write(path: Path, recording: Recording) -> None:
    header = _Header(
        channels=[_Signal(length=len(each.samples), **vars(each)) for each in recording.channels],
        markers=[_Signal(length=len(each.positions), **vars(each)) for each in recording.markers],
        events=list(recording.events),
        clock_start_s=recording.clock_start_s,
    )
    with path.open("wb") as stream:
        stream.write(SIGNATURE + header.model_dump_json().encode() + b"\n")
        for values in (*(each.samples for each in recording.channels), *(each.positions for each in recording.markers)):
            stream.write(values.astype(_TYPE).tobytes())


def _channel(signal: _Signal, samples: Array) -> Channel:
    kind, side, form = (
        value if value in known else ""
        for value, known in ((signal.kind, KINDS), (signal.side, SIDES), (signal.form, FORMS))
    )
    return Channel(signal.name, samples, signal.rate_hz, signal.unit, kind, side, gain=signal.gain, form=form)


def read(path: Path) -> list[Recording]:
    with path.open("rb") as stream:

        def values(*shape: int) -> Array:
            return np.frombuffer(stream.read(math.prod(shape) * np.dtype(_TYPE).itemsize), _TYPE).reshape(shape)

        stream.seek(len(SIGNATURE))
        header = _Header.model_validate_json(stream.readline(_HEADER_BYTES))
        limits.check_size(len(header.channels), sum(each.length for each in (*header.channels, *header.markers * 3)))
        channels = tuple(_channel(each, values(each.length)) for each in header.channels)
        markers = tuple(Marker(each.name, values(each.length, 3), each.rate_hz) for each in header.markers)
    return [Recording(channels, markers, tuple(header.events), clock_start_s=header.clock_start_s)]
