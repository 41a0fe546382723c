"""Lets a caller watch and cancel long work, without the work knowing who listens."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

T = TypeVar("T")
Listener = Callable[[float, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_WHOLE = (0.0, 1.0, "Working")
_step: ContextVar[tuple[float, float, str]] = ContextVar("step", default=_WHOLE)  # its start, width and label


class Cancelled(Exception):
    """Raised by a listener to stop the work."""


@contextmanager
def watched(listener: Listener) -> Iterator[None]:
    tokens = _listener.set(listener), _step.set(_WHOLE)
    try:
        yield
    finally:
        _listener.reset(tokens[0])
        _step.reset(tokens[1])


def checkpoint() -> None:
    """A place where the work may be cancelled."""
    if listener := _listener.get():
        start, _, label = _step.get()
        listener(start, label)


def track(items: Sequence[T], label: str, before: int = 0) -> Iterator[T]:
    """Yield the items, reporting the fraction done, after `before` others. A nested loop shares its parent's step."""
    start, width, _ = outer = _step.get()
    share = width / max(before + len(items), 1)
    try:
        for done, item in enumerate(items, before):
            _step.set((start + done * share, share, label))
            checkpoint()
            yield item
    finally:
        _step.set(outer)


@contextmanager
def holding(lock: Lock) -> Iterator[None]:
    """Waiting for another's work can be cancelled too."""
    while not lock.acquire(timeout=0.2):
        checkpoint()
    try:
        yield
    finally:
        lock.release()


class _CancellableFile(io.FileIO):
    def readinto(self, buffer: Any) -> int | None:
        checkpoint()
        return super().readinto(buffer)


def reading(path: Path) -> io.BufferedReader:
    """The file's bytes, for a library that reads them a piece at a time, and so can be cancelled between two."""
    return io.BufferedReader(_CancellableFile(path))
