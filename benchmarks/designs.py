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
from analysis.pipeline.hypothesis import planning, scope, significance
from analysis.pipeline.hypothesis.choice import choose
from analysis.pipeline.hypothesis.planning import Planned
from analysis.pipeline.run import Run, Signal
from analysis.recipe import make_recipe
from benchmarks.measuring import Figure

NULL_STUDIES, OTHER_STUDIES, EFFECT, POINTS = 2000, 400, 2.0, 101
Row = tuple[int, int, int, int]  # a value's subject, and its levels of the factors a, b and c
ByLevels = Callable[[int, int, int], float]


@dataclass(frozen=True)
class Case:
    name: str
    rows: list[Row]
    term: str = "a"
    people: float = 2
    response: float = 0  # SD of people's own response to a level
    spread: ByLevels = lambda a, b, c: 1
    beside: ByLevels = lambda a, b, c: 0  # effects that are always there, and not under test
    curves: bool = False
    welch: bool = False  # judged against Welch's test on the same numbers
    channels: str = "none"  # as “side” or “muscle”, b is the channel, and a trial's channels share an error of SD 2

    @property
    def factors(self) -> list[str]:
        """Of the term, as the pipeline names them."""
        b = {"none": "b", "side": "side", "muscle": "channel"}[self.channels]
        return [b if factor == "b" else factor for factor in self.term.split(" × ")]


def _within(people: int, a: int = 2, b: int = 1, repeats: int = 1, c: int = 1) -> list[Row]:
    return list(product(range(people), range(a), range(b), range(c))) * repeats


def _groups(*sizes: int, b: int = 1, c: int = 1) -> list[Row]:
    groups = enumerate(np.repeat(range(len(sizes)), sizes))
    return [(who, a, *repeated) for who, a in groups for repeated in product(range(b), range(c))]


def _separate(sizes: dict[tuple[int, int, int], int]) -> list[Row]:
    return [(who, *cell) for who, cell in enumerate(cell for cell, size in sizes.items() for _ in range(size))]


def _without_last_cell(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not (row[1] and row[2])]


def _both(a: int, b: int, c: int) -> float:
    return 2 * a + 3 * b


def _second(a: int, b: int, c: int) -> float:
    return 3 * b


def _every_two(a: int, b: int, c: int) -> float:
    return 2 * a * b + 3 * b * c + a * c


def _second_with_third(a: int, b: int, c: int) -> float:
    return 4 * b * c


def _first_scatters(a: int, b: int, c: int) -> float:
    return 1 if a else 3


