"""Results in memory, up to a size, in front of those on disk."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

from analysis.cache import records
from analysis.cache.keys import code_version, digest
from analysis.cache.overflow import Overflow
from analysis.cache.serialization import arrays_in
from analysis.cache.store import MISSING, disk
from analysis.progress import checkpoint, holding

T = TypeVar("T")
_SMALL_BYTES = 2**16
_WRAPPER_BYTES = 2000  # counted for a result's key and objects, so that tiny results are bounded too


class _Entry(NamedTuple):
    value: Any
    size: int
    overflows: bool


class _Shelf:
    """Least-recently-used values up to a size."""

    def __init__(self, limit_bytes: int) -> None:
        self.entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._limit, self._bytes = limit_bytes, 0

    def put(self, key: Hashable, entry: _Entry) -> dict[Hashable, _Entry]:
        """Gives those that had to make way."""
        self.entries[key] = entry
        self._bytes += entry.size
        dropped = {}
        while self._bytes > self._limit and len(self.entries) > 1:
            oldest = next(iter(self.entries))
            dropped[oldest] = self.entries.pop(oldest)
            self._bytes -= dropped[oldest].size
        return dropped

    def clear(self) -> None:
        self.entries.clear()
        self._bytes = 0


class Memory:
    """Results up to a size. Threads that want one result wait for the first.

    Small results have a shelf of their own, or a study's filtered signals would push out the numbers made from them.
    """

    def __init__(self, limit_bytes: int) -> None:
        self._small, self._large = _Shelf(limit_bytes // 2), _Shelf(limit_bytes)
        self.overflow = Overflow()
        self._guard = threading.Lock()
        self._claims: dict[Hashable, threading.Lock] = {}  # each is held while its result is being made

    def _find_or_claim(self, key: Hashable) -> Any:
        """The result, if need be once another thread has made it; or MISSING, and then it is the caller's to make."""
        while True:
            with self._guard:
                for shelf in (self._small, self._large):
                    if entry := shelf.entries.get(key):
                        shelf.entries.move_to_end(key)
                        return entry.value
                if (claim := self._claims.get(key)) is None:
                    self._claims[key] = claim = threading.Lock()
                    claim.acquire()
                    return MISSING
            with holding(claim):
                continue

    def remember(
        self,
        key: Hashable,
        compute: Callable[[], T],
        *,
        on_disk: bool = False,
        brief: bool = False,
        record: str = "",
        overflows: bool = False,
    ) -> T:
        """A result that is `on_disk` outlives the process: in the named `record`, or else in an entry of its own.

        Other processes that want such an entry wait for it, unless the work is `brief`. A result that `overflows`
        is set aside in the `overflow` when it has to leave the memory, if that is in use.
        """
        if (value := self._find_or_claim(key)) is not MISSING:
            return value
        try:
            checkpoint()
            if not on_disk:
                value = self.overflow.get(key) if overflows else MISSING
                value = compute() if value is MISSING else value
            elif record:
                value = records.remember(record, key, compute)
            else:
                value = disk.remember(digest(code_version(), key), compute, brief=brief)
            self._keep(key, value, overflows)
            return value
        finally:
            with self._guard:
                self._claims.pop(key).release()

    def _keep(self, key: Hashable, value: object, overflows: bool) -> None:
        size = _WRAPPER_BYTES
        for array in arrays_in(value):
            array.flags.writeable = False
            size += array.nbytes
        with self._guard:
            dropped = (self._small if size <= _SMALL_BYTES else self._large).put(key, _Entry(value, size, overflows))
        for old_key, old in dropped.items():
            if old.overflows:
                self.overflow.put(old_key, old.value)

    def clear(self) -> None:
        with self._guard:
            self._small.clear()
            self._large.clear()
