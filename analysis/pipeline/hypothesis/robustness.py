"""A comparison repeated at each unit of analysis, and under other reasonable settings."""

from contextlib import suppress
from itertools import product
from typing import Any

from analysis.errors import InputError, LackingError
from analysis.pipeline.compare.factors import panel_of
from analysis.pipeline.compare.measures import finer_units
from analysis.pipeline.hypothesis import significance
from analysis.pipeline.hypothesis.choice import caution
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.hypothesis.terms import factors_to_test, tested_signals
from analysis.pipeline.run import Run, Signal
from analysis.recipe import PARAMETERS
from analysis.recipe.measures import MEASURES

HIGH_PASSES = {"10 Hz": {"bandpass.low": 10}, "20 Hz": {"bandpass.low": 20}, "40 Hz": {"bandpass.low": 40}}
SMOOTHERS: dict[str, dict[str, object]] = {
    "3 Hz": {"envelope.method": "butterworth", "envelope.cutoff": 3},
    "10 Hz": {"envelope.method": "butterworth", "envelope.cutoff": 10},
    "100 ms RMS": {"envelope.method": "moving-rms", "envelope.window": 100},
}


def _first_factor(run: Run) -> str:
    """The variants run quietly, so the warnings and methods of the data itself are gathered here."""
    signals = tested_signals(run)
    with suppress(InputError):  # a variant may still have a result
        significance.values_of(run, signals, "trial")
    return run.recipe.test.factor or factors_to_test(run, signals)[0]


def _among(run: Run, factor: str) -> int:
    """How many muscles the whole study tests, so that one of them alone gets the same test."""
    signals = tested_signals(run.varied(channels=(), quiet=True))
    return len({panel_of(signal, factor) for signal in signals})


def by_unit(run: Run) -> list[Comparison]:
    """The first comparison in the run's scope, from the widest unit to pooling the narrowest."""
    factor = _first_factor(run)
    among = _among(run, factor)
    finer = finer_units(run.recipe.test.measure)
    variants = [
        ("subject", "within"),
        ("trial", "within"),
        *((unit, "within") for unit in finer[::-1]),
        *((unit, "pooled") for unit in [*finer[::-1], "trial"]),
    ]
    results: dict[tuple[str, str], Comparison] = {}
    refusal: InputError = LackingError("There is nothing to compare.")
    for unit, shuffle in variants:
        if (unit in finer and {each for each, _ in results} & set(finer) - {unit}) or (
            (unit, shuffle) == ("trial", "pooled") and len(results) > 2
        ):
            continue
        try:
            result = significance.comparisons(
                run.varied({"test.factor": factor, "test.unit": unit, "test.shuffle": shuffle}, quiet=True), among
            )[0]
            results.setdefault((unit, result.design.scheme), result)
        except InputError as error:
            refusal = error
    if not results:
        raise refusal
    run.describe(
        f"The test was repeated with each unit: {', '.join(f'{unit} ({scheme})' for unit, scheme in results)}."
    )
    return list(results.values())


def robustness_rows(run: Run) -> list[dict[str, Any]]:
    """The first comparison in the run's scope under every combination of high-pass, smoother and reference."""
    factor = _first_factor(run)
    among = _among(run, factor)
    references = ["none", "subject-max", "subject-mean", *["mvc"] * any(trial.is_mvc for trial in run.study.trials)]

    run.describe(
        f"The test was repeated for every combination of high-pass ({', '.join(HIGH_PASSES)}), smoother "
        f"({'; '.join(SMOOTHERS)}) and reference ({', '.join(references)})."
    )

    variants = {
        (high_pass, smoother, reference): run.varied(
            {**HIGH_PASSES[high_pass], **SMOOTHERS[smoother], "normalization.method": reference, "test.factor": factor},
            quiet=True,
        )
        for high_pass, smoother, reference in product(HIGH_PASSES, SMOOTHERS, references)
    }

    def measure_every_way(signal: Signal) -> None:
        for variant in variants.values():
            with suppress(InputError):  # its own row says why
                significance.values_of(variant, [signal], "trial")

    # Otherwise each variant would read and filter every recording again.
    if run.is_large and not MEASURES[run.recipe.test.measure].of_all_muscles:
        run.each(tested_signals(run), measure_every_way, "Trying other settings")

    def row(variant: tuple[str, str, str]) -> dict[str, Any]:
        high_pass, smoother, reference = variant
        result = significance.comparisons(variants[variant], among)[0]
        caution(run, result.design, result.smallest_p)
        found = result.row()
        kept = ("channel", "factor", "levels", "unit", "n", "effect", "effect_size", "effect_low", "effect_high", "p")
        return {
            "high_pass": high_pass,
            "smoother": smoother,
            "reference": reference,
            **{key: found[key] for key in kept},
        }

    rows = [found for _, found in run.each(list(variants), row, "Trying other settings")]
    most = max(each["n"] for each in rows)
    if fewer := [each for each in rows if each["n"] < most]:
        named = dict.fromkeys(PARAMETERS["normalization.method"].show(each["reference"]) for each in fewer)
        run.warn(
            f"Some analyses (reference: {', '.join(named)}) have only {min(each['n'] for each in fewer)} of the {most} "
            f"{rows[0]['unit']}s. Their p may differ for that reason alone."
        )
    return rows
