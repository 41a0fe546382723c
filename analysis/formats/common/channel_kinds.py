"""Gives each channel a kind, a side, a tidy unit and a name of its own, and keeps the reason."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.methods.anatomy import names_a_muscle, scalp_position, side_and_muscle, words
from analysis.methods.stretches import present
from analysis.model import Array, Channel

COUNTS = "ADC counts"
_VOLTAGES = {
    **dict.fromkeys(("v", "volt", "volts"), "V"),
    **dict.fromkeys(("mv", "millivolt", "millivolts"), "mV"),
    **dict.fromkeys(("uv", "μv", "microvolt", "microvolts"), "uV"),
}
VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}
_NEUTRAL_UNITS = {"", "adc counts", "counts", "adc", "a.u.", "au", "%", "%mvc", "% mvc", "bits", "lsb", "full scale"}
_FORCE_UNIT = re.compile(r"k?N|N[.·* -]?mm?|(?i:newtons?|kg[fs]?|kilograms?|lb[fs]?|pounds?|psi|kpa|kgf?/m\^?2)")
COMPANION = "it is computed from another EMG channel"
_COMPUTED = {"integrated", "integral", "iemg", "rms"}
_BY_NAME = (
    ("footswitch", r"foot ?sw|\bfsw?\b|\bfsr\b|baso|heel ?sw|foot ?contact|\bswitch\b"),
    (
        "other",
        r"\b(acc|accel\w*|gyro\w*|mag [xyz]|magnet\w*|imu|ecg|ekg|eog|eda|"
        r"gsr|trig|trigger|sync\w*|angle|gonio\w*|truth|groundtruth|stim\w*|sampl\w* (rate|freq\w*))\b",
    ),
    ("force", r"\b(force|moment|torque|dynamometer|load ?cell)\b|^[fm] ?\d? ?[xyz] ?\d?$"),
)
# These count only where the name says nothing of a muscle: `Tib pos` and `EMG activity` are EMG.
_PERHAPS_OTHER = (
    r"\b(mag|resp\w*|temp|temperature|marker\w*|event\w*|pressure|flow|battery|status|"
    r"digital|di|activity|label|class|xyz|pos|position|velocity)\b"
)
# These may also name the task during which EMG was recorded.
_PERHAPS_FORCE = r"\b((hand)?grip|clench|squeeze|dyn[ao]\w*|dinam\w*|load|strength|kraft|fuerza|forza|for[cç]a)\b"


def tidy_unit(unit: str) -> str:
    unit = unit.strip().strip("[]()").strip()
    return _VOLTAGES.get(unit.casefold(), "" if unit.casefold() in ("n/a", "none", "unknown", "*", "-") else unit)


def hold_length(signals: Sequence[Array]) -> float:
    """For about how many rows a logger repeats the values of a slower sensor; 0 if it does not."""
    if any(np.mean(np.abs(np.diff(values[:2000])) > 0) > 0.5 for values in signals):
        return 0
    jumps = np.abs(np.diff([values[:100_000] for values in signals]))
    runs = np.diff(np.flatnonzero((jumps > 0).any(axis=0)))
    if len(runs) < 50 or not 2 <= runs.mean() <= 30 or np.percentile(runs, 95) > 5 * runs.mean():
        return 0
    # A slow or faint signal also repeats itself, but then moves by its last digit.
    sizes = (row[row > 0] for row in jumps)
    return float(runs.mean()) if any(len(each) and each.mean() > 2 * each.min() for each in sizes) else 0


def _is_held_emg(samples: Array) -> bool:
    """It has many levels, and one says little of the next, unlike an angle's."""
    if not hold_length([samples]):
        return False
    fresh = samples[1:][np.diff(samples) != 0]
    return bool(len(np.unique(fresh)) > 8 and np.diff(fresh).std() > fresh.std())


def _by_signal(channel: Channel) -> tuple[str, str]:
    samples = present(channel.samples[:2_000_000])
    if len(samples) < 2 or not np.ptp(samples):
        return "other", "it never changes"
    steps = np.diff(samples)
    railed = np.mean(np.abs(samples - (samples.max() + samples.min()) / 2) > 0.49 * np.ptp(samples)) > 0.6
    if not railed and _is_held_emg(samples):
        return "emg", "it varies like EMG, with each sample held"
    if (np.mean(steps == 0) > 0.9 and np.mean(samples == 0) < 0.9) or len(np.unique(samples[:200_000])) <= 2:
        return "other", "it only steps between levels"
    if railed:
        return "other", "it swings from rail to rail, like a sync pulse or a loose input"
    if (steps > 0).all():
        return "other", "it only rises, like a clock"
    if channel.rate_hz < 100:
        return "other", "its rate is too low for EMG"
    # Most of a slow signal's change is a few jumps or a smooth trend; EMG changes at every sample.
    if np.abs(steps).mean() * (channel.rate_hz if channel.rate_hz > 0 else 1000) < 25 * samples.std():
        return "other", "it varies too slowly for EMG"
    return "emg", "it varies like EMG"


