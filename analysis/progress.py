"""Lets a caller watch and cancel long work, without the work knowing who listens."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[float, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_span: ContextVar[tuple[float, float]] = ContextVar("span", default=(0.0, 1.0))


class Cancelled(Exception):
    """Raised by a listener to stop the work."""


@contextmanager
def watched(listener: Listener) -> Iterator[None]:
    tokens = _listener.set(listener), _span.set((0.0, 1.0))
    try:
        yield
    finally:
        _listener.reset(tokens[0])
        _span.reset(tokens[1])


def track(items: Sequence[T], label: str) -> Iterator[T]:
    """Yield the items, reporting the fraction done. A nested loop shares out its parent's step."""
    listener = _listener.get()
    if listener is None:
        yield from items
        return
    start, width = _span.get()
    for done, item in enumerate(items):
        step = width / len(items)
        listener(start + done * step, label)
        _span.set((start + done * step, step))
        yield item
    _span.set((start, width))
