"""A bounded, disposable cache: memory in front, diskcache behind. Any fault in it only costs time."""

import hashlib
import os
import time
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import TypeVar

from analysis.cache.keys import code_version, digest
from analysis.cache.memory import Memory
from analysis.cache.records import gathering
from analysis.cache.serialization import Shared
from analysis.cache.store import disk
from analysis.progress import reading

__all__ = [
    "Memory",
    "Shared",
    "code_version",
    "digest",
    "disk",
    "file_hash",
    "gathering",
    "recordings",
    "results",
    "while_untouched",
]

T = TypeVar("T")
_SETTLED_S = 2  # a file written just now could change again within one tick of the file system's clock
_WORTH_STORING_BYTES = 2**18  # a smaller file is hashed faster than its hash is read from disk

# Apart, so that a stream of slider positions cannot push out the recording that they all need.
# Each has half as much again for its small results, which makes 825 MB in all.
recordings = Memory(250 * 2**20)
results = Memory(300 * 2**20)


def file_hash(path: Path) -> str:
    """SHA-256 of the bytes, remembered for as long as the file is untouched."""

    def compute() -> str:
        with reading(path) as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    status = path.stat()
    if time.time() - max(status.st_mtime, status.st_ctime) < _SETTLED_S:
        return compute()
    stamp = (str(path.absolute()), status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
    return results.remember(("file hash", stamp), compute, on_disk=status.st_size > _WORTH_STORING_BYTES, brief=True)


def _stamps(folder: str) -> Iterator[tuple[str, int, int, int]]:
    for entry in os.scandir(folder):
        if entry.is_dir(follow_symlinks=False):
            yield from _stamps(entry.path)
        else:
            status = entry.stat()
            yield entry.path, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def while_untouched(folder: Path, key: Hashable, compute: Callable[[], T]) -> T:
    """What follows from a folder's files, remembered until one of them changes, comes or goes."""
    try:
        stamps = sorted(_stamps(str(folder)))
    except OSError:
        return compute()
    if not stamps or time.time() - max(max(stamp[2:]) for stamp in stamps) / 1e9 < _SETTLED_S:
        return compute()
    return results.remember(("folder", key, digest(stamps)), compute)
