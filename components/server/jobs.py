"""Progress and cancelling. The state lives in the disk cache, so that any worker can answer for any other."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from analysis import cache
from analysis.progress import Cancelled, watched

_EVERY_S = 0.3
_KEPT_S = 600


def progress_of(job: str) -> tuple[float, str] | None:
    return cache.disk.get(f"progress {job[:40]}")


def cancel(job: str) -> None:
    cache.disk.put(f"cancel {job[:40]}", True, seconds=_KEPT_S)


@contextmanager
def running(job: str) -> Iterator[None]:
    """Quick work never touches the disk."""
    last = time.monotonic()

    def listen(fraction: float, label: str) -> None:
        nonlocal last
        if job and time.monotonic() - last > _EVERY_S:
            last = time.monotonic()
            if cache.disk.get(f"cancel {job[:40]}"):
                raise Cancelled
            cache.disk.put(f"progress {job[:40]}", (fraction, label), seconds=_KEPT_S)

    with watched(listen):
        yield
