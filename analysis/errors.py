"""Refusals. Each message names the cause and the remedy, in words for someone who does not program."""

from collections.abc import Mapping

from analysis.messages import as_message


class InputError(ValueError):
    """A file, a study or a setting cannot be used. `fix` holds settings that would help, if any do.

    >>> import analysis
    >>> try:
    ...     analysis.make_recipe("standard", {"envelope.cutoff": -1})
    ... except analysis.InputError as error:
    ...     print("refused")
    refused
    """

    def __init__(self, message: str, *, fix: Mapping[str, object] | None = None) -> None:
        own = as_message(message)
        self.message = own if fix is None else own.with_fix(fix)
        self.fix = self.message.fix
        super().__init__(self.message.worded(flags=True))


class LackingError(InputError):
    """The data is sound, but lacks what this analysis needs: gait cycles, an EEG channel, two conditions."""


class MissingRateError(InputError):
    """The file does not state its sampling rate."""
