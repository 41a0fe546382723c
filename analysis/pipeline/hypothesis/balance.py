"""Which observations can fairly be compared: whole subjects, and combinations that every level has."""

from collections import Counter
from collections.abc import Sequence

from analysis.errors import LackingError
from analysis.pipeline.compare.factors import is_between
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.compare.weighting import Levels
from analysis.pipeline.hypothesis.terms import Term
from analysis.pipeline.run import Run, Signal

# Where fewer of the cells than this can be matched, two factors are not crossed, but only happen to overlap.
_CROSSED = 0.4


def labels_of(signal: Signal, factors: Sequence[str]) -> Levels:
    """`recording` is the file's, also for a segment."""
    return tuple(signal.whole.trial.name if factor == "recording" else signal.level(factor) for factor in factors)


def cells_by(observed: Sequence[Observed], term: Term, factors: Sequence[str]) -> dict[Levels, set[Levels]]:
    """The term's cells that each combination of the factors holds."""
    cells: dict[Levels, set[Levels]] = {}
    for each in observed:
        cells.setdefault(labels_of(each.signal, factors), set()).add(term.cell_of(each.signal))
    return cells


def _leave_out(run: Run, observed: Sequence[Observed], subjects: list[str], why: str) -> list[Observed]:
    if subjects:
        run.warn(f"{len(subjects)} subject(s) {why} and are left out: {', '.join(subjects[:6])}.")
    return [each for each in observed if each.signal.trial.subject not in subjects]


def whole_subjects(run: Run, observed: Sequence[Observed], term: Term) -> tuple[list[Observed], bool]:
    """Those who have every level, and are then paired; or else those who belong to one group."""
    cells = {subject: own for (subject,), own in cells_by(observed, term, ["subject"]).items()}
    complete = [subject for subject, own in cells.items() if len(own) == len(term.cells)]
    single = [subject for subject, own in cells.items() if len(own) == 1]
    separate = {cell for subject in single for cell in cells[subject]} == set(term.cells)
    paired = bool(complete) and not (separate and len(single) > 2 * len(complete))
    kept = complete if paired else single
    if len(kept) < 2 or not (paired or separate) or "subject" in term.factors:
        raise LackingError(
            f"Subjects cannot be the unit here: fewer than two have every level of {term.name}. Use trials, "
            "activations or cycles.",
            fix={"test.unit": "trial"},
        )
    why = f"lack a level of {term.name}" if paired else "are in more than one group"
    return _leave_out(run, observed, [subject for subject in cells if subject not in kept], why), paired


def without_dropouts(run: Run, observed: Sequence[Observed], term: Term, factors: Sequence[str]) -> list[Observed]:
    """Between groups, someone who missed a session would bring that session's effect into the group's mean."""
    for factor in factors:
        levels = Counter(subject for subject, _ in cells_by(observed, term, ["subject", factor]))
        whole = len({each.signal.level(factor) for each in observed})
        lacking = [subject for subject, count in levels.items() if count < whole]
        left = Counter(
            cell
            for (subject,), own in cells_by(observed, term, ["subject"]).items()
            if subject not in lacking
            for cell in own
        )
        if 2 * len(lacking) < len(levels) and all(left[cell] > 1 for cell in term.cells):
            observed = _leave_out(run, observed, lacking, f"lack a level of {factor}")
    return list(observed)


def shared_combinations(
    run: Run, observed: Sequence[Observed], term: Term, within: Sequence[str], others: Sequence[str]
) -> tuple[list[Observed], list[str]]:
    """What lies in combinations of the other factors that have every level; and the factors that are so held fixed.

    With no “fast, heavy”, fast and slow are compared under the light load alone, or load would pass for speed.
    """
    held, lacking, before = list(within), [], len(observed)
    for other in others:
        coarse = cells_by(observed, term, held)
        cells = cells_by(observed, term, [*held, other])
        complete = {key for key, own in cells.items() if len(own) == len(term.cells)}
        if len(cells) == len(coarse) or not complete:
            continue
        if len(complete) * len(term.cells) < _CROSSED * sum(map(len, cells.values())):
            if other in run.study.factors and not is_between((each.signal for each in observed), other):
                run.warn(
                    f"The levels of {term.name} differ in {other} too, so either may be the cause of a difference."
                )
            continue
        held.append(other)
        lacking += [key for key in cells if key not in complete]
        observed = [each for each in observed if labels_of(each.signal, held) in complete]
    if len(observed) < before:
        fixed = held[len(within) :]
        names = dict.fromkeys(", ".join(key[len(within) :]) or "unlabelled" for key in lacking)
        run.inform(
            f"The levels of {term.name} are compared only where all of them were recorded with the same "
            f"{' and '.join(fixed)}. That leaves out values of “{'”, “'.join(list(names)[:4])}”."
        )
    return list(observed), held[len(within) :]
