"""A file's recordings as an earlier release divided and named them."""

from dataclasses import replace
from pathlib import Path

from analysis.errors import InputError
from analysis.formats import TABLES, finished, reader_of, unpacked
from analysis.formats.common.channel_kinds import FORMERLY_EMG
from analysis.formats.common.isolation import InterruptedReadError, run_reader
from analysis.formats.layouts import kind_of
from analysis.model import Recording

EDITIONS = (1, 2)  # of the readers: those of the first and of the second release
READERS = 3  # today's edition; it goes up when a file that opened before is divided or named in another way
FIRST_WITH_SEGMENTS = 2  # before this edition, a table of segments beside a recording did not cut it


def _of_table(path: Path, readers: int, layout: str) -> tuple[Recording, ...]:
    try:
        found = map(finished, run_reader("analysis.earlier.tables", path, reader_of(path), str(readers), layout))
        return tuple(each for each in found if each.channels or each.markers)
    except InterruptedReadError:
        raise
    except InputError:
        return ()


def as_released(path: Path, readers: int, layout: str = "") -> tuple[Recording, ...]:
    """None if that edition refused the file, or if it has always been read as it is today."""
    from analysis.earlier import trees  # it loads h5py

    with unpacked(path) as plain:
        reader = reader_of(plain)
        if layout:
            return _of_table(plain, readers, layout) if kind_of(plain) in TABLES else ()
        if reader in TABLES or (reader == "json" and readers == 1):
            return _of_table(plain, readers, "")
        return trees.recordings(plain, readers)


def with_first_kinds(recording: Recording) -> Recording:
    """The first release took axes, labels and copies for EMG too."""
    channels = (
        replace(each, kind="emg", reason="its name") if each.reason in FORMERLY_EMG else each
        for each in recording.channels
    )
    return replace(recording, channels=tuple(channels))
