"""A temporary file for results that leave the memory between two passes over a large study."""

import io
import tempfile
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from analysis import paths
from analysis.cache.serialization import pack, unpack
from analysis.cache.store import MISSING

_MOST_BYTES = 2 * 2**30


class Overflow:
    """It takes results only while somebody is `using` it, and is deleted after that. A fault only costs time."""

    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._users = 0
        self._file: IO[bytes] | None = None
        self._starts: dict[Hashable, int] = {}

    @contextmanager
    def using(self) -> Iterator[None]:
        with self._guard:
            self._users += 1
        try:
            yield
        finally:
            with self._guard:
                self._users -= 1
                if self._file and not self._users:
                    with suppress(OSError):
                        self._file.close()
                    self._file, self._starts = None, {}

    def put(self, key: Hashable, value: object) -> None:
        with self._guard, suppress(OSError):
            if not self._users or key in self._starts:
                return
            # It lies in the cache, since the system's temporary folder may itself be held in memory.
            self._file = self._file or tempfile.TemporaryFile(dir=paths.cache_folder())  # noqa: SIM115
            if (start := self._file.seek(0, io.SEEK_END)) < _MOST_BYTES:
                pack(value, self._file)
                self._starts[key] = start

    def get(self, key: Hashable) -> Any:
        with self._guard, suppress(OSError, ValueError):
            if self._file and key in self._starts:
                self._file.seek(self._starts[key])
                return unpack(self._file)
        return MISSING
