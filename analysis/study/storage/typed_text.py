"""Text that is typed in a browser is stored only over the text that its writer saw."""

from analysis import cache


class OutdatedTextError(Exception):
    """The stored text was changed elsewhere, so its writer must be asked."""

    def __init__(self, stored: str) -> None:
        self.stored = stored


def version_of(text: str) -> str:
    return cache.digest(text)


def replacing(stored: str, typed: str, seen: str | None) -> str:
    """`seen` is the version that was typed over. A text that holds all of the stored one loses nothing."""
    if seen not in (None, version_of(stored)) and stored not in typed:
        raise OutdatedTextError(stored)
    return typed
