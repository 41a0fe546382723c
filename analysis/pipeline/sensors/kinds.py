"""Which channels are forces, and which are angles."""

import re
from collections.abc import Iterable

from analysis.methods.anatomy import words
from analysis.pipeline.run import Signal

_VERTICAL = re.compile(r"f(orce)?[\W\d_]*z", re.IGNORECASE)
_ALONG_AN_AXIS = re.compile(r"(?<![a-z])(f|m|force|moment)[\W\d_]*[xyz](?![a-z])|plate|grf", re.IGNORECASE)
_MADE_FROM_EMG = {"emg", "iemg", "rms", "arv", "integrated", "integral", "envelope", "rectified"}
_LIKE_FORCE = re.compile(r"grip|clench|dynam|\b(kg|lbs?|newtons?)\b", re.IGNORECASE)
_LIKE_ANGLE = re.compile(r"angle|gonio|\b(deg|degrees?|rad)\b|°", re.IGNORECASE)


def sensors(signals: Iterable[Signal]) -> list[Signal]:
    """The channels that are measured as they were recorded."""
    return [signal for signal in signals if signal.kind not in ("emg", "eeg") and not signal.dropped]


def is_made_from_emg(signal: Signal) -> bool:
    """A device's own RMS or integral of the EMG. It follows the EMG whatever the muscle does, so it is no force."""
    return not _MADE_FROM_EMG.isdisjoint(words(signal.name)) and not _LIKE_FORCE.search(signal.unit)


def is_force(signal: Signal) -> bool:
    is_like = signal.kind == "other" and _LIKE_FORCE.search(f"{signal.name} {signal.unit}")
    return signal.kind == "force" or bool(is_like and not is_made_from_emg(signal))


def is_angle(signal: Signal) -> bool:
    return bool(_LIKE_ANGLE.search(f"{signal.name} {signal.unit}")) and "/s" not in signal.unit


def is_of_plate(signal: Signal) -> bool:
    """A force or a moment along one axis, such as Fz1."""
    return bool(_ALONG_AN_AXIS.search(signal.name))


def forces(signals: Iterable[Signal]) -> list[Signal]:
    """A dynamometer in kg counts too. Of a force plate's channels, the vertical one leads."""
    own = sensors(signals)
    found = [each for each in own if each.kind == "force"] or [each for each in own if is_force(each)]
    return sorted(found, key=lambda each: not _VERTICAL.search(each.name))


def angles(signals: Iterable[Signal]) -> list[Signal]:
    return [each for each in sensors(signals) if is_angle(each)]


def leading(own: list[Signal]) -> Signal:
    """Of these sensors, the one that is measured unless the user names another."""
    return (forces(own) or angles(own) or own)[0]
