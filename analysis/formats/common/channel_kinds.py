"""Gives each channel a kind, a side, a tidy unit and a name of its own, and keeps the reason."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.methods.anatomy import names_a_muscle, scalp_position, side_and_muscle, words
from analysis.methods.stretches import present
from analysis.model import Array, Channel

COUNTS = "ADC counts"
_LONGEST_NAME = 120
# µ as other code pages show it, or as what is left of it.
_MICRO = r"u|μ|micro|mikro|мк|[âвãƒ‚¬]+μ|¥ì|£g|î1⁄4|¦ì|ƒê|æ|オ|碌|渭|\ufffd+|\?|ï¿1⁄2"
_VOLTAGE = re.compile(rf"(?:(?P<m>m|mill?i|м)|(?P<u>{_MICRO}))?[ -]?(?:v|volts?|voltios?|в)")
VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}
_NEUTRAL_UNITS = {"", "adc counts", "counts", "adc", "a.u.", "au", "%", "%mvc", "% mvc", "bits", "lsb", "full scale"}
_FORCE_UNIT = re.compile(r"k?N|N[.·* -]?mm?|(?i:newtons?|kg[fs]?|kilograms?|lb[fs]?|pounds?|psi|kpa|kgf?/m\^?2)")
COMPANION = "it is computed from another EMG channel"
_AXIS = "it is one of three axes, as of an accelerometer"
_LABEL = "it holds labels or a setting"
SLOWER = "it is a slower sensor's, by its length"
_SAWTOOTH = "it counts up and starts again, like a packet number"
FORMERLY_EMG = {COMPANION, _AXIS, _LABEL, _SAWTOOTH}  # the first readers took these for EMG
_TOO_SLOW, _LOW_RATE, _LIKE_EMG = "it varies too slowly for EMG", "its rate is too low for EMG", "it varies like EMG"
_STEPS = "it only steps between levels"
_RAILED = "it swings from rail to rail, like a sync pulse or a loose input"
_LABEL_NAME = (
    r"\b(labels?|class(es)?|gestures?|target|subject|trial|rep(etition)?s?|id|state|status|flag|mode|gain|"
    r"thresh\w*|predict\w*)\b"
)
_MOTION_NAME = r"\b(roll|pitch|yaw|quat\w*|orientation|euler|servo|pwm|rssi)\b"
_SENSOR_NAME = r"\b(myo ?ware|muscle|m[uú]sculo|muskel|otot)\b"
_NO_ENVELOPE = r"\b(knee|hip|ankle|elbow|wrist|joint|dist\w*|speed|height|weight|humid\w*|bpm|pulse|heart|light)\b"
_COMPUTED = {"integrated", "integral", "iemg", "rms"}
_PLATE = r"^(fp|pf|(force ?)?plate|platform|amti|kistler|bertec) ?\d* ?"  # before a component, as in `FP1_FX`
_BY_NAME = (
    ("footswitch", r"foot ?sw|\bfsw?\b|\bfsr\b|baso|heel ?sw|foot ?contact|\bswitch\b"),
    (
        "other",
        r"\b(acc|accel\w*|gyro\w*|mag [xyz]|magnet\w*|imu|ecg|ekg|eog|eda|"
        r"gsr|trig|trigger|sync\w*|angle|gonio\w*|truth|groundtruth|stim\w*|sampl\w* (rate|freq\w*))\b",
    ),
    ("force", r"\b(force|moment|torque|dynamometer|load ?cell)\b|\b(v ?)?grf\b"),
)
_OF_PLATES = (
    ("force", rf"^[fm] ?\d? ?[xyz] ?\d?$|{_PLATE}[fm] ?[xyz]( \d+)?$|^[fm] ?[xyz] (fp|plate) ?\d*$"),
    ("other", rf"{_PLATE}(c ?o ?p|[cp]) ?[xyz]$|^c ?o ?p( ?[xy])?( \d+)?$"),  # the centre of pressure
)
# These count only where the name says nothing of a muscle: `Tib pos` and `EMG activity` are EMG.
_PERHAPS_OTHER = (
    r"\b(mag|resp\w*|temp|temperature|marker\w*|event\w*|pressure|flow|battery|status|"
    r"digital|di|activity|label|class|xyz|pos|position|velocity|hammer(?! ?curl))\b"
)
# These may also name the task during which EMG was recorded.
_PERHAPS_FORCE = r"\b((hand)?grip|clench|squeeze|dyn[ao]\w*|dinam\w*|load|strength|kraft|fuerza|forza|for[cç]a)\b"


def tidy_unit(unit: str) -> str:
    unit = unit.strip().strip("[]()").strip()
    if match := _VOLTAGE.fullmatch(unicodedata.normalize("NFKC", unit).casefold()):
        return "mV" if match["m"] else "uV" if match["u"] else "V"
    return "" if re.fullmatch(r"n/a|none|unknown|no[ _]units?|\*|--?", unit.casefold()) else unit


def is_smooth(samples: Array) -> bool:
    """One sample says much of the next, unlike raw EMG's."""
    samples = present(samples[:200_000])
    return len(samples) > 2 and bool(np.diff(samples).std() <= 0.5 * samples.std())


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
        return "other", _STEPS
    if railed:
        return "other", _RAILED
    if (steps > 0).all():
        return "other", "it only rises, like a clock"
    if channel.rate_hz < 100:
        return "other", _LOW_RATE
    # Most of a slow signal's change is a few jumps or a smooth trend; EMG changes at every sample.
    if np.abs(steps).mean() * (channel.rate_hz if channel.rate_hz > 0 else 1000) < 25 * samples.std():
        return "other", _TOO_SLOW
    return "emg", _LIKE_EMG


