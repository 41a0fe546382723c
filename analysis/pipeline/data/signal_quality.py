"""The findings on every signal, with what only other recordings reveal: a file in another unit than it states."""

import numpy as np

from analysis.formats.common.channel_kinds import VOLTS
from analysis.messages import DATA_PAGE, Wording
from analysis.methods.quality import Finding, findings
from analysis.pipeline.envelope.normalization import common_scale, gain_of, roughness
from analysis.pipeline.run import Run, Signal, stage, unchanged
from analysis.pipeline.sensors.checks import inspected
from analysis.pipeline.sensors.kinds import is_angle, is_force, sensors

_APART = 200  # a wrong prefix is 1000 times; electrodes and tasks rarely differ by 100

# Each is the evidence of a finding, which the warning quotes.
TOO_LARGE = Wording(
    "size.too-large", "The signal is over {times} times larger than the same muscle in the other recordings."
)
TOO_SMALL = Wording(
    "size.too-small", "The signal is over {times} times smaller than the same muscle in the other recordings."
)
CHECK_UNIT = Wording("size.check-unit", "Check its unit on the Data page.", place=DATA_PAGE)
ODD_SIZE = Wording("size.odd", "{evidence} {remedy}")


@stage(on_disk=True, cut=unchanged)
def _findings(run: Run, signal: Signal, volts: float) -> tuple[Finding, ...]:
    return tuple(findings(signal.samples(), signal.rate_hz, volts, rectified=signal.channel().form == "envelope"))


def quality(run: Run, signal: Signal) -> tuple[Finding, ...]:
    return _findings(run, signal, VOLTS.get(signal.unit, 0) / gain_of(run, signal))


def odd_sizes(run: Run, signals: list[Signal]) -> dict[Signal, Finding]:
    """The signals that are out of all proportion to the same muscle in the other recordings."""
    muscles: dict[tuple[str, str], dict[Signal, float]] = {}
    quiet = run.varied(quiet=True)  # units that cannot be converted are only kept apart here
    for signal, (rough, scaled) in quiet.each(signals, lambda own: (roughness(run, own), common_scale(quiet, own))):
        if (size := rough * scaled.factor) > 0:
            muscles.setdefault((signal.name, scaled.unit), {})[signal] = size
    found = {}
    for sizes in (own for own in muscles.values() if max(own.values()) > _APART * min(own.values())):
        logs = np.log(list(sizes.values()))
        for at, signal in enumerate(sizes):
            if abs(apart := logs[at] - np.median(np.delete(logs, at))) > np.log(_APART):
                evidence = TOO_LARGE if apart > 0 else TOO_SMALL
                found[signal] = Finding("Odd size", evidence(times=_APART), CHECK_UNIT())
    return found


def warn_of_odd_sizes(run: Run, signals: list[Signal]) -> None:
    for signal, finding in odd_sizes(run, signals).items():
        run.warn(ODD_SIZE(evidence=finding.evidence, remedy=finding.remedy), about=signal)


def all_findings(run: Run) -> list[tuple[Signal, tuple[Finding, ...]]]:
    """Each signal's own findings, and those from its comparison with the others."""
    checked = run.each(run.signals(), lambda signal: quality(run, signal), "Checking")
    odd = odd_sizes(run, [signal for signal, _ in checked])
    return [(signal, (*found, odd[signal]) if signal in odd else found) for signal, found in checked]


def sensor_findings(run: Run) -> list[tuple[Signal, tuple[Finding, ...]]]:
    """Those of each force and angle."""
    signals = [
        signal
        for _, own in run.each(run.trials(), run.signals_of, "Reading")
        for signal in sensors(own.values())
        if (is_force(signal) or is_angle(signal)) and (not run.channels or signal.name in run.channels)
    ]
    return run.each(signals, lambda signal: inspected(run, signal).findings, "Checking") if signals else []
