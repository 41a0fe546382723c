"""Reads a file into recordings. The content decides the format; the name is only a hint."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats import limits
from analysis.formats.isolation import read_apart, run_reader
from analysis.formats.kinds import described
from analysis.model import Recording

_BY_SIGNATURE = (
    (b"\x89HDF", "hdf5"),
    (b"MATLAB 5", "matlab"),
    (b"\xffBIOSEMI", "edf"),
)
_BY_SUFFIX = {".c3d": "c3d", ".mat": "matlab", ".edf": "edf", ".bdf": "edf", ".h5": "hdf5", ".hdf5": "hdf5"}
_IN_PROCESS = {"text", "edf"}  # pure Python and pandas: they raise, and never crash


def _reader(path: Path) -> str:
    with path.open("rb") as stream:
        head = stream.read(520)
    if head[512:516] == b"\x89HDF":  # after a block of the writer's own, as MATLAB has
        return "hdf5"
    for signature, reader in _BY_SIGNATURE:
        if head.startswith(signature):
            return reader
    if head[1:2] == b"P" and head[0] < 9:
        return "c3d"
    if head.startswith(b"0       ") and head[184:192].strip().isdigit() and b"\n" not in head[:256]:
        return "edf"
    is_text = b"\n" in head and b"\0" not in head
    return "text" if is_text else _BY_SUFFIX.get(path.suffix.casefold(), "text")


def _finished(recording: Recording) -> Recording:
    channels = described(tuple(channel for channel in recording.channels if len(channel.samples)))
    limits.check_size(len(channels), sum(len(channel.samples) for channel in channels))
    for channel in channels:
        if not np.isnan(channel.rate_hz):
            limits.check_rate(channel.rate_hz)
    events = tuple(sorted(event for event in recording.events if np.isfinite(event.time_s)))
    return replace(recording, channels=channels, events=events)


def read_file(path: Path) -> tuple[Recording, ...]:
    """Every recording in the file. A rate that the file does not state is NaN. Refusals leave out the file's name."""
    size = path.stat().st_size
    if size == 0:
        raise InputError("It is empty. Copy or export it again.")
    if size > limits.FILE_BYTES:
        raise InputError(f"It has {size / 2**30:.1f} GB, and the limit is 1 GB. Export a shorter stretch.")
    reader = _reader(path)
    found = [_finished(part) for part in (run_reader if reader in _IN_PROCESS else read_apart)(reader, path)]
    if not (recordings := tuple(part for part in found if part.channels or part.markers)):
        raise InputError("It holds no signal. Export it again with its channels.")
    return recordings