def _kind(channel: Channel, electrodes: set[str]) -> tuple[str, str]:
    if channel.kind:
        return channel.kind, channel.reason or "the file says so"
    spaced = " ".join(words(channel.name))
    if _FORCE_UNIT.fullmatch(channel.unit) and not re.search(r"\b(blood|bp|air\w*|resp\w*|baro\w*)\b", spaced):
        return "force", f"its unit is {channel.unit}"
    if channel.unit.casefold() in ("deg", "degree", "degrees", "°", "rad"):  # `FX` is then a flexion, and no force
        return "other", f"its unit is {channel.unit}"
    for kind, pattern in _BY_NAME if channel.name in electrodes else (*_BY_NAME, *_OF_PLATES):
        if re.search(pattern, spaced) and (kind == "footswitch" or not re.search(r"emg( \d+)?$", spaced)):
            return kind, "its name"
    if channel.unit not in VOLTS and channel.unit.casefold() not in _NEUTRAL_UNITS:
        return "other", f"its unit is {channel.unit}"
    if "eeg" in spaced or channel.name in electrodes:
        return "eeg", "its name"
    if "emg" in spaced or names_a_muscle(channel.name):
        return "emg", "its name"
    if re.search(_PERHAPS_FORCE, spaced) and _by_signal(channel)[0] != "emg":
        return "force", "its name"
    return ("other", "its name") if re.search(_PERHAPS_OTHER, spaced) else _by_signal(channel)


def _is_axis(name: str, names: set[str]) -> bool:
    """Its name differs from two others only in x, y and z."""
    return any(
        all(f"{name[:at]}{axis}{name[at + 1 :]}" in names for axis in "xyz")
        for at, letter in enumerate(name)
        if letter in "xyz"
    )


def _holds_labels(channel: Channel, named: bool) -> bool:
    """A few values that each last. A muscle's dead channel stays EMG, so that the user is told of it."""
    if not named and (channel.reason == "its name" or np.nansum(channel.samples[:2000] % 1)):
        return False
    samples = present(channel.samples[:2_000_000])
    if len(samples) < 2 or np.mean(np.diff(samples) != 0) > (0.5 if named else 0.01):
        return False
    return len(np.unique(samples)) <= 64 and (named or not (samples % 1).any())


def _is_sawtooth(samples: Array) -> bool:
    """A counter that wraps, or a clock that restarts with each buffer."""
    steps = np.diff(present(samples[:20_000]))
    usual = np.median(steps) if len(steps) > 30 else 0
    return bool(usual > 0 and np.mean(np.abs(steps - usual) < 0.02 * usual) > 0.9 and steps.min() < -5 * usual)


def _second_look(channel: Channel, names: set[str]) -> str:
    """Why a channel that passes for EMG is none; empty if it is."""
    spaced = " ".join(words(channel.name))
    by_name = channel.reason == "its name"
    if _is_axis(channel.name.casefold(), names) or (not by_name and re.search(_MOTION_NAME, spaced)):
        return _AXIS
    if not by_name and _is_sawtooth(channel.samples):
        return _SAWTOOTH
    return _LABEL if _holds_labels(channel, bool(re.search(_LABEL_NAME, spaced))) else ""


def _is_one_sided(samples: Array) -> bool:
    """Positive, but for an offset or a filter's undershoot."""
    return bool(np.minimum(samples, 0).sum() >= -0.05 * samples.sum())


def _ramps(samples: Array) -> bool:
    """An envelope that saturates takes its time from rest to the top, unlike a pulse."""
    return bool(np.mean(np.abs(samples - (samples.max() + samples.min()) / 2) < 0.4 * np.ptp(samples)) > 0.05)


