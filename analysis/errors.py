"""Refusals. Each message names the cause and the remedy, in words for someone who does not program."""

from collections.abc import Mapping


class InputError(ValueError):
    """A file, a study or a setting cannot be used. `fix` holds settings that would help, if any do."""

    def __init__(self, message: str, *, fix: Mapping[str, object] | None = None) -> None:
        super().__init__(message)
        self.fix = dict(fix or {})


class LackingError(InputError):
    """The data is sound, but lacks what this analysis needs: gait cycles, an EEG channel, two conditions."""


class MissingRateError(InputError):
    """The file does not state its sampling rate."""
