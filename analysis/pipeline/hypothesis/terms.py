"""What is to be tested: which signals, and which factors, levels and interactions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

from analysis.errors import InputError, LackingError
from analysis.pipeline.chart.readings import chosen_signals
from analysis.pipeline.compare.factors import WITHIN_RECORDING, in_order, known_factor
from analysis.pipeline.compare.weighting import Levels
from analysis.pipeline.run import Run, Signal
from analysis.recipe.figures import Summary
from analysis.recipe.measures import MEASURES


@dataclass(frozen=True)
class Term:
    """One factor or, for their interaction, two; with the levels of each."""

    factors: tuple[str, ...]
    levels: tuple[Levels, ...]

    @property
    def name(self) -> str:
        return " × ".join(self.factors)

    @cached_property
    def cells(self) -> list[Levels]:
        return list(product(*self.levels))

    def cell_of(self, signal: Signal) -> Levels:
        return tuple(map(signal.level, self.factors))

    def part(self, at: int) -> "Term":
        return Term((self.factors[at],), (self.levels[at],))


def _sensor_signals(run: Run) -> list[Signal]:
    """The force or angle that the Summary tab would draw."""
    settings = run.recipe.test
    try:
        found = chosen_signals(
            run, Summary(measure=settings.measure, channel=settings.channel, subject=settings.subject)
        )
    except InputError as error:
        raise type(error)(str(error), fix={"test.channel": ""} if error.fix else {"test.measure": "rms"}) from None
    return [signal for signal in found if not signal.trial.is_mvc]


def tested_signals(run: Run, *, curves: bool = False) -> list[Signal]:
    settings, subject = run.recipe.test, run.recipe.test.subject
    if subject and subject not in run.study.levels("subject"):
        raise InputError(f"The study has no subject “{subject}”. Choose another.", fix={"test.subject": ""})
    if not run.trials(mvc=False):
        raise LackingError(
            f"The study holds {'only MVC trials' if run.trials() else 'no recording'}. Add the trials that you want to "
            "compare."
        )
    seen: dict[object, str] = {}
    for trial in run.trials(mvc=False):
        span = trial.segment and (trial.segment.start_s, trial.segment.end_s)
        if (twin := seen.setdefault((trial.content_id, span), trial.name)) != trial.name:
            run.warn(
                f"“{twin}” and “{trial.name}” hold the same data, which counts twice. Remove one on the Data page."
            )
    if MEASURES[settings.measure].of_sensor and not curves:
        return _sensor_signals(run)
    return [signal for signal in run.signals(mvc=False) if subject in ("", signal.trial.subject)]


def _present(signals: Sequence[Signal], factor: str) -> set[str]:
    return {signal.level(factor) for signal in signals} - {""}


def _named_levels(run: Run) -> list[str]:
    return list(dict.fromkeys(filter(None, (run.recipe.test.first, run.recipe.test.second))))


def with_named_levels(run: Run, panels: Mapping[str, Sequence[Signal]], factor: str) -> list[str]:
    """The muscles that have the levels which the user named. If none has, `term_of` says so."""
    lacking = {name: set(_named_levels(run)) - _present(signals, factor) for name, signals in panels.items()}
    if all(lacking.values()):
        return list(panels)
    for name, levels in lacking.items():
        if levels:
            run.inform(f"{name} has no value in “{min(levels)}”, so it is not tested.")
    return [name for name in panels if not lacking[name]]


def _factor_with(run: Run, signals: Sequence[Signal], levels: list[str]) -> str:
    for factor in (*run.study.factors, "subject", "side", "channel"):
        if set(levels) <= _present(signals, factor):
            return factor
    raise InputError(
        f"No factor has the level{'s' * (len(levels) > 1)} “{'” and “'.join(levels)}”. Choose the factor first, and "
        "then its levels.",
        fix={"test.first": "", "test.second": ""},
    )


def varying_factors(run: Run, signals: Sequence[Signal]) -> list[str]:
    """`condition` is skipped where it only combines the others."""
    varying = [factor for factor in run.study.factors if len(_present(signals, factor)) > 1]
    others = [factor for factor in varying if factor != "condition"]
    cells = {tuple(signal.level(factor) for factor in others) for signal in signals}
    with_condition = {(signal.trial.condition, *(signal.level(factor) for factor in others)) for signal in signals}
    conditions = {signal.trial.condition for signal in signals}
    return others if len(others) > 1 and len(cells) == len(with_condition) == len(conditions) else varying


def factors_to_test(run: Run, signals: Sequence[Signal]) -> list[str]:
    """The named factor, or the one with the named levels, or all that vary; failing those, the side."""
    if run.recipe.test.factor:
        return [known_factor(run, run.recipe.test.factor, "test.factor")]
    if named := _named_levels(run):
        return [_factor_with(run, signals, named)]
    if varying := varying_factors(run, signals):
        return varying
    sided = {(signal.muscle, signal.side) for signal in signals if signal.side}
    if len(sided) > len({muscle for muscle, _ in sided}):
        return ["side"]
    several = len(_present(signals, "channel")) > 1
    raise LackingError(
        "A test needs two conditions, and this study has one. Label the recordings on the Data page"
        f"{', or compare the muscles' * several}.",
        fix={"test.factor": "muscle"} if several else {},
    )


def every_level(run: Run, signals: Sequence[Signal], *factors: str) -> Term:
    levels = (in_order(run.study, factor, (signal.level(factor) for signal in signals)) for factor in factors)
    return Term(factors, tuple(map(tuple, levels)))


def rare_levels(run: Run, signals: Sequence[Signal], factor: str) -> list[str]:
    """Those that most subjects lack, where the others can be compared within three people or more."""
    if run.recipe.test.rare_levels or len(_named_levels(run)) > 1:
        return []
    people: dict[str, set[str]] = {}
    for signal in signals:
        if level := signal.level(factor):
            people.setdefault(level, set()).add(signal.trial.subject)
    half = len(set().union(*people.values())) / 2
    usual = [own for own in people.values() if len(own) >= half]
    if len(usual) < 2 or len(set.intersection(*usual)) < 3:
        return []
    return [level for level, own in people.items() if len(own) < half and level not in _named_levels(run)]


def term_of(run: Run, signals: Sequence[Signal], factor: str) -> Term:
    """Two named levels are compared alone. One named level goes first, or last."""
    present, named = list(every_level(run, signals, factor).levels[0]), _named_levels(run)
    if absent := [level for level in named if level not in present]:
        raise InputError(
            f"No recording has the {factor} “{absent[0]}”. Choose among: {', '.join(present)}.",
            fix={"test.first": "", "test.second": ""},
        )
    if rare := rare_levels(run, signals, factor):
        run.warn(f"Most subjects have no “{'” or “'.join(rare[:4])}”, which is left out.", {"test.rare_levels": True})
        present = [level for level in present if level not in rare]
    first, second = run.recipe.test.first, run.recipe.test.second
    present = named if first and second else sorted(present, key=lambda level: (level == second) - (level == first))
    if len(present) < 2:
        raise LackingError(
            f"A test needs two levels of {factor}, and the data has {len(present)}. Check the labels on the Data page."
        )
    if factor not in WITHIN_RECORDING and not all(signal.level(factor) for signal in signals):
        run.warn(f"Recordings without a {factor} are left out. Label them on the Data page.")
    return Term((factor,), (tuple(present),))


def interactions(run: Run, signals: Sequence[Signal], factors: Sequence[str]) -> list[Term]:
    """Each pair of the factors whose levels occur in every combination."""
    terms = []
    for pair in combinations(factors, 2) if run.recipe.test.interactions else ():
        rare = {factor: rare_levels(run, signals, factor) for factor in pair}
        usual = [signal for signal in signals if all(signal.level(factor) not in rare[factor] for factor in pair)]
        term = every_level(run, usual, *pair)
        present, sizes = {term.cell_of(signal) for signal in signals}, [len(own) for own in term.levels]
        missing = [cell for cell in term.cells if cell not in present]
        if not missing and min(sizes) > 1:
            terms.append(term)
        elif 0 < 4 * len(missing) <= len(term.cells):
            run.inform(f"Nothing is “{', '.join(missing[0])}”, so the interaction {term.name} cannot be tested.")
    return terms
