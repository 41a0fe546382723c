"""Whether a force or an angle is any good, and where it rests."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from analysis.methods import force, sensor_faults, stretches
from analysis.methods.quality import Finding
from analysis.model import Array
from analysis.pipeline.run import Run, Signal, stage, unchanged
from analysis.pipeline.sensors import messages
from analysis.pipeline.sensors.kinds import is_angle, is_force, is_of_plate

NOTABLE = 0.05  # of the largest effort
_MOVES = 4  # times the noise; a sensor with a smaller range was idle, or caught only taps
_NOISY = 0.025  # of the range; its extremes are then about a tenth too wide
_SLOWEST_UPDATE_S = 0.021
_NOTABLE_GAPS = 0.02  # of the samples


class Fault:
    """The names of the findings."""

    OFFSET = "Offset"
    INVERTED = "Inverted"
    DRIFT = "Drift"
    SPIKES = "Spikes"
    SATURATED = "Saturated"
    SLOW = "Slow update"
    NOISY = "Noisy"
    DROPOUTS = "Dropouts"
    GAPS = "Gaps"
    WRAPS = "Wraps around"
    FLAT = "Flat"
    LEAKS = "High-passed"


@dataclass(frozen=True)
class Inspected:
    findings: tuple[Finding, ...] = ()
    rest: force.Rest | None = None  # of a force


def _amount(value: float, signal: Signal) -> str:
    return f"{float(f'{value:.3g}'):g} {signal.unit}".strip()


def _of_rest(signal: Signal, rest: force.Rest) -> Iterator[Finding]:
    if rest.reach < 0:
        yield Finding(Fault.INVERTED, messages.INVERTED(), messages.INVERTED_REMEDY())
    elif abs(rest.level) > NOTABLE * rest.reach:
        yield Finding(Fault.OFFSET, messages.OFFSET(level=_amount(rest.level, signal)), messages.OFFSET_REMEDY())
    if abs(rest.drift) > NOTABLE * abs(rest.reach):
        yield Finding(Fault.DRIFT, messages.DRIFT(change=_amount(rest.drift, signal)), messages.DRIFT_REMEDY())


def _of_course(signal: Signal, samples: Array, span: float, noise: float) -> Iterator[Finding]:
    rate = signal.rate_hz
    if len(still := sensor_faults.dropouts(samples, rate, span)):
        evidence = messages.DROPOUTS(seconds=np.diff(still).sum() / rate, first_s=still[0, 0] / rate)
        yield Finding(Fault.DROPOUTS, evidence, messages.GAPS_REMEDY())
    if is_angle(signal) and len(jumps := sensor_faults.wraps(samples)):
        yield Finding(Fault.WRAPS, messages.WRAPS(count=len(jumps), first_s=jumps[0] / rate), messages.WRAPS_REMEDY())
    elif len(jumps := sensor_faults.overflows(samples, rate)):
        yield Finding(Fault.WRAPS, messages.OVERFLOWS(first_s=jumps[0] / rate), messages.SATURATED_REMEDY())
    elif not is_of_plate(signal) and len(spikes := sensor_faults.spikes(samples, rate, span, noise)):
        evidence = messages.SPIKES(count=len(spikes), first_s=spikes[0] / rate)
        yield Finding(Fault.SPIKES, evidence, messages.SPIKES_REMEDY())
    if (every_s := sensor_faults.update_s(samples, rate)) > _SLOWEST_UPDATE_S:
        yield Finding(Fault.SLOW, messages.SLOW(every_ms=1000 * every_s), messages.SLOW_REMEDY())
    if noise > _NOISY * span and not is_of_plate(signal):
        yield Finding(Fault.NOISY, messages.NOISY(share=noise / span), messages.NOISY_REMEDY())


@stage(on_disk=True, cut=unchanged)
def _inspected(run: Run, signal: Signal, of_force: bool) -> Inspected:
    rate, found = signal.rate_hz, []
    if (missing := ~np.isfinite(signal.samples())).mean() > _NOTABLE_GAPS:
        evidence = messages.GAPS(seconds=missing.sum() / rate, first_s=missing.argmax() / rate)
        found.append(Finding(Fault.GAPS, evidence, messages.GAPS_REMEDY()))
    own = signal.unmarked()
    samples, (levels, noise) = stretches.bridged(own)[0], force.levels_of(own, rate)
    if len(levels) < 2:
        return Inspected(tuple(found))
    if not np.ptp(samples) and not is_of_plate(signal):
        found.append(Finding(Fault.FLAT, messages.FLAT(), messages.FLAT_REMEDY()))
    if (span := float(np.ptp(force.steadied(levels, 1, 3)))) <= _MOVES * noise:
        return Inspected(tuple(found))
    rest = force.rest_of(own, rate) if of_force else None
    if rest and not is_of_plate(signal):  # whose signs follow its axes, and which may carry a person throughout
        found += _of_rest(signal, rest)
    if of_force and not is_of_plate(signal) and (leak_s := sensor_faults.leak_s(levels, len(own) / rate / len(levels))):
        found.append(Finding(Fault.LEAKS, messages.LEAKS(seconds=leak_s), messages.LEAKS_REMEDY()))
    if cut_off := sensor_faults.saturated(samples, rate, rest.level if rest else None if of_force else levels[0]):
        evidence = messages.SATURATED(limit=_amount(cut_off[0], signal), seconds=cut_off[1])
        found.append(Finding(Fault.SATURATED, evidence, messages.SATURATED_REMEDY()))
    return Inspected((*found, *_of_course(signal, samples, span, noise)), rest)


def inspected(run: Run, signal: Signal) -> Inspected:
    """Of the whole recording. A channel that is neither a force nor an angle may do anything."""
    if not (is_force(signal) or is_angle(signal)) or not signal.whole.length or signal.trial.is_result:
        return Inspected()
    return _inspected(run, signal, is_force(signal))


def warn_of(run: Run, signal: Signal, faults: Collection[str]) -> None:
    """Of those among the `faults` that the signal has."""
    for each in inspected(run, signal).findings:
        if each.name in faults:
            run.warn(messages.FINDING(evidence=each.evidence, remedy=each.remedy), about=signal.whole)
