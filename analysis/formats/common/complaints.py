"""What a library warns of while it reads a file."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_turn = threading.Lock()


@contextmanager
def complaints() -> Iterator[list[str]]:
    """The warnings of this thread alone. Python keeps one handler for all threads, so readers take turns."""
    said: list[str] = []
    reader = threading.get_ident()

    def note(message: object, *_: object, **__: object) -> None:
        if threading.get_ident() == reader:
            said.append(str(message))

    with _turn, warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = note
        yield said
