"""What can be compared by: the study's factors, subject, muscle and side."""

from collections.abc import Iterable

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import CROSSED, Study
from analysis.pipeline.run import Run, Signal
from analysis.study.numeric_levels import in_numeric_order
from analysis.study.segments import REPEAT

WITHIN_RECORDING = ("channel", "side")
COUNTING_FACTORS = ("rep", "repetition", "repeat", "trial")
_MAY_CROSS = ("compare.by", "summary.by")

NO_SUCH_FACTOR = Wording("compare.no-such-factor", "The study has no factor “{name}”. Choose one of: {names:list}.")


def known_factor(run: Run, name: str, key: str) -> str:
    known = [*run.study.factors, "subject", *WITHIN_RECORDING]
    if key in _MAY_CROSS and set(name.split(CROSSED)) <= set(run.study.factors):
        return name
    factor = {"muscle": "channel"}.get(name.casefold(), name.casefold())
    if factor not in known:
        raise InputError(NO_SUCH_FACTOR(name=name, names=known, fix={key: ""}))
    return factor


def design_factors(run: Run) -> list[str]:
    """The study's factors, but for the segments' count: repeats are what a test takes its scatter from."""
    is_counted = REPEAT in run.study.factors and any(
        trial.segment and REPEAT in trial.segment.factors for trial in run.study.trials
    )
    return [factor for factor in run.study.factors if not (is_counted and factor == REPEAT)]


def panel_of(signal: Signal, factor: str) -> str:
    """What is held fixed while the factor varies."""
    return {"channel": "all muscles", "side": signal.muscle}.get(factor, signal.name)


def in_order(study: Study, factor: str, levels: Iterable[str]) -> list[str]:
    """Each level once, in the study's own order; for muscles, in the order given."""
    given = dict.fromkeys(filter(None, levels))
    return [level for level in study.levels(factor) or given if level in given]


def in_drawn_order(study: Study, factor: str, levels: Iterable[str]) -> list[str]:
    """For an axis: where the study states no order for the factor, numbers rise."""
    ordered = in_order(study, factor, levels)
    return ordered if factor in study.orders else in_numeric_order(ordered)


def is_between(signals: Iterable[Signal], factor: str) -> bool:
    """Whether each subject has one level only."""
    pairs = {(signal.trial.subject, signal.level(factor)) for signal in signals}
    return len(pairs) == len({subject for subject, _ in pairs})
