"""Each measure against each way of spoiling a recording. A result must be right, or come with a fitting warning."""

import importlib
from collections import Counter
from collections.abc import Iterator

from benchmarks.measuring import Figure
from benchmarks.spoilt.cases import FALSE_ALARM, RIGHT, WARNED, WRONG, outcome

SUBJECTS = ("responses", "muscles", "sensors", "rules", "shared_signals")  # modules of this folder, each with `cases()`


def measure() -> Iterator[Figure]:
    for subject in SUBJECTS:
        counts = Counter[str]()
        for case in importlib.import_module(f"{__name__}.{subject}").cases():
            found = outcome(case)
            counts[found.verdict] += 1
            if found.verdict in (WRONG, FALSE_ALARM):
                yield Figure(f"  {case}: {found.verdict}, for {case.truth:g}", found.value)
        yield from (Figure(f"{subject}: {verdict}", counts[verdict]) for verdict in (RIGHT, WARNED))
        yield from (Figure(f"{subject}: {verdict}", counts[verdict], at_most=0) for verdict in (WRONG, FALSE_ALARM))
