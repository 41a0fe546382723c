"""The electromechanical delay: from the onset of a muscle's EMG to that of the force."""

import numpy as np

from analysis.messages import Wording
from analysis.methods import force, sensor_faults, stretches
from analysis.model import Array
from analysis.pipeline.run import Run, Signal, stage, unchanged
from analysis.pipeline.sensors import messages
from analysis.pipeline.sensors.checks import Fault, warn_of
from analysis.pipeline.sensors.kinds import forces, is_of_plate

_USUAL_MS = (10, 130)
_SLOWEST_UPDATE_S = 0.0125
_NOISY = 0.03  # of the rise

UNUSUAL_DELAY = Wording(
    "delay.unusual",
    "The force begins {delay_ms:.0f} ms after the EMG, and a muscle takes about 30 to 100 ms. One of them may be "
    "recorded late, the sensor may have slack, or another muscle may start this force.",
)
NOISY_ONSET = Wording(
    "delay.noisy-onset", "The force rises little above its noise, so its onset and the delay are uncertain."
)
NO_RISE = Wording(
    "delay.no-rise", "Where the force does not rise from a steady level as the EMG begins, there is no delay."
)


def force_of(run: Run, muscle: Signal) -> Signal | None:
    """That of the muscle's own side, in the whole recording. A force plate feels the body, and not one muscle."""
    found = [each for each in forces(run.signals_of(muscle.whole.trial).values()) if not is_of_plate(each)]
    found = [each for each in found if each.name != muscle.name]
    return min(found, key=lambda each: (each.side != muscle.side, bool(each.side)), default=None)


@stage(on_disk=True, cut=unchanged)
def _update_s(run: Run, signal: Signal) -> float:
    return sensor_faults.update_s(stretches.bridged(signal.samples())[0], signal.rate_hz)


@stage(on_disk=True)
def _onsets(run: Run, signal: Signal, times_s: tuple[float, ...]) -> Array:
    samples = signal.unmarked()
    return np.array([force.onset_near(samples, signal.rate_hz, each) for each in times_s]).reshape(-1, 2)


def delays_ms(run: Run, sensor: Signal, onsets_s: Array) -> Array:
    """For each onset of the EMG, on the whole recording's clock; NaN where there is none, or the force stays."""
    known, delays = np.isfinite(onsets_s), np.full(len(onsets_s), np.nan)
    begins_s, noise = _onsets(run, sensor, tuple(onsets_s[known].tolist())).T
    delays[known] = 1000 * (begins_s - onsets_s[known])
    run.describe(
        f"The electromechanical delay ran from the onset of the EMG to where “{sensor.name}” left its earlier level, "
        "by a least-squares fit to the foot of its rise."
    )
    warn_of(run, sensor, (Fault.FLAT, Fault.DROPOUTS, Fault.GAPS))
    if (every_s := _update_s(run, sensor)) > _SLOWEST_UPDATE_S:
        slow = messages.SLOW(every_ms=1000 * every_s)
        run.warn(messages.FINDING(evidence=slow, remedy=messages.SLOW_REMEDY()), about=sensor)
    if np.isnan(begins_s).any():
        run.inform(NO_RISE(), about=sensor)
    if len(found := stretches.present(delays)):
        if np.nanmedian(noise) > _NOISY:
            run.warn(NOISY_ONSET(), about=sensor)
        if not _USUAL_MS[0] <= np.median(found) <= _USUAL_MS[1]:
            run.warn(UNUSUAL_DELAY(delay_ms=np.median(found)), about=sensor)
    return delays
