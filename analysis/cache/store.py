"""Results on disk, up to a size. Any fault in the store only costs time."""

import gc
import io
import logging
import os
import shutil
import sqlite3
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import diskcache
from filelock import FileLock, Timeout

from analysis import paths
from analysis.cache.serialization import pack, unpack
from analysis.progress import checkpoint

T = TypeVar("T")
DISK_BYTES = 4 * 2**30
MISSING: Any = object()
_PACKED_IN_MEMORY_BYTES = 2**24
_KEPT_IN_INDEX_BYTES = 2**15  # a larger value has a file of its own
_log = logging.getLogger(__name__)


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


def _make_room(store: diskcache.Cache, size: int) -> None:
    """Deletes the oldest entries, until `size` more bytes fit."""
    oldest_first = None
    while store.volume() + size > DISK_BYTES:
        oldest_first = oldest_first or iter(store)
        if (key := next(oldest_first, None)) is None:
            return
        # An entry that has expired is only removed by `expire`.
        if not store.delete(key):
            store.expire()


class _Disk:
    def __init__(self) -> None:
        self._open: dict[Path, diskcache.Cache] = {}

    def _cache(self) -> diskcache.Cache:
        folder = paths.cache_folder()
        if (found := self._open.get(folder)) is None or not os.path.exists(f"{found.directory}/cache.db"):
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            # diskcache would evict ten entries a write, whatever their size. `_make_room` does that job instead.
            found = diskcache.Cache(folder / "results", timeout=5, disk=_NoPickleDisk, cull_limit=0)
            found.expire()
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
            with tempfile.SpooledTemporaryFile(_PACKED_IN_MEMORY_BYTES, dir=store.directory) as stream:
                pack(value, stream)
                if (size := stream.tell()) > DISK_BYTES:
                    return
                _make_room(store, size)
                small = size < _KEPT_IN_INDEX_BYTES
                stream.seek(0)
                store.set(key, stream.read() if small else stream, read=not small, expire=seconds)

    def remember(self, key: str, compute: Callable[[], T], *, brief: bool = False) -> T:
        """Several workers that want one result wait for the first of them, unless the work is `brief`."""
        if (value := self.get(key, MISSING)) is not MISSING:
            return value
        if brief:
            self.put(key, value := compute())
            return value
        lock = paths.cache_folder() / f"{key}.lock"
        with ExitStack() as stack:
            with suppress(OSError):
                stack.enter_context(self._taken(lock))
            if (value := self.get(key, MISSING)) is MISSING:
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
