"""Samples that a script holds already: arrays by name, or an MNE `Raw`. Kinds are inferred as for a file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.formats import finished
from analysis.formats.common import limits
from analysis.formats.common.clocks import contradiction, is_time_name, rises_evenly
from analysis.formats.readers.mne_objects import recording_of_raw
from analysis.messages import Wording
from analysis.model import Array, Channel, Recording

NO_ARRAYS = Wording("arrays.none", 'Give each channel under its name, such as {{"biceps": samples}}.')
NOT_NUMBERS = Wording("arrays.not-numbers", "“{name}” holds something other than real numbers. Give only its samples.")
NOT_ONE_CHANNEL = Wording(
    "arrays.not-one-channel", "“{name}” is {shape}, which is several channels. Give each under a name of its own."
)
TOO_FEW = Wording("arrays.too-few", "“{name}” has {count} sample{count:plural}. Give all the samples of the channel.")
NOT_A_RATE = Wording("arrays.not-a-rate", "“{rate}” is not a sampling rate. Give samples per second, such as 2000.")
NOT_A_UNIT = Wording(
    "arrays.not-a-unit", 'Give the unit as text, such as "mV", or by name, such as {{"biceps": "mV"}}.'
)
UNIT_OF_NOTHING = Wording("arrays.unit-of-nothing", "There is a unit for “{name}”, but the channels are: {names:list}.")
NOT_RAW = Wording(
    "arrays.not-raw", "A {kind} is not a continuous recording of MNE. Give a Raw, or the path of its file."
)
_RAW_HAS = ("info", "ch_names", "n_times", "first_time", "annotations", "get_data", "get_channel_types")


def _samples(name: str, values: ArrayLike) -> Array:
    """A copy, so that the script may go on changing its own array. What is masked or None is a gap."""
    try:
        given: Any = np.ma.asarray(values)
        if given.dtype.kind not in "fiubO":
            raise TypeError
        samples = np.array(given.astype(float).filled(np.nan))
    except (TypeError, ValueError):
        raise InputError(NOT_NUMBERS(name=name)) from None
    if samples.size < 2:
        raise InputError(TOO_FEW(name=name, count=samples.size))
    if samples.size != max(samples.shape):
        raise InputError(NOT_ONE_CHANNEL(name=name, shape=" × ".join(map(str, samples.shape))))
    return samples.ravel()


def _units(unit: str | Mapping[str, str], names: list[str]) -> dict[str, str]:
    units = (
        {str(name): each for name, each in unit.items()} if isinstance(unit, Mapping) else dict.fromkeys(names, unit)
    )
    if not all(isinstance(each, str) for each in units.values()):
        raise InputError(NOT_A_UNIT())
    if unknown := [name for name in units if name not in names]:
        raise InputError(UNIT_OF_NOTHING(name=unknown[0], names=names))
    return units


def _clock_rates(channels: Sequence[Channel]) -> tuple[float, ...]:
    """What a column of times gives in seconds, milliseconds or microseconds."""
    clocks = [each.samples for each in channels if is_time_name(each.name) and rises_evenly(each.samples)]
    steps = [float(np.nanmedian(np.diff(times))) for times in clocks]
    return tuple(per_second / step for step in steps if step > 0 for per_second in (1, 1e3, 1e6))


def from_samples(arrays: Mapping[str, ArrayLike], rate_hz: float, unit: str | Mapping[str, str] = "") -> Recording:
    """`arrays` may also be a pandas DataFrame. `unit` is that of all channels, or of each by its name."""
    from analysis.formats.tables.headings import split_unit  # it loads pandas

    named = [(str(name), values) for name, values in arrays.items()] if hasattr(arrays, "items") else []
    if not named:
        raise InputError(NO_ARRAYS())
    if isinstance(rate_hz, bool) or not isinstance(rate_hz, Real):
        raise InputError(NOT_A_RATE(rate=str(rate_hz)[:40]))
    rate, units = limits.check_rate(float(rate_hz)), _units(unit, [name for name, _ in named])
    channels = tuple(
        Channel(name, _samples(name, values), rate, units.get(name) or split_unit(name)[1]) for name, values in named
    )
    recording = Recording(channels, clock_hz=_clock_rates(channels))
    return finished(replace(recording, notes=tuple(contradiction(recording, rate))))


def from_raw(raw: Any) -> Recording:
    """As the FIF file that it would be saved to."""
    if not all(hasattr(raw, name) for name in _RAW_HAS):
        raise InputError(NOT_RAW(kind=type(raw).__name__))
    return finished(recording_of_raw(raw))
