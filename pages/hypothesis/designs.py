"""A design, and the choice of its test, as sentences."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from analysis.pipeline.hypothesis.choice import Choice
from analysis.pipeline.hypothesis.design import PAIRED, PARTLY_PAIRED, SEPARATE, Design
from analysis.pipeline.hypothesis.messages import listed, quoted, spoken
from analysis.pipeline.hypothesis.terms import Term
from components.plots.formatting import counted

_MOST_NAMED = 6


def _levels(term: Term) -> str:
    if len(term.factors) == 1:
        count = len(term.cells)
        return quoted(term.levels[0]) if count <= _MOST_NAMED else f"all {count} levels of {spoken(term.name)}"
    return f"every combination of {listed([spoken(factor) for factor in term.factors])}"


def _sizes(design: Design, groups: Term) -> str:
    sizes = Counter(groups.cell_of(design.rows[rows[0]]) for rows in design.sample.members)
    return listed([f"{sizes[cell]} {' '.join(cell)}" for cell in groups.cells])


def _partly_paired(design: Design) -> str:
    term = design.term
    cohorts = Counter(tuple(design.sample.groups[rows]) for rows in design.sample.members)
    parts = []
    for codes, size in sorted(cohorts.items()):
        cells = [term.cells[code] for code in codes]
        who = f"{counted(size, design.noun)} ({cells[0][0]})" if term.references else counted(size, design.noun)
        parts.append(f"{who} {f'in {quoted([cell[-1] for cell in cells])}' if cells[0][-1] else 'once'}")
    return f"The study measured {'; '.join(parts[:-1])}; and {parts[-1]}."


def _of_repeats(design: Design) -> str:
    people, sizes = len(set(design.subjects)), np.bincount(design.sample.groups)
    who = "One subject" if people == 1 else f"{people} subjects"
    count = counted(int(sizes.max()), design.noun)
    if np.ptp(sizes):
        count = f"{sizes.min()} to {count}"
    where = _levels(design.term) if design.is_interaction else f"each of {quoted(design.levels)}"
    return f"{who} gave {count} in {where}."


def design_in_words(designs: Sequence[Design]) -> str:
    """One sentence, of the design that holds most of the study."""
    design = max(designs, key=lambda each: (bool(each.term.references), len(each.term.factors)))
    term, who = design.term, counted(design.n, design.noun)
    if design.groups:
        repeated = term.part(set(term.factors) - set(design.groups.factors))
        return f"{who} ({_sizes(design, term.part(design.groups.factors))}) were each measured in {_levels(repeated)}."
    if design.scheme == PARTLY_PAIRED:
        return _partly_paired(design)
    if design.scheme == PAIRED:
        return f"{who} were each measured in {_levels(term)}."
    if design.scheme == SEPARATE:
        sizes = np.bincount(design.sample.groups)
        groups = [f"{size} {' '.join(cell)}" for size, cell in zip(sizes, term.cells, strict=True)]
        return f"{who} form separate groups: {listed(groups)}."
    return _of_repeats(design)


def why(choice: Choice, test: str) -> str:
    if not choice.reason:
        return ""
    assumption = "; it assumes roughly normal scatter" if choice.method == "t" else ""
    article = "" if test.startswith("Welch's") else "The "
    return f"{article}{test} was chosen because {choice.reason}{assumption}."