def _may_be_envelope(channel: Channel, names: set[str]) -> bool:
    """A sensor's own envelope is slow and one-sided. EMG that is only sampled slowly stays rough."""
    if channel.reason not in (_TOO_SLOW, _LOW_RATE, _STEPS, _RAILED) or _second_look(channel, names):
        return False
    samples, spaced = present(channel.samples[:2_000_000]), " ".join(words(channel.name))
    steps = np.diff(samples)
    return (
        not re.search(f"{_NO_ENVELOPE}|{_LABEL_NAME}", spaced)
        and len(np.unique(samples)) > (32 if channel.reason in (_STEPS, _RAILED) else 4)
        and (channel.reason != _RAILED or _ramps(samples))
        and min((steps > 0).sum(), (steps < 0).sum()) > 0.1 * np.count_nonzero(steps)
        and (_is_one_sided(samples) or (channel.reason == _LOW_RATE and not is_smooth(samples)))
    )


def _with_envelopes(channels: list[Channel], names: set[str]) -> list[Channel]:
    """Beside raw EMG a slow channel is likely something else. Without any, it is what was recorded of the muscle."""
    alone = all(
        each.reason == _LIKE_EMG and is_smooth(each.samples) and _is_one_sided(present(each.samples))
        for each in channels
        if each.kind == "emg"
    ) and not any(each.kind == "eeg" for each in channels)
    return [
        replace(channel, kind="emg", reason="it varies like the output of a muscle sensor")
        if (alone or re.search(_SENSOR_NAME, " ".join(words(channel.name)))) and _may_be_envelope(channel, names)
        else channel
        for channel in channels
    ]


def _scalp_electrodes(channels: Sequence[Channel]) -> set[str]:
    """C1, C2, C3 may be any three columns, and T10 beside L3 a vertebra. Cz settles it.

    Fz and FP1_FZ are forces beside Fx, or where no other name is that of an electrode.
    """
    lowered = {channel.name.casefold() for channel in channels}
    names = {channel.name for channel in channels if scalp_position(channel.name)}
    components = {name for name in names if any(re.search(pattern, " ".join(words(name))) for _, pattern in _OF_PLATES)}
    if names == components:
        return set()
    names -= {name for name in components if "z" not in name.casefold() or name.casefold().replace("z", "x") in lowered}
    numbered = any(re.fullmatch(r"[cfpt]0?1|l[1-5]|t1[12]", name) for name in lowered)
    return names if any("z" in name.casefold() for name in names) or not numbered else set()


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


def _tidied(channel: Channel, number: int) -> Channel:
    name = "".join(filter(str.isprintable, " ".join(channel.name.split())))[:_LONGEST_NAME] or f"channel {number}"
    infinite = np.isinf(channel.samples)
    samples = np.where(infinite, np.nan, channel.samples) if infinite.any() else channel.samples
    return replace(channel, name=name, samples=samples, unit=tidy_unit(channel.unit))


def _checked_kind(channel: Channel, electrodes: set[str], names: set[str]) -> tuple[str, str]:
    """What only passes for EMG gets a second look."""
    kind, reason = _kind(channel, electrodes)
    if kind == "emg" and not channel.kind:
        if channel.reason == SLOWER and reason != "its name":
            return "other", SLOWER
        if doubt := _second_look(replace(channel, reason=reason), names):
            return "other", doubt
    elif channel.reason == SLOWER and reason in (_TOO_SLOW, _STEPS, _LOW_RATE):
        return kind, SLOWER
    return kind, reason


def _side(channel: Channel, kind: str, names: set[str]) -> str:
    """A first letter is a side only beside its twin, as in LXYZ and RXYZ."""
    name = channel.name
    if side := channel.side or side_and_muscle(name)[0]:
        return side
    if kind != "emg" or len(name) <= 2 or name[0] not in "LR":
        return ""
    side, twin = ("left", "r") if name[0] == "L" else ("right", "l")
    return side if twin + name[1:].casefold() in names else ""


def infer_kinds(channels: tuple[Channel, ...]) -> tuple[Channel, ...]:
    tidy = [_tidied(channel, number) for number, channel in enumerate(channels, 1)]
    electrodes, lowered = _scalp_electrodes(tidy), {channel.name.casefold() for channel in channels}
    taken: Counter[str] = Counter()
    result: list[Channel] = []
    for channel in tidy:
        kind, reason = _checked_kind(channel, electrodes, lowered)
        name = channel.name
        while taken[name]:
            taken[channel.name] += 1
            name = f"{channel.name} ({taken[channel.name]})"
        taken[name] += 1
        result.append(replace(channel, name=name, kind=kind, reason=reason, side=_side(channel, kind, lowered)))
    return _without_companions(_with_envelopes(result, lowered), [bool(channel.kind) for channel in channels])
