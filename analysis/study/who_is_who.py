"""The other ways in which a study's recordings could belong to people."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from analysis.study.labels.people import ONLY_SUBJECT

Row = Mapping[str, str]  # a recording's subject, condition and factors


@dataclass(frozen=True)
class Cast:
    """Each recording's labels, and what tells this from the others in a few words."""

    meaning: str
    rows: Sequence[Row]


def levels_in(rows: Sequence[Row], factor: str) -> list[str]:
    return list(dict.fromkeys(row[factor] for row in rows if row.get(factor)))


def varying_factors(rows: Sequence[Row]) -> list[str]:
    """The condition is left out where it only crosses the others."""
    names = dict.fromkeys(name for row in rows for name in row if name not in ("subject", "condition"))
    factors = [name for name in names if len(levels_in(rows, name)) > 1]
    crossings = {tuple(row.get(name) for name in factors) for row in rows}
    with_condition = {tuple(row.get(name) for name in ("condition", *factors)) for row in rows}
    return ["condition", *factors] if len(with_condition) > len(crossings) else factors


def groups_people(rows: Sequence[Row], factor: str) -> bool:
    """Whether each person has only one of its levels."""
    pairs = {(row["subject"], row[factor]) for row in rows if row.get(factor)}
    return len(pairs) == len({subject for subject, _ in pairs})


def _apart(rows: Sequence[Row], factor: str) -> Cast:
    own = [{**row, "subject": f"{row.get(factor, '')} {row['subject']}".strip()} for row in rows]
    return Cast(f"different people in each {factor}", own)


def _together(rows: Sequence[Row], factor: str) -> Cast:
    """`control S1` and `trained S1` become `S1`."""
    bare = (row["subject"].replace(row.get(factor, ""), "", 1).strip(" _-/") for row in rows)
    own = [{**row, "subject": name or row["subject"]} for row, name in zip(rows, bare, strict=True)]
    return Cast(f"the same people in each {factor}", own)


def _one_person(rows: Sequence[Row]) -> Cast:
    """What was taken for people then tells conditions apart."""
    several = len(levels_in(rows, "condition")) > 1
    names = (f"{row['subject']} {row['condition']}" if several else row["subject"] for row in rows)
    own = [{**row, "subject": ONLY_SUBJECT, "condition": name} for row, name in zip(rows, names, strict=True)]
    return Cast("all one person", own)


def _swapped(rows: Sequence[Row]) -> Cast:
    own = [{**row, "subject": row["condition"], "condition": row["subject"]} for row in rows]
    return Cast("the conditions are the people", own)


def other_casts(rows: Sequence[Row]) -> list[Cast]:
    """The likeliest first."""
    people, factors = len(levels_in(rows, "subject")), varying_factors(rows)
    casts = [_together(rows, factor) if groups_people(rows, factor) else _apart(rows, factor) for factor in factors]
    casts = [cast for cast in casts if people > 1 and len(levels_in(cast.rows, "subject")) != people]
    if factors == ["condition"]:
        casts.append(_swapped(rows))
    return [*casts, _one_person(rows)] if people > 1 else casts
