"""The default test's false alarms and power in the designs that classes use, on simulated numbers.

Each person has a level of their own (SD 2), and each measurement an error (SD 1). Between groups, people differ by 1.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import ndimage, stats

from analysis.methods.statistics.curves import curve_test, field_test
from analysis.model import Array, Study, Trial
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.hypothesis import significance
from analysis.pipeline.hypothesis.choice import choose
from analysis.pipeline.hypothesis.design import automatic_unit
from analysis.pipeline.run import Run, Signal
from analysis.recipe import make_recipe
from benchmarks.measuring import Figure

NULL_STUDIES, OTHER_STUDIES, EFFECT, POINTS = 2000, 400, 2.0, 101
Row = tuple[int, int, int]  # a recording's subject, and its levels of the factors a and b


@dataclass(frozen=True)
class Case:
    name: str
    rows: list[Row]
    term: str = "a"
    people: float = 2
    response: float = 0  # SD of people's own response to a level
    spread: Callable[[int, int], float] = lambda a, b: 1
    beside: Callable[[int, int], float] = lambda a, b: 0  # effects that are always there, and not under test
    curves: bool = False
    welch: bool = False  # judged against Welch's test on the same numbers


def _within(people: int, a: int = 2, b: int = 1, repeats: int = 1) -> list[Row]:
    return list(product(range(people), range(a), range(b))) * repeats


def _groups(*sizes: int, b: int = 1) -> list[Row]:
    return [(who, a, each) for who, a in enumerate(np.repeat(range(len(sizes)), sizes)) for each in range(b)]


def _without(rows: list[Row], lacking: Callable[[int, int, int], bool]) -> list[Row]:
    return [row for row in rows if not lacking(*row)]


def _both(a: int, b: int) -> float:
    return 2 * a + 3 * b


def _second(a: int, b: int) -> float:
    return 3 * b


def _first_scatters(a: int, b: int) -> float:
    return 1 if a else 3


BOTH = "a × b"
CASES = (
    Case("One person, 3 trials of each of 2 conditions", _within(1, repeats=3)),
    Case("One person, 3 trials of each of 3 conditions", _within(1, 3, repeats=3)),
    Case("Two people, 3 trials of each of 2 conditions", _within(2, repeats=3)),
    Case("3 people, paired", _within(3)),
    Case("5 people, paired", _within(5)),
    Case("4 people who respond differently, 5 trials each", _within(4, repeats=5), response=1),
    Case("6 people, one of them incomplete", _within(6)[:-1]),
    Case("10 people, paired", _within(10)),
    Case("Two people or arms, 4 levels, no repeats", _within(2, 4)),
    Case("3 people, 4 levels", _within(3, 4)),
    Case("6 people, 4 levels", _within(6, 4)),
    Case("8 people, 4 levels, without sphericity", _within(8, 4), spread=_first_scatters),
    Case("Groups of 4 and 4", _groups(4, 4), people=0),
    Case("Groups of 6 and 6", _groups(6, 6), people=0),
    Case("Groups of 4 and 12, the 4 with thrice the SD", _groups(4, 12), people=0, spread=_first_scatters, welch=True),
    Case("Groups of 4, 8 and 12, likewise", _groups(4, 8, 12), people=0, spread=_first_scatters, welch=True),
    Case("Interaction, one person, 3 trials a cell", _within(1, 2, 2, 3), BOTH, beside=_both),
    Case("Interaction, 6 people, 2 × 2 within", _within(6, 2, 2), BOTH, beside=_both),
    Case("Interaction, 2 × 2 groups of 5", [(at, at % 2, at // 10) for at in range(20)], BOTH, 0, beside=_both),
    Case("Interaction, 2 groups of 6, before and after", _groups(6, 6, b=2), BOTH, beside=_both),
    Case("Interaction, groups of 5 and 10, 3 times", _groups(5, 10, b=3), BOTH, beside=_both),
    Case("Missing cell, one person", _without(_within(1, 2, 2, 3), lambda _, a, b: a and b), beside=_second),
    Case("Missing cell, 6 people", _without(_within(6, 2, 2), lambda _, a, b: a and b), beside=_second),
    Case("Missing cell, 3 groups of 5", [(at, at // 10, at // 5 % 2) for at in range(15)], people=0, beside=_second),
    Case("Curves, 5 people, paired", _within(5), curves=True),
    Case("Curves, 8 people, paired", _within(8), curves=True),
    Case("Curves, interaction, 6 people, 2 × 2 within", _within(6, 2, 2), BOTH, beside=_both, curves=True),
    Case("Curves, interaction, 2 groups of 6, before and after", _groups(6, 6, b=2), BOTH, beside=_both, curves=True),
)


def _values(case: Case, rng: np.random.Generator, effect: float) -> Array:
    """The effect lies in the last level of a or, for an interaction, in the last cell; in a curve, about its middle."""
    who, a, b = np.transpose(case.rows)
    error = rng.normal(size=(len(who), POINTS + 60 if case.curves else 1))
    shape = np.ones(1)
    if case.curves:  # smooth over a tenth of its length, at half height
        error = ndimage.gaussian_filter1d(error, 4.25)[:, 30:-30] * np.sqrt(2 * np.sqrt(np.pi) * 4.25)
        shape = np.exp(-0.5 * ((np.arange(POINTS) - 50) / 12) ** 2)
    own = rng.normal(0, case.people, who.max() + 1)[who] + rng.normal(0, case.response, (who.max() + 1, 9))[who, a]
    fixed, spread = (np.array([each(*row[1:]) for row in case.rows]) for each in (case.beside, case.spread))
    changed = (a == a.max()) & ((b == b.max()) | (case.term != BOTH))
    return (own + fixed)[:, None] + spread[:, None] * error + effect * np.outer(changed, shape)


def outcomes(case: Case, effect: float, studies: int) -> tuple[str, float, float]:
    """The chosen test, and the share of studies in which it, and Welch's where that is the yardstick, gave p < 0.05."""
    trials = [
        Trial(str(at), f"S{who}", "all", str(at), str(at), lambda: None, {"a": "abcd"[a], "b": "xyz"[b]})
        for at, (who, a, b) in enumerate(case.rows)
    ]
    run = Run(Study("simulated", "Simulated", tuple(trials)), make_recipe(settings={"test.correction": "none"}))
    signals = [Signal(trial, "muscle", "emg", "", "", 1, 1, ()) for trial in trials]
    units = {factor: automatic_unit(run, signals, factor) for factor in case.term.split(" × ")}
    rng, found, levels = np.random.default_rng(0), [], np.array(case.rows)[:, 1]

    # A design is linear in its values, so it is read once, from rows that show how much each recording weighs.
    identity = [Observed(signal, row[None], "") for signal, row in zip(signals, np.eye(len(trials)), strict=True)]
    channel, observed, design = significance.designs(run, units, lambda _: identity)[-1]
    mixing = design.sample.values
    for _ in range(studies):
        values = _values(case, rng, effect)
        drawn = replace(
            design, sample=replace(design.sample, values=mixing @ (values if case.curves else values[:, 0]))
        )
        if not case.curves:
            result = significance.tested(run.varied(quiet=True), [(channel, observed, drawn)])[0]
            name, p = result.test, result.p
        elif choose(run, drawn).method == "permutation":
            name, p = "permutation test", curve_test(drawn.sample, shuffles=10000, seed=0, alpha=0.05).p.min()
        else:
            name, p = "random field", field_test(drawn.model, alpha=0.05).p.min()
        groups = (values[levels == level, 0] for level in set(levels))
        found.append((p, stats.f_oneway(*groups, equal_var=False).pvalue if case.welch and not effect else 1))
    return name, *(100 * np.mean(np.array(found) < 0.05, axis=0))


def measure() -> Iterator[Figure]:
    for case in CASES:
        name, alarms, welch = outcomes(case, 0, NULL_STUDIES)
        yield Figure(f"{case.name}: {name}", alarms, "%", at_least=3, at_most=welch if case.welch else 7)
        yield Figure("  power", outcomes(case, EFFECT, OTHER_STUDIES)[1], "%")
