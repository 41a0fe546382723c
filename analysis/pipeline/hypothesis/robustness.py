"""A muscle's leading comparison, repeated at each unit of analysis and under other reasonable settings."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

from analysis.errors import InputError, LackingError
from analysis.pipeline.compare.factors import WITHIN_RECORDING
from analysis.pipeline.compare.measures import finer_units, observe
from analysis.pipeline.hypothesis import findings, messages, scope, significance
from analysis.pipeline.hypothesis.choice import caution
from analysis.pipeline.hypothesis.comparison import Comparison
from analysis.pipeline.run import Run, Signal
from analysis.recipe import PARAMETERS
from analysis.recipe.measures import MEASURES

HIGH_PASSES = {"10 Hz": {"bandpass.low": 10}, "20 Hz": {"bandpass.low": 20}, "40 Hz": {"bandpass.low": 40}}
SMOOTHERS: dict[str, dict[str, object]] = {
    "3 Hz": {"envelope.method": "butterworth", "envelope.cutoff": 3},
    "10 Hz": {"envelope.method": "butterworth", "envelope.cutoff": 10},
    "100 ms RMS": {"envelope.method": "moving-rms", "envelope.window": 100},
}


@dataclass(frozen=True)
class Repeat:
    """The leading comparison under other settings."""

    result: Comparison
    lead: Comparison

    @property
    def p_quoted(self) -> float:
        """It allows for the study's other tests as they stand, so under the user's own settings it is the lead's."""
        return self.lead.family.adjusted(self.result.p)

    def row(self) -> dict[str, Any]:
        return {**self.result.row(), "p_quoted": self.p_quoted, "tests_allowed_for": self.lead.family.size}


def _lead(run: Run) -> tuple[Run, Comparison]:
    """The first muscle's leading comparison, and the run with every channel that takes part in it.

    The variants run quietly, so the warnings and methods of the data itself are gathered here.
    """
    lead = findings.in_scope(run.varied(quiet=True))[0][0]
    if run.channels and not MEASURES[lead.measure].of_all_muscles:
        run = run.varied(channels=list(dict.fromkeys([*run.channels, *(each.signal.name for each in lead.observed)])))
    observe(run, scope.tested_signals(run), lead.measure)
    significance.warn_of_hidden_interactions(run, [lead])
    if lead.design.confounders:
        factors = messages.listed(sorted(map(messages.spoken, (lead.design.factor, *lead.design.confounders))))
        raise LackingError(messages.CONFOUNDED(factors=factors))
    return run, lead


def _repeated(run: Run, lead: Comparison) -> Repeat:
    term, signals = lead.design.term, scope.tested_signals(run)
    across = [factor for factor in scope.factors_to_test(run, signals) if factor in WITHIN_RECORDING]
    factors = list(dict.fromkeys([*(term.factors[:1] if term.references else term.factors), *across]))
    planned = significance.planned_for(run, signals, factors, term.name)
    for result in significance.tested(run, planned, among=len(lead.family.p)):
        if result.channel == lead.channel:
            return Repeat(result, lead)
    raise LackingError(messages.NOT_REPEATABLE(term=messages.spoken(term.name), channel=lead.channel))


def by_unit(run: Run) -> list[Repeat]:
    """From the widest unit to pooling the narrowest."""
    run, lead = _lead(run)
    repeats: dict[tuple[str, str], Repeat] = {}

    def add(unit: str, shuffle: str) -> bool:
        try:
            repeat = _repeated(run.varied({"test.unit": unit, "test.shuffle": shuffle}, quiet=True), lead)
        except InputError:
            return False
        repeats.setdefault((unit, repeat.result.design.scheme_in_words), repeat)
        return True

    add("subject", "within")
    add("trial", "within")
    for unit in finer_units(lead.measure)[::-1]:
        if add(unit, "within"):
            add(unit, "pooled")
            break
    if len(repeats) <= 2:
        add("trial", "pooled")
    if not repeats:
        raise LackingError(messages.NOT_REPEATABLE(term=messages.spoken(lead.design.factor), channel=lead.channel))
    run.describe(
        f"The test was repeated with each unit: {', '.join(f'{unit} ({scheme})' for unit, scheme in repeats)}."
    )
    return list(repeats.values())


@dataclass(frozen=True)
class Variant:
    high_pass: str
    smoother: str
    reference: str
    repeat: Repeat

    def row(self) -> dict[str, Any]:
        result = self.repeat.result
        design, effect = result.design, result.effect
        return {
            "high_pass": self.high_pass,
            "smoother": self.smoother,
            "reference": self.reference,
            "channel": result.channel,
            "factor": design.factor,
            "levels": design.compared,
            "unit": design.unit,
            "n": design.n,
            "effect": effect.name,
            "effect_size": effect.size,
            "effect_low": effect.size_low,
            "effect_high": effect.size_high,
            "p": result.p,
            "p_quoted": self.repeat.p_quoted,
            "tests_allowed_for": self.repeat.lead.family.size,
        }


def _warn_of_fewer(run: Run, found: list[Variant]) -> None:
    counts = [each.repeat.result.design.n for each in found]
    if fewer := [each.reference for each, count in zip(found, counts, strict=True) if count < max(counts)]:
        names = [PARAMETERS["normalization.method"].show(reference) for reference in dict.fromkeys(fewer)]
        unit = found[0].repeat.result.design.unit
        run.warn(messages.FEWER_IN_VARIANTS(references=names, fewest=min(counts), most=max(counts), unit=unit))


def variants(run: Run) -> list[Variant]:
    """Under every combination of high-pass, smoother and reference."""
    run, lead = _lead(run)
    references = ["none", "subject-max", "subject-mean"]
    if any(trial.is_mvc for trial in run.study.trials):
        references.append("mvc")
    run.describe(
        f"The test was repeated for every combination of high-pass ({', '.join(HIGH_PASSES)}), smoother "
        f"({'; '.join(SMOOTHERS)}) and reference ({', '.join(references)})."
    )
    runs = {
        (high_pass, smoother, reference): run.varied(
            {**HIGH_PASSES[high_pass], **SMOOTHERS[smoother], "normalization.method": reference}, quiet=True
        )
        for high_pass, smoother, reference in product(HIGH_PASSES, SMOOTHERS, references)
    }

    def measure_every_way(signal: Signal) -> None:
        for other in runs.values():
            with suppress(InputError):  # its own row says why
                observe(other, [signal], lead.measure)

    # Otherwise each variant would read and filter every recording again.
    if run.is_large and not MEASURES[lead.measure].of_all_muscles:
        run.each(scope.tested_signals(run), measure_every_way, "Trying other settings")

    def variant(choices: tuple[str, str, str]) -> Variant:
        repeat = _repeated(runs[choices], lead)
        caution(run, repeat.result.design, repeat.result.choice, repeat.result.smallest_p)
        return Variant(*choices, repeat)

    found = [each for _, each in run.each(list(runs), variant, "Trying other settings")]
    _warn_of_fewer(run, found)
    return found