def _kind(channel: Channel, on_scalp: bool) -> tuple[str, str]:
    if channel.kind:
        return channel.kind, channel.reason or "the file says so"
    spaced = " ".join(words(channel.name))
    if _FORCE_UNIT.fullmatch(channel.unit) and not re.search(r"\b(blood|bp|air\w*|resp\w*|baro\w*)\b", spaced):
        return "force", f"its unit is {channel.unit}"
    if channel.unit.casefold() in ("deg", "degree", "degrees", "°", "rad"):  # `FX` is then a flexion, and no force
        return "other", f"its unit is {channel.unit}"
    for kind, pattern in _BY_NAME:
        if re.search(pattern, spaced) and (kind == "footswitch" or not re.search(r"emg( \d+)?$", spaced)):
            return kind, "its name"
    if channel.unit not in VOLTS and channel.unit.casefold() not in _NEUTRAL_UNITS:
        return "other", f"its unit is {channel.unit}"
    if "eeg" in spaced or (on_scalp and scalp_position(channel.name)):
        return "eeg", "its name"
    if "emg" in spaced or names_a_muscle(channel.name):
        return "emg", "its name"
    if re.search(_PERHAPS_FORCE, spaced) and _by_signal(channel)[0] != "emg":
        return "force", "its name"
    return ("other", "its name") if re.search(_PERHAPS_OTHER, spaced) else _by_signal(channel)


def _on_scalp(channels: tuple[Channel, ...]) -> bool:
    """C1, C2, C3 may be any three columns, and T10 beside L3 a vertebra. Cz settles it."""
    names = {channel.name.casefold() for channel in channels if scalp_position(channel.name)}
    numbered = any(re.fullmatch(r"[cfpt]0?1|l[1-5]|t1[12]", channel.name.casefold()) for channel in channels)
    return any("z" in name for name in names) or not numbered


def _muscle_words(name: str) -> set[str]:
    """Without what only says how it was processed, such as `RMS` or `(30 - 500 Hz)`."""
    return set(words(re.sub(r"\(.*Hz\)", "", name))) - _COMPUTED - {"emg", "raw"}


def _without_companions(channels: list[Channel], stated: list[bool]) -> tuple[Channel, ...]:
    """`Integrated EMG` or `Biceps RMS` beside the signal that it was computed from is no second muscle."""
    raw = [
        _muscle_words(each.name) for each in channels if each.kind == "emg" and _COMPUTED.isdisjoint(words(each.name))
    ]
    return tuple(
        replace(channel, kind="other", reason=COMPANION)
        if channel.kind == "emg"
        and not is_stated
        and _COMPUTED.intersection(words(channel.name))
        and any(_muscle_words(channel.name) <= source for source in raw)
        else channel
        for channel, is_stated in zip(channels, stated, strict=True)
    )


def described(channels: tuple[Channel, ...]) -> tuple[Channel, ...]:
    on_scalp = _on_scalp(channels)
    lowered = {channel.name.casefold() for channel in channels}
    taken: Counter[str] = Counter()
    result: list[Channel] = []
    for channel in channels:
        name = "".join(filter(str.isprintable, " ".join(channel.name.split())))[:120] or f"channel {len(result) + 1}"
        samples = channel.samples
        if np.isinf(samples).any():
            samples = np.where(np.isinf(samples), np.nan, samples)
        channel = replace(channel, name=name, samples=samples, unit=tidy_unit(channel.unit))
        kind, reason = _kind(channel, on_scalp)
        side = channel.side or side_and_muscle(name)[0]
        if not side and kind == "emg" and len(name) > 2 and name[0] in "LR":  # LXYZ beside RXYZ
            twin = ("r" if name[0] == "L" else "l") + name[1:].casefold()
            side = ("left" if name[0] == "L" else "right") if twin in lowered else ""
        while taken[name]:
            taken[channel.name] += 1
            name = f"{channel.name} ({taken[channel.name]})"
        taken[name] += 1
        result.append(replace(channel, name=name, kind=kind, reason=reason, side=side))
    return _without_companions(result, [bool(channel.kind) for channel in channels])
