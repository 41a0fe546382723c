"""Proposes the order of each factor's levels, which fixes their places, their colours and the signs of differences."""

import re
from collections.abc import Iterable, Mapping, Sequence

from analysis.study.labels.vocabulary import INTENSIFIERS, NEGATIONS, plain, rank_of
from analysis.study.numeric_levels import in_numeric_order, numbers_in

Orders = dict[str, tuple[str, ...]]
_NUMBER = re.compile(r"−?\d+(?:[.,]\d+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|[^\W\d_]+")
_BEFORE_ALL_WORDS = -1  # a number's place among words of the same rank


def _ranked_tokens(level: str) -> list[tuple[float, str]]:
    """The level's words and numbers, each with its rank. “very slow” and “no load” are one word each."""
    tokens = _TOKEN.findall(plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", level)))
    ranked: list[tuple[float, str]] = []
    for token in tokens:
        rank, before = rank_of(token), ranked[-1][1] if ranked else ""
        if before in INTENSIFIERS:
            ranked[-1] = (rank * 1.5, f"{before} {token}")
        elif before in NEGATIONS:
            ranked[-1] = (-rank or rank_of("without"), f"{before} {token}")
        else:
            ranked.append((rank, token))
    return ranked


def natural_order(levels: Iterable[str], *, by_meaning: bool = True) -> list[str]:
    """Numbers rise, and words such as before and after take their usual places. Other levels stay as they are given.

    Without `by_meaning` only the numbers count, as for people's names.
    """
    given = list(dict.fromkeys(levels))
    tokens = {level: [(rank * by_meaning, token) for rank, token in _ranked_tokens(level)] for level in given}
    if numbers_in(given):
        return sorted(in_numeric_order(given), key=lambda level: sum(rank for rank, _ in tokens[level]))
    if not any(rank or _NUMBER.fullmatch(token) for own in tokens.values() for rank, token in own):
        return given
    first_seen = {token: at for at, token in enumerate(dict.fromkeys(t for own in tokens.values() for _, t in own))}

    def place(rank: float, token: str) -> tuple[float, int, float]:
        if _NUMBER.fullmatch(token):
            return 0, _BEFORE_ALL_WORDS, float(token.replace(",", ".").replace("−", "-"))
        return rank, first_seen[token], 0

    end = (0, _BEFORE_ALL_WORDS - 1, 0)  # so that “walk” lies between “walk slow” and “walk fast”
    return sorted(given, key=lambda level: [*(place(*each) for each in tokens[level]), end])


def _by_factors(conditions: Sequence[str], rows: Sequence[Mapping[str, str]], orders: Orders) -> list[str]:
    """Conditions that are the crossings of other factors follow those factors' orders."""
    rows = [row for row in rows if row.get("condition", "").casefold() not in ("", "mvc")]
    examples = {row["condition"]: row for row in rows}
    factors = [
        factor
        for factor in orders
        if factor not in ("subject", "condition")
        and all(row.get(factor) and row[factor] == examples[row["condition"]].get(factor) for row in rows)
    ]
    places = {name: tuple(orders[factor].index(row[factor]) for factor in factors) for name, row in examples.items()}
    crossed = all(len({row[factor] for row in rows}) < len(examples) for factor in factors)
    if not crossed or len(set(places.values())) < len(places):
        return list(conditions)
    return sorted(conditions, key=lambda name: (name not in places, places.get(name, ())))


def _beside(kept: Sequence[str], proposed: Sequence[str]) -> tuple[str, ...]:
    """New levels take their natural places, unless the kept order is not the natural one: then they come last."""
    present = [level for level in kept if level in proposed]
    if present == [level for level in proposed if level in kept]:
        return tuple(proposed)
    return (*present, *(level for level in proposed if level not in kept))


def proposed_orders(labels: Iterable[Mapping[str, str]], kept: Mapping[str, Sequence[str]] | None = None) -> Orders:
    """An order for each factor, from each recording's `Trial.labels`. Levels in `kept` keep their order."""
    rows, kept = list(labels), kept or {}

    def natural(factor: str) -> list[str]:
        given = dict.fromkeys(row[factor] for row in rows if row.get(factor))
        known = [level for level in kept.get(factor, ()) if level in given]
        return natural_order([*known, *given], by_meaning=factor != "subject")

    factors = dict.fromkeys(factor for row in rows for factor in row if factor != "condition")
    orders = {factor: _beside(kept.get(factor, ()), natural(factor)) for factor in factors}
    conditions = _by_factors(natural("condition"), rows, orders)
    return {"condition": _beside(kept.get("condition", ()), conditions), **orders}
