"""Which observations can fairly be compared: whole subjects, and combinations that every level has."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from analysis.errors import LackingError
from analysis.messages import Wording
from analysis.model import Array
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.compare.weighting import Levels
from analysis.pipeline.hypothesis import messages
from analysis.pipeline.hypothesis.terms import Term, is_partly_paired, linked_sets
from analysis.pipeline.run import Run, Signal

# Two names for what holds a value. No factor can have them, since those are in lower case.
FILE, TRIAL = "Recording", "Trial"
# Where fewer of the cells than this can be matched, two factors are not crossed, but only happen to overlap.
_CROSSED = 0.4


def label_of(signal: Signal, factor: str) -> str:
    """A segment is a trial of its own, within its file."""
    if factor == FILE:
        return signal.whole.trial.name
    return signal.trial.name if factor == TRIAL else signal.level(factor)


def labels_of(signal: Signal, factors: Sequence[str]) -> Levels:
    return tuple(label_of(signal, factor) for factor in factors)


def codes_of(signals: Iterable[Signal], factors: Sequence[str]) -> Array:
    """A number for each combination of the factors."""
    seen: dict[Levels, int] = {}
    return np.array([seen.setdefault(labels_of(signal, factors), len(seen)) for signal in signals])


def is_constant(signals: Iterable[Signal], factor: str, within: Sequence[str]) -> bool:
    """Whether the factor has one level in each combination of the others."""
    labels = {labels_of(signal, [*within, factor]) for signal in signals}
    return len(labels) == len({each[:-1] for each in labels})


def cells_by(observed: Sequence[Observed], term: Term, factors: Sequence[str]) -> dict[Levels, set[Levels]]:
    """The term's cells that each combination of the factors holds."""
    cells: dict[Levels, set[Levels]] = {}
    for each in observed:
        cells.setdefault(labels_of(each.signal, factors), set()).add(term.cell_of(each.signal))
    return cells


def _cells_of_each(observed: Sequence[Observed], term: Term, holder: str) -> dict[str, set[Levels]]:
    return {name: own for (name,), own in cells_by(observed, term, [holder]).items()}


def _keep(run: Run, observed: Sequence[Observed], holder: str, kept: Collection[str], why: Wording) -> list[Observed]:
    names = dict.fromkeys(label_of(each.signal, holder) for each in observed)
    if lost := [name for name in names if name not in kept]:
        run.warn(why(noun=holder.capitalize(), names=messages.listed(lost)))
    return [each for each in observed if label_of(each.signal, holder) in kept]


def whole_subjects(run: Run, observed: Sequence[Observed], term: Term, holder: str) -> tuple[list[Observed], bool]:
    """Those who have every level, and are then paired; or else those who belong to one group."""
    cells = _cells_of_each(observed, term, holder)
    complete = {name for name, own in cells.items() if len(own) == len(term.cells)}
    single = {name for name, own in cells.items() if len(own) == 1}
    separate = {cell for name in single for cell in cells[name]} == set(term.cells)
    paired = bool(complete) and not (separate and len(single) > 2 * len(complete))
    kept = complete if paired else single
    if len(kept) < 2 or not (paired or separate) or holder in term.factors:
        refusal = messages.NO_WHOLE_SUBJECTS if holder == "subject" else messages.NO_WHOLE_RECORDINGS
        raise LackingError(refusal(term=messages.spoken(term.name)))
    why = messages.LACK_A_LEVEL if paired else messages.IN_SEVERAL_GROUPS
    return _keep(run, observed, holder, kept, why), paired


def whole_cohorts(run: Run, observed: Sequence[Observed], term: Term, holder: str) -> list[Observed]:
    """Where each group went through levels of its own, those who have all of their group's. Otherwise none."""
    cells = _cells_of_each(observed, term, holder)
    if term.is_interaction or not is_partly_paired(cells.values()):
        return []
    joined = linked_sets(cells.values())
    kept = {name for name, own in cells.items() if own in joined}
    return _keep(run, observed, holder, kept, messages.LACK_A_LEVEL)


def without_dropouts(
    run: Run, observed: Sequence[Observed], term: Term, holder: str, factors: Sequence[str]
) -> list[Observed]:
    """Between groups, someone who missed a session would bring that session's effect into the group's mean."""
    for factor in factors:
        levels = Counter(name for name, _ in cells_by(observed, term, [holder, factor]))
        whole = len({each.signal.level(factor) for each in observed})
        kept = {name for name, count in levels.items() if count == whole}
        cells = _cells_of_each(observed, term, holder)
        left = Counter(cell for name in kept for cell in cells[name])
        if 2 * len(kept) > len(levels) and all(left[cell] > 1 for cell in term.cells):
            observed = _keep(run, observed, holder, kept, messages.LACK_A_LEVEL)
    return list(observed)


def shared_combinations(
    run: Run, observed: Sequence[Observed], term: Term, within: Sequence[str], others: Sequence[str]
) -> tuple[list[Observed], list[str]]:
    """What lies in combinations of the other factors that have every level; and the factors that are so held fixed.

    With no “fast, heavy”, fast and slow are compared under the light load alone, or load would pass for speed.
    """
    held, lacking = list(within), []
    for other in others:
        cells = cells_by(observed, term, [*held, other])
        complete = {key for key, own in cells.items() if len(own) == len(term.cells)}
        is_finer = len(cells) > len(cells_by(observed, term, held))
        if is_finer and len(complete) * len(term.cells) >= _CROSSED * sum(map(len, cells.values())):
            held.append(other)
            lacking += [key for key in cells if key not in complete]
            observed = [each for each in observed if labels_of(each.signal, held) in complete]
    fixed = held[len(within) :]
    if lacking:
        names = list(dict.fromkeys(", ".join(key[len(within) :]) or "unlabelled" for key in lacking))
        factors = messages.listed([messages.spoken(factor) for factor in fixed])
        run.inform(
            messages.SHARED_COMBINATIONS(
                term=messages.spoken(term.name), factors=factors, levels=messages.quoted(names)
            )
        )
    return list(observed), fixed
