"""Reads a file into recordings. The content decides the format; the name is only a hint."""

import gzip
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import infer_kinds
from analysis.formats.common.companions import companions
from analysis.formats.common.isolation import damaged, read_apart, run_reader
from analysis.formats.common.triggers import with_coded_events
from analysis.messages import Wording
from analysis.methods.forms import with_form
from analysis.model import Recording

_BY_SIGNATURE = (
    (b"\x89HDF", "hdf5"),
    (b"MATLAB 5", "matlab"),
    (b"\xffBIOSEMI", "edf"),
    (b"XDF:", "xdf"),
    (b"MYOSCOPE SAMPLES", "samples"),
    ((b"RIFF", b"RF64"), "wav"),
    (b"\x93NUMPY", "arrays"),
    (b"TDSm", "tdms"),
    (b"\0\0\0\x64\0\0\0\x1f", "fif"),
    (b"\x1f\x8b", "gzip"),
)
_BY_SUFFIX = {
    ".c3d": "c3d",
    ".mat": "matlab",
    ".edf": "edf",
    ".bdf": "edf",
    ".h5": "hdf5",
    ".hdf5": "hdf5",
    ".acq": "biopac",
    ".xdf": "xdf",
    ".wav": "wav",
    ".npy": "arrays",
    ".smr": "spike2",
    ".xlsx": "excel",
}
_HEADERS = {".hea": "physionet", ".vhdr": "brainvision", ".set": "eeglab"}
_IN_PROCESS = {"edf", "wav", "samples"}  # these raise on a damaged file, and never crash or hang
TABLES = ("text", "excel")
TREES = ("matlab", "hdf5", "arrays", "json")

NESTED_ARCHIVE = Wording(
    "nested-archive", "It is an archive inside a folder or another archive. Unpack it, or add it by itself."
)
SMRX = Wording("smrx", "Only CED's own software reads .smrx. In Spike2, export it as a 32-bit .smr or as MATLAB.")
EXPANDS_TOO_FAR = Wording("gzip-too-large", "It expands to over 1 GB, which is the limit for one file. Split it up.")
COMPRESSED_TWICE = Wording("compressed-twice", "It is compressed twice. Unpack it first.")
HOLDS_NO_SIGNAL = Wording("holds-no-signal", "It holds no signal. Export it again with its channels.")
TAKES_NO_LAYOUT = Wording(
    "takes-no-layout", "Only a table, or a MATLAB, HDF5, NumPy or JSON file, takes a layout. Open it without one."
)


def _is_json(head: bytes, suffix: str) -> bool:
    """Under another name it must open more than a row of numbers in brackets, which a serial log has too."""
    start = re.sub(rb"[\s\0\xef\xbb\xbf\xff\xfe]", b"", head)  # in any Unicode encoding
    if suffix in (".json", ".jsonl"):
        return start.startswith((b"{", b"[", b"//", b"```"))
    return start.startswith((b'{"', b"[{", b"[["))


def zip_kind(path: Path) -> str:
    """`excel`, `arrays` or `archive`; empty for what is not a zip file."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return ""
    if {"xl/workbook.xml", "xl/workbook.bin"} & set(names) or {"mimetype", "content.xml"} <= set(names):
        return "excel"
    return "arrays" if path.suffix.casefold() == ".npz" else "archive"


def _zip_reader(path: Path) -> str:
    if (kind := zip_kind(path)) == "archive":
        raise InputError(NESTED_ARCHIVE())
    if not kind:
        raise damaged()
    return kind


def reader_of(path: Path) -> str:
    suffix = path.suffix.casefold()
    if suffix in _HEADERS:
        companions(path)
        return _HEADERS[suffix]
    with path.open("rb") as stream:
        head = stream.read(520)
    if head[512:516] == b"\x89HDF":  # after a block of the writer's own, as MATLAB has
        return "hdf5"
    if reader := next((reader for signature, reader in _BY_SIGNATURE if head.startswith(signature)), None):
        return reader
    if head.startswith(b"PK\x03\x04"):
        return _zip_reader(path)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "excel"
    if head[2:9] == b"(C) CED":
        return "spike2"
    if suffix == ".smrx" and b"\0" in head:
        raise InputError(SMRX())
    if _is_json(head, suffix):
        return "json"
    if head[1:2] == b"P" and head[0] < 9:
        return "c3d"
    if head.startswith(b"0       ") and head[184:192].strip().isdigit() and b"\n" not in head[:256]:
        return "edf"
    return "text" if b"\n" in head and b"\0" not in head else _BY_SUFFIX.get(suffix, "text")


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The file itself, or for a `.gz`, a passing copy of what it holds."""
    limits.check_file(path)
    if reader_of(path) != "gzip":
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="myoscope") as folder:
        inner = Path(folder) / path.stem
        try:
            with gzip.open(path) as source, inner.open("wb") as target:
                while chunk := source.read(2**22):
                    target.write(chunk)
                    if target.tell() > limits.FILE_BYTES:
                        raise InputError(EXPANDS_TOO_FAR())
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise damaged() from None
        limits.check_file(inner)
        if reader_of(inner) == "gzip":
            raise InputError(COMPRESSED_TWICE())
        yield inner


def finished(recording: Recording) -> Recording:
    channels = tuple(each for each in recording.channels if len(each.samples))
    limits.check_size(len(channels), sum(len(channel.samples) for channel in channels))
    for channel in channels:
        if not np.isnan(channel.rate_hz):
            limits.check_rate(channel.rate_hz)
    with np.errstate(all="ignore"):  # damaged bytes can be any number
        recording = with_coded_events(replace(recording, channels=tuple(map(with_form, infer_kinds(channels)))))
    events = tuple(sorted(event for event in recording.events if np.isfinite(event.time_s)))
    return replace(recording, events=events)


def _table(path: Path, layout: str, reader: str = "text") -> list[Recording]:
    return run_reader("analysis.formats.tables.reading", path, layout, reader)


def _json_or_log(path: Path, layout: str) -> list[Recording]:
    """Under another name than `.json`, it may be a log whose lines only look like JSON."""
    from analysis.formats.readers.json import BROKEN

    if layout and "array=" not in layout:
        return _table(path, layout)
    try:
        return read_apart("json", path, layout)
    except InputError as error:
        if not error.message.is_a(BROKEN):
            raise
    return _table(path, layout)


def _read(path: Path, layout: str) -> list[Recording]:
    if (reader := reader_of(path)) in TABLES:
        return _table(path, layout, reader)
    if reader == "json" and "json" not in path.suffix.casefold():
        return _json_or_log(path, layout)
    if reader in TREES:
        return read_apart(reader, path, layout)
    if layout:
        raise InputError(TAKES_NO_LAYOUT())
    return (run_reader if reader in _IN_PROCESS else read_apart)(reader, path)


def read_file(path: Path, layout: str = "") -> tuple[Recording, ...]:
    """Every recording in the file. What `layout` leaves unsaid about a table or a tree is guessed.

    A rate that the file does not state is NaN. Refusals leave out the file's name.
    """
    with unpacked(path) as plain:
        found = map(finished, _read(plain, layout))
        if not (recordings := tuple(part for part in found if part.channels or part.markers)):
            raise InputError(HOLDS_NO_SIGNAL())
    return recordings