BOTH, ALL = "a × b", "a × b × c"
_EIGHT = list(product(range(2), repeat=3))
_REFERENCE = [row for row in _groups(6, 5, b=3) if not (row[1] and row[2])]
_UNEVEN_THIRD = [(who, a, b, int((who % 8 < 6) == a)) for who, a, b, _ in _groups(8, 8, b=2)]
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
    Case("Interaction, 2 × 2 groups of 5", [(at, at % 2, at // 10, 0) for at in range(20)], BOTH, 0, beside=_both),
    Case("Interaction, 2 groups of 6, before and after", _groups(6, 6, b=2), BOTH, beside=_both),
    Case("Interaction, groups of 5 and 10, 3 times", _groups(5, 10, b=3), BOTH, beside=_both),
    Case("Missing cell, one person", _without_last_cell(_within(1, 2, 2, 3)), beside=_second),
    Case("Missing cell, 6 people", _without_last_cell(_within(6, 2, 2)), beside=_second),
    Case("Missing cell, 3 groups of 5", _separate({(0, 0, 0): 5, (0, 1, 0): 5, (1, 0, 0): 5}), "a", 0, beside=_second),
    Case("Side × condition, 6 people", _within(6, 2, 2), BOTH, beside=_both, channels="side"),
    Case("Side × condition, one person, 4 trials each", _within(1, 2, 2, 4), BOTH, beside=_both, channels="side"),
    Case("Condition over both sides, one person, 4 trials each", _within(1, 2, 2, 4), beside=_second, channels="side"),
    Case("Muscle × group, 4 muscles, 2 groups of 6", _groups(6, 6, b=4), BOTH, beside=_both, channels="muscle"),
    Case("Three factors, one person, 2 trials a cell", _within(1, 2, 2, 2, c=2), ALL, beside=_every_two),
    Case("Three factors, 6 people, all within", _within(6, 2, 2, c=2), ALL, beside=_every_two),
    Case("Three factors, 2 groups of 6, 2 × 3 within", _groups(6, 6, b=2, c=3), ALL, beside=_every_two),
    Case("Three factors, 2 × 2 unequal groups, before and after", _UNEVEN_THIRD, ALL, beside=_every_two),
    Case("Three factors, 8 groups of 3", _separate(dict.fromkeys(_EIGHT, 3)), ALL, 0, beside=_every_two),
    Case("Interaction beside an uneven third factor, before and after", _UNEVEN_THIRD, BOTH, beside=_second_with_third),
    Case(
        "Interaction beside an uneven third factor, 8 groups of 2 or 6",
        _separate({(a, b, c): 6 if a == c else 2 for a, b, c in _EIGHT}),
        BOTH,
        people=0,
        beside=_second_with_third,
    ),
    Case(
        "12 people, 9 of them in the same order",
        [(who, a, a ^ (who > 8), 0) for who, a, _, _ in _within(12)],
        beside=_second,
    ),
    Case("5 measured once, against 6 measured three times", _REFERENCE, people=1),
    Case(
        "2 groups of 6, each with 2 levels of its own", [(who, 2 * a + b, 0, 0) for who, a, b, _ in _groups(6, 6, b=2)]
    ),
    Case("Curves, 5 people, paired", _within(5), curves=True),
    Case("Curves, 8 people, paired", _within(8), curves=True),
    Case("Curves, interaction, 6 people, 2 × 2 within", _within(6, 2, 2), BOTH, beside=_both, curves=True),
    Case("Curves, interaction, 2 groups of 6, before and after", _groups(6, 6, b=2), BOTH, beside=_both, curves=True),
    Case("Curves, 5 measured once, against 6 measured three times", _REFERENCE, people=0, curves=True),
)


def _trial_of_each(case: Case) -> Array:
    """Rows that follow each other and differ only in their channel come from one trial."""
    b = np.array(case.rows)[:, 2]
    return np.arange(len(b)) if case.channels == "none" else np.cumsum(b == 0) - 1


def _values(case: Case, rng: np.random.Generator, effect: float) -> Array:
    """The effect lies in the last level of a or, for an interaction, in the last cell; in a curve, about its middle."""
    who, a, b, c = np.transpose(case.rows)
    error = rng.normal(size=(len(who), POINTS + 60 if case.curves else 1))
    shape = np.ones(1)
    if case.curves:  # smooth over a tenth of its length, at half height
        error = ndimage.gaussian_filter1d(error, 4.25)[:, 30:-30] * np.sqrt(2 * np.sqrt(np.pi) * 4.25)
        shape = np.exp(-0.5 * ((np.arange(POINTS) - 50) / 12) ** 2)
    own = rng.normal(0, case.people, who.max() + 1)[who] + rng.normal(0, case.response, (who.max() + 1, 9))[who, a]
    if case.channels != "none":
        own += rng.normal(0, 2, len(who))[_trial_of_each(case)]
    fixed, spread = (np.array([each(*row[1:]) for row in case.rows]) for each in (case.beside, case.spread))
    changed = np.all([levels == levels.max() for levels in (a, b, c)[: len(case.factors)]], axis=0)
    return (own + fixed)[:, None] + spread[:, None] * error + effect * np.outer(changed, shape)


def _planned(case: Case) -> tuple[Run, Planned]:
    """A design is linear in its values, so it is read once, from rows that show how much each value weighs."""
    trials, signals = dict[int, Trial](), []
    for at, (who, a, b, c) in zip(_trial_of_each(case).tolist(), case.rows, strict=True):
        factors = {"a": "abcd"[a], "b": "xyz"[b] if case.channels == "none" else "x", "c": "uvw"[c]}
        trial = trials.setdefault(at, Trial(str(at), f"S{who}", "all", str(at), str(at), lambda: None, factors))
        side = ("left", "right")[b] if case.channels == "side" else ""
        name = f"muscle {b}" if case.channels == "muscle" else f"{side} muscle".strip()
        signals.append(Signal(trial, name, "emg", side, "", 1, 1, ()))
    recipe = make_recipe(settings={"test.correction": "none", "test.beside": case.channels})
    run = Run(Study("simulated", "Simulated", tuple(trials.values())), recipe)
    factors = dict.fromkeys([*case.factors, *filter(None, [scope.channel_factor(run)])])
    units = {factor: planning.automatic_unit(run, signals, factor) for factor in factors}
    identity = [Observed(signal, row[None], "") for signal, row in zip(signals, np.eye(len(signals)), strict=True)]
    return run, planning.designs(run, units, lambda _: identity, "", only=" × ".join(case.factors))[0]


def outcomes(case: Case, effect: float, studies: int) -> tuple[str, float, float]:
    """The chosen test, and the share of studies in which it, and Welch's where that is the yardstick, gave p < 0.05."""
    run, planned = _planned(case)
    rng, found, levels, sample = np.random.default_rng(0), [], np.array(case.rows)[:, 1], planned.design.sample
    for _ in range(studies):
        values = _values(case, rng, effect)
        mixed = sample.values @ (values if case.curves else values[:, 0])
        drawn = replace(planned.design, sample=replace(sample, values=mixed))
        if not case.curves:
            result = significance.tested(run.varied(quiet=True), [planned._replace(design=drawn)])[0]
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
