"""The sampling rate that a header states, among the other rates that it may mention."""

import re

import numpy as np

OTHER_RATES = re.compile(
    r"baud|heart|pulse|frame|video|camera|force|plate|marker|kinem|mocap|imu|acc|pedal|cadence|stim|rest|refresh|bit|flow|"
    r"resp|cut|line|mains|notch|filter|pass|band",
    re.IGNORECASE,
)
_VALUE = r"(?P<value>\d+(?: \d{3})*(?:[.,]\d+)*(?:e[+-]?\d+)?)"
_SEPARATOR = r"[\s\"':=,;|]*"
_ALONE = r"(?:^|(?<=[#%\t,;\"]))\s*(?:(?:emg|analog|data|acquisition)[ _])?"  # a vague word counts only as a whole key
_STATEMENTS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:(?<![a-z])(?:sampl\w*[ _]*(?:rate|freq\w*)|srate|fs|sfreq|abtastrate|échantillonnage)|"
        rf"{_ALONE}(?:rate|frequen\w+))"
        rf"(?:[ _]*[(\[]?(?P<before>k?hz)[)\]]?)?{_SEPARATOR}{_VALUE}\s*(?P<unit>khz|ks/s|ksps)?",
        rf"(?:sampled|recorded|acquired) at {_VALUE} ?(?P<unit>k?hz)",
        rf"(?:sampl\w* (?:period|time|interval)|{_ALONE}(?:interval|dt|delta[ _]?[tx]))"
        rf"{_SEPARATOR}{_VALUE}\s*(?P<unit>ms|s)\b",
        rf"{_VALUE} (?P<unit>ms)ec/sample",
    )
]


def _hertz(match: re.Match[str]) -> float:
    text, unit = match["value"], (match["unit"] or match.groupdict().get("before") or "hz").casefold()
    if unit == "hz" and re.fullmatch(r"[1-9]\d?[.,]\d00", text):  # two thousand as often as two: ask instead
        return np.nan
    whole, _, fraction = text.replace(" ", "").replace(",", ".").rpartition(".")  # the last mark is the decimal one
    value = float(f"{whole.replace('.', '')}.{fraction}" if whole else fraction) or np.nan
    return float(f"{ {'ms': 1000 / value, 's': 1 / value, 'hz': value}.get(unit, 1000 * value):.10g}")


def stated_rate(lines: list[str]) -> float:
    """NaN when there is none, or when several disagree and none is named as the EMG's."""
    found: dict[bool, list[float]] = {True: [], False: []}
    for line in lines:
        for match in (match for pattern in _STATEMENTS for match in pattern.finditer(line)):
            label = " ".join(re.split(r"[:=,;.\t\"]", line[: match.start()])[-1].split()[-2:]) + " " + match[0]
            if not OTHER_RATES.search(label) and _hertz(match) > 0:
                found["emg" in label.casefold()].append(_hertz(match))
    rates = found[True] or found[False]
    return rates[0] if rates and np.ptp(rates) < 0.01 * rates[0] else np.nan
