"""The small results of one recording share one record on disk, since a read or a write costs more than their bytes."""

import io
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import accumulate, pairwise
from typing import Any, TypeVar

import numpy as np

from analysis.cache.keys import code_version, digest
from analysis.cache.serialization import pack, unpack
from analysis.cache.store import MISSING, disk

T = TypeVar("T")
_EARLIER_BYTES = 2**18  # that a record keeps of earlier results, beside those that were just used
# A larger result goes into an annex with others of its kind, or every reader of the record would have to load it.
_RESULT_BYTES = 2**14
_ANNEX_BYTES = 2**21
_IN_ANNEX = b"annex "  # followed by its name, this stands in the record for such a result
_MOST_OPEN = 16


def _read(name: str) -> dict[str, bytes]:
    """Each result is still packed, so that those of other settings cost nothing."""
    if (found := disk.get(name)) is None:
        return {}
    keys, ends, content = found
    joined = content.tobytes()
    return {key: joined[start:end] for key, (start, end) in zip(keys, pairwise((0, *ends)), strict=True)}


def _write(name: str, entries: dict[str, bytes]) -> None:
    ends = tuple(accumulate(map(len, entries.values())))
    disk.put(name, (tuple(entries), ends, np.frombuffer(b"".join(entries.values()), np.uint8)))


class _Record:
    """Read at its first use, and written once by `save`."""

    def __init__(self, name: str) -> None:
        self._name = digest(code_version(), "record", name)
        self._stored = _read(self._name)
        self._used: dict[str, bytes] = {}
        self._changed = False
        self._large: dict[str, bytes] = {}  # for the next annex
        self._annex: tuple[bytes, dict[str, bytes]] = b"", {}  # the one that was read last

    def _packed(self, key: str) -> bytes | None:
        if key in self._large:
            return self._large[key]
        if (found := self._used.get(key) or self._stored.get(key)) is None:
            return None
        self._used[key] = found
        if not found.startswith(_IN_ANNEX):
            return found
        if self._annex[0] != found:
            self._annex = found, _read(found.decode())
        return self._annex[1].get(key)

    def get(self, key: str) -> Any:
        try:
            return unpack(io.BytesIO(packed)) if (packed := self._packed(key)) else MISSING
        except Exception:  # any fault in the cache only costs time
            return MISSING

    def put(self, key: str, value: object) -> None:
        try:
            pack(value, stream := io.BytesIO())
        except (TypeError, ValueError):  # what cannot be packed is computed again
            return
        self._changed = True
        if stream.tell() <= _RESULT_BYTES:
            self._used[key] = stream.getvalue()
            return
        self._large[key] = stream.getvalue()
        if sum(map(len, self._large.values())) > _ANNEX_BYTES:
            self._save_annex()

    def _save_annex(self) -> None:
        name = _IN_ANNEX + digest(self._name, *self._large).encode()
        _write(name.decode(), self._large)
        self._used.update(dict.fromkeys(self._large, name))
        self._large, self._annex = {}, (b"", {})

    def save(self) -> None:
        """What was just used is always kept. The rest is read again, as another worker may have added to it."""
        if not self._changed:
            return
        if self._large:
            self._save_annex()
        entries, size = dict(self._used), 0
        for key, packed in _read(self._name).items():
            if key not in entries and size + len(packed) <= _EARLIER_BYTES:
                entries[key] = packed
                size += len(packed)
        _write(self._name, entries)


_open: ContextVar[dict[str, _Record] | None] = ContextVar("open records", default=None)


@contextmanager
def gathering() -> Iterator[dict[str, _Record]]:
    """Records stay open until the outermost of these blocks ends. What was finished is saved even after a Cancel."""
    if (records := _open.get()) is not None:
        yield records
        return
    token = _open.set(records := {})
    try:
        yield records
    finally:
        _open.reset(token)
        for record in records.values():
            record.save()


def _opened(records: dict[str, _Record], name: str) -> _Record:
    if name not in records:
        if len(records) >= _MOST_OPEN:
            records.pop(next(iter(records))).save()
        records[name] = _Record(name)
    return records[name]


def remember(name: str, key: Hashable, compute: Callable[[], T]) -> T:
    """The result from the record of this name, where it is added if it is not there."""
    if (records := _open.get()) is None:
        with gathering():
            return remember(name, key, compute)
    entry = digest(key)
    if (value := _opened(records, name).get(entry)) is MISSING:
        value = compute()
        _opened(records, name).put(entry, value)  # the work may have closed it, by opening many others
    return value
