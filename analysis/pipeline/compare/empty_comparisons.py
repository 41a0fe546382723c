"""Warns where a difference between levels, or its absence, would say nothing of the muscles."""

from collections.abc import Sequence

import numpy as np

from analysis.pipeline.compare.factors import WITHIN_RECORDING, is_between
from analysis.pipeline.envelope.amplitude import active_share
from analysis.pipeline.run import Run, Signal
from analysis.recipe.measures import MEASURES

_UNEQUAL_REST = 1.25  # between two levels' shares of activity; it makes their RMS differ by 12 %


def _of_reference(run: Run, signals: Sequence[Signal], factor: str) -> None:
    method, people = run.recipe.normalization.method, is_between(signals, factor)
    has_mvc = any(trial.is_mvc for trial in run.study.trials)
    fix = {"normalization.method": "mvc"} if has_mvc else {}
    remedy = "Normalize to the MVC." if has_mvc else "Record an MVC to normalize to, or compare timing or frequency."
    whose = "person" if people else {"side": "side", "channel": "muscle"}.get(factor, "")
    if method == "trial-peak":
        run.warn(
            "Each trial is scaled to its own peak, which erases the differences in size between trials.",
            {"normalization.method": "mvc" if has_mvc else "none" if whose else "subject-max"},
        )
    elif method.startswith("subject") and whose:
        reference = "maximum" if method == "subject-max" else "mean"
        run.warn(
            f"Each {whose} is scaled to {'their' if people else 'its'} own {reference}, which erases the very "
            f"difference that is compared. {remedy}",
            fix,
        )
    elif method == "none" and people:
        run.warn(
            "These are different people, and their raw amplitudes differ severalfold with skin, fat and electrodes "
            f"alone. {remedy}",
            fix,
        )
    elif method == "none" and factor in WITHIN_RECORDING:
        run.inform(f"Each {whose} has its own electrodes, which change the raw amplitude too. {remedy}", fix)


def _of_rest(run: Run, signals: Sequence[Signal], factor: str) -> None:
    shares: dict[str, list[float]] = {}
    for signal, share in run.varied(quiet=True).each(signals, lambda signal: active_share(run, signal)):
        shares.setdefault(signal.level(factor), []).append(share)
    means = {level: float(np.mean(own)) for level, own in shares.items()}
    least, most = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    if means[most] > _UNEQUAL_REST * means[least]:
        run.warn(
            f"Rest fills {100 - 100 * means[least]:.0f} % of “{least}” and {100 - 100 * means[most]:.0f} % of "
            f"“{most}”. That alone makes their mean amplitudes differ.",
            {"test.during": "activity"},
        )


def warn_of_empty_comparison(run: Run, signals: Sequence[Signal], measure: str, factor: str, unit: str = "") -> None:
    """For the signals whose `measure` is compared between the levels of `factor`."""
    signals = [signal for signal in signals if signal.level(factor)]
    if not MEASURES[measure].is_amplitude or len({s.level(factor) for s in signals}) < 2:
        return
    if not MEASURES[measure].of_sweeps:
        _of_reference(run, signals, factor)
    whole = run.recipe.test.during == "whole" and unit not in ("activation", "cycle")
    if MEASURES[measure].mean_power and whole and factor not in WITHIN_RECORDING:
        _of_rest(run, signals, factor)
