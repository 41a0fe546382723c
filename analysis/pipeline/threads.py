"""Shares recordings out among the cores. SciPy's filters and NumPy release the interpreter's lock while they work."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from analysis.progress import Cancelled, checkpoint, track, watched

T = TypeVar("T")
R = TypeVar("R")
_MOST_THREADS = 4  # more only wait for the lock, and each holds a recording in memory
# A cached answer comes sooner, and threads would only get in its way. Two of these outlast Windows' tick of 15.6 ms.
_SLOW_S = 0.008
_sharing: ContextVar[bool] = ContextVar("sharing", default=False)


def thread_count() -> int:
    given = os.environ.get("MYOSCOPE_THREADS", "")
    return max(1, int(given)) if given.isdecimal() else min(os.cpu_count() or 1, _MOST_THREADS)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def without_blas_threads() -> AbstractContextManager[Any]:
    """They gain nothing on these sizes, and spin on the cores that the filters need."""
    return _libraries().limit(limits=1, user_api="blas")


def _on_threads(items: Sequence[T], work: Callable[[T], R], label: str, done: int) -> list[R]:
    stop, count = threading.Event(), thread_count()

    def stopping(*_: object) -> None:
        if stop.is_set():
            raise Cancelled

    def task(item: T) -> R:
        _sharing.set(True)
        with watched(stopping):
            return work(item)

    # Each thread starts far from the others, since neighbours would wait for the same subject's reference.
    stretch = -(-len(items) // count)
    # A reader that catches warnings is not safe on threads, and could leave the caller's switched off.
    with warnings.catch_warnings(), ThreadPoolExecutor(count) as pool:
        try:
            futures = {
                at: pool.submit(task, items[at]) for at in sorted(range(len(items)), key=lambda at: at % stretch)
            }
            for future in track(list(futures.values()), label, done):
                while not wait([future], 0.2).done:
                    checkpoint()
                future.result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    return [futures[at].result() for at in range(len(items))]


def parallel_map(items: Sequence[T], work: Callable[[T], R], label: str, *, alone: bool = False) -> list[R]:
    """Each item's result, in order. The caller works until two in a row prove slow; then all cores take the rest."""
    results: list[R] = []
    slow = 0  # one alone may only have opened the cache, or imported a library
    for item in track(items, label):
        start = time.thread_time()
        results.append(work(item))
        slow = slow + 1 if time.thread_time() - start > _SLOW_S else 0
        if slow >= 2 and len(items) - len(results) >= 4 and not (alone or _sharing.get()) and thread_count() > 1:
            break
    if len(results) < len(items):
        results += _on_threads(items[len(results) :], work, label, len(results))
    return results
