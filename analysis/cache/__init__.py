"""A bounded, disposable cache: memory in front, diskcache behind. Any fault in it only costs time."""

import gc
import hashlib
import io
import logging
import os
import shutil
import sqlite3
import tempfile
import threading
import time
import traceback
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import diskcache
from filelock import FileLock, Timeout

from analysis import paths
from analysis.cache.serialization import arrays_in, pack, unpack
from analysis.progress import checkpoint, holding, reading

T = TypeVar("T")
DISK_BYTES = 4 * 2**30
_SMALL_BYTES = 2**16
_MISSING: Any = object()
_log = logging.getLogger(__name__)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def code_version() -> str:
    """A hash of this package's source, so that no edit or upgrade can meet an older result."""
    return digest(*(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))))


class _NoPickleDisk(diskcache.Disk):
    """diskcache unpickles whatever it finds (CVE-2025-69872); this one reads plain bytes only."""

    def get(self, key: Any, raw: bool) -> Any:
        if not raw:
            raise ValueError("The cache holds a pickled key")
        return super().get(key, raw)

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        if mode == diskcache.core.MODE_PICKLE:
            raise ValueError("The cache holds a pickle")
        return super().fetch(mode, filename, value, read)


class _Disk:
    def __init__(self) -> None:
        self._open: dict[Path, diskcache.Cache] = {}

    def _cache(self) -> diskcache.Cache:
        folder = paths.cache_folder()
        if (found := self._open.get(folder)) is None or not os.path.exists(f"{found.directory}/cache.db"):
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            found = diskcache.Cache(folder / "results", timeout=5, disk=_NoPickleDisk, size_limit=DISK_BYTES)
            self._open = {folder: found}  # so that an earlier home's index does not stay open
        return found

    def close(self) -> None:
        """Lets go of the index, which Windows cannot delete while it is open. The next use opens it again."""
        opened, self._open = self._open, {}
        while opened:
            opened.popitem()[1].close()
        gc.collect()  # other threads' connections close only when they are collected

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            _log.info("Cache fault, recomputing: %r", error)
            if type(error) is sqlite3.DatabaseError:  # the index itself is corrupt: start afresh
                traceback.clear_frames(error.__traceback__)  # they hold the connection that failed
                self.close()
                shutil.rmtree(paths.cache_folder() / "results", ignore_errors=True)

    def get(self, key: str, default: Any = None) -> Any:
        with self._forgiving():
            found = self._cache().get(key, read=True)
            if found is not None:
                with io.BytesIO(found) if isinstance(found, bytes) else found as stream:
                    return unpack(stream)
        return default

    def put(self, key: str, value: object, *, seconds: float | None = None) -> None:
        with self._forgiving():
            store = self._cache()
            with tempfile.SpooledTemporaryFile(2**24, dir=store.directory) as stream:
                pack(value, stream)
                small = stream.tell() < 2**15
                stream.seek(0)
                store.set(key, stream.read() if small else stream, read=not small, expire=seconds)

    def remember(self, key: str, compute: Callable[[], T], *, brief: bool = False) -> T:
        """Several workers that want one result wait for the first of them, unless the work is `brief`."""
        if (value := self.get(key, _MISSING)) is not _MISSING:
            return value
        if brief:
            self.put(key, value := compute())
            return value
        lock = paths.cache_folder() / f"{key}.lock"
        with ExitStack() as stack:
            with suppress(OSError):
                stack.enter_context(self._taken(lock))
            if (value := self.get(key, _MISSING)) is _MISSING:
                value = compute()
                self.put(key, value)
        return value

    @staticmethod
    @contextmanager
    def _taken(path: Path) -> Iterator[None]:
        lock = FileLock(path)
        while not lock.is_locked:
            checkpoint()
            with suppress(Timeout):
                lock.acquire(timeout=0.2)
        try:
            yield
        finally:
            lock.release()
            with suppress(OSError):
                path.unlink()


disk = _Disk()


class _Shelf:
    """Least-recently-used values up to a size."""

    def __init__(self, limit_bytes: int) -> None:
        self.entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._limit, self._bytes = limit_bytes, 0

    def put(self, key: Hashable, value: object, size: int) -> None:
        self.entries[key] = (value, size)
        self._bytes += size
        while self._bytes > self._limit and len(self.entries) > 1:
            self._bytes -= self.entries.popitem(last=False)[1][1]

    def clear(self) -> None:
        self.entries.clear()
        self._bytes = 0


class Memory:
    """Results up to a size. Threads that want one result wait for the first.

    Small results have a shelf of their own, or a study's filtered signals would push out the numbers made from them.
    """

    def __init__(self, limit_bytes: int) -> None:
        self._small, self._large = _Shelf(limit_bytes // 2), _Shelf(limit_bytes)
        self._guard = threading.Lock()
        self._busy: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()

    def _find(self, key: Hashable) -> Any:
        for shelf in (self._small, self._large):
            if entry := shelf.entries.get(key):
                shelf.entries.move_to_end(key)
                return entry[0]
        return _MISSING

    def remember(self, key: Hashable, compute: Callable[[], T], *, on_disk: bool = False, brief: bool = False) -> T:
        with self._guard:
            if (value := self._find(key)) is not _MISSING:
                return value
            turn = self._busy.setdefault(key, threading.Lock())
        with holding(turn):
            checkpoint()
            with self._guard:
                value = self._find(key)
            if value is _MISSING:
                value = disk.remember(digest(code_version(), key), compute, brief=brief) if on_disk else compute()
                self._keep(key, value)
            return value

    def _keep(self, key: Hashable, value: object) -> None:
        size = 2000  # the key and the wrappers, so that tiny results are bounded too
        for array in arrays_in(value):
            array.flags.writeable = False
            size += array.nbytes
        with self._guard:
            (self._small if size <= _SMALL_BYTES else self._large).put(key, value, size)

    def clear(self) -> None:
        with self._guard:
            self._small.clear()
            self._large.clear()


# Apart, so that a stream of slider positions cannot push out the recording that they all need.
recordings = Memory(250 * 2**20)
results = Memory(300 * 2**20)


def file_hash(path: Path) -> str:
    """SHA-256 of the bytes, remembered for as long as the file is untouched."""

    def compute() -> str:
        with reading(path) as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    status = path.stat()
    # A file written just now could change again within one tick of the file system's clock.
    if time.time() - max(status.st_mtime, status.st_ctime) < 2:
        return compute()
    stamp = (str(path.absolute()), status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
    return results.remember(("file hash", stamp), compute, on_disk=status.st_size > 2**18, brief=True)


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
    if not stamps or time.time() - max(max(stamp[2:]) for stamp in stamps) / 1e9 < 2:
        return compute()
    return results.remember(("folder", key, digest(stamps)), compute)
