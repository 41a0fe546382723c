"""A force in percent of the person's own maximum."""

import numpy as np

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.methods.stretches import present
from analysis.pipeline.envelope.normalization import Scale
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.sensors.checks import Fault, inspected, warn_of
from analysis.pipeline.sensors.kinds import is_force

UNIT = "% max"
NO_MAXIMUM = Wording(
    "force.no-maximum",
    "“{name}” never leaves zero in {subject}, so it has no maximum to be a percentage of.",
    fix={"force.unit": "recorded"},
)


@stage(on_disk=True)
def _extremes(run: Run, signal: Signal) -> tuple[float, float]:
    samples = present(signal.unmarked())
    return (float(samples.min()), float(samples.max())) if len(samples) else (np.nan, np.nan)


def _furthest(run: Run, signal: Signal) -> float:
    """Counted as the force's measures are: from the sensor's zero with its sign, or from rest."""
    extremes = np.array(_extremes(run, signal))
    if run.recipe.force.zero == "rest" and (rest := inspected(run, signal).rest):
        extremes = np.sign(rest.reach) * (extremes - rest.level)
    return float(np.nan_to_num(extremes[np.abs(extremes).argmax()]))


def _strongest(run: Run, signal: Signal) -> tuple[float, Signal]:
    """Over the whole of each of the person's recordings, the MVC among them."""
    trials = [trial for trial in run.whole_study.trials if trial.subject == signal.trial.subject]
    same = (own.get(signal.name) for _, own in run.each(trials, run.signals_of, "Reading"))
    peers = [each for each in same if each and each.unit == signal.unit and not each.dropped] or [signal.whole]
    return max(((_furthest(run, each), each) for each in peers), key=lambda found: abs(found[0]))


def force_scale(run: Run, signal: Signal) -> Scale:
    """What a sensor's values are multiplied by. Only a force changes."""
    if run.recipe.force.unit == "recorded" or not is_force(signal):
        return Scale(1, signal.unit)
    if (key := ("strongest", signal.trial.subject, signal.name, signal.unit)) not in run.memo:
        run.memo[key] = _strongest(run, signal)
    maximum, holder = run.memo[key]
    if not maximum:
        raise InputError(NO_MAXIMUM(name=signal.name, subject=signal.trial.subject))
    warn_of(run, holder, (Fault.SPIKES, Fault.SATURATED))
    run.describe("Each force is a percentage of its highest value in any of that subject's recordings.")
    return Scale(100 / maximum, UNIT)
