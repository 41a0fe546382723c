"""Finds factors in names: the words that vary, and that cross with each other."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from analysis.study.labels.vocabulary import (
    NUMBERED,
    QUANTITIES,
    SEX,
    SIDES,
    TASK,
    folded,
    plain,
    quantity_of,
    scale_of,
)
from analysis.study.labels.words import Words, is_mvc, once_each

SIDE = "side (study)"  # plain `side` is the channel's
Column = list[str]  # a level for each name
_FILLED = 0.75  # the share of all combinations that two factors must have, to be called crossed
_CODE_LETTERS = {"t": "time", "s": "session", "ses": "session", "d": "day", "w": "week", "v": "visit"}
_SPARE_NAMES = ("task", "variant")


def tidy_amount(word: str) -> str:
    return re.sub("[_-]", " ", word).replace(",", ".") if quantity_of(word) else word


def _measured(word: str) -> str:
    return SIDE if plain(word) in SIDES else quantity_of(word)


def take_sides_and_amounts(names: Sequence[Words]) -> list[dict[str, str]]:
    """Takes them out of the names, where they are not all that varies."""
    kinds = [[_measured(word) for word in words] for words in names if not is_mvc(words)]
    every = dict.fromkeys(kind for own in kinds for kind in own)
    factors: list[dict[str, str]] = [{} for _ in names]
    if len(every) < 2:
        return factors
    for factor in (kind for kind in every if kind and all(own.count(kind) == 1 for own in kinds)):
        for words, own in zip(names, factors, strict=True):
            if word := next((word for word in words if _measured(word) == factor), ""):
                words.remove(word)
                own[factor] = SIDES[plain(word)] if factor == SIDE else tidy_amount(word)
    return factors


def _cross(first: Column, second: Column) -> bool:
    pairs = {(folded(one), folded(other)) for one, other in zip(first, second, strict=True)}
    counts = len({one for one, _ in pairs}), len({other for _, other in pairs})
    return len(pairs) > max(counts) and len(pairs) >= _FILLED * counts[0] * counts[1]


def _columns(names: Sequence[Words]) -> list[Column]:
    """Cuts the names where what stands before crosses with what stands after. A level may have several words."""
    shortest = min(map(len, names))
    for cut in (*range(1, shortest), *range(-1, -shortest, -1)):
        before, after = [words[:cut] for words in names], [words[cut:] for words in names]
        if _cross(list(map(" ".join, before)), list(map(" ".join, after))):
            return [*_columns(before), *_columns(after)]
    return [[" ".join(words) for words in names]]


def _only_names(column: Column, subjects: Sequence[str]) -> bool:
    """Whether each of several people has a level of their own, as in `S1_anna`."""
    return len(set(zip(column, subjects, strict=True))) == len(set(column)) == len(set(subjects)) > 2


def _kind_of(level: str) -> str:
    """The factor that a level suggests: “time” for “before”, “load” for “2 kg” and “day” for “day 2”."""
    stem = plain(level).rstrip("0123456789 ")
    if stem != plain(level) and (NUMBERED.fullmatch(stem) or stem in _CODE_LETTERS):
        return _CODE_LETTERS.get(stem, stem)
    if SEX.fullmatch(stem):
        return "sex"
    if (last := stem.rpartition(" ")[2]) in QUANTITIES:  # no load
        return last
    if level.replace(".", "").isdecimal():
        return "amount"
    return _measured(level) or scale_of(level) or ("task" if TASK.fullmatch(stem.partition(" ")[0]) else "")


def _name_of(column: Column, subjects: Sequence[str]) -> str:
    levels = list(dict.fromkeys(column))
    kind, count = next(iter(Counter(filter(None, map(_kind_of, levels))).most_common(1)), ("", 0))
    kind = kind if count >= len(levels) / 2 else ""
    between_people = len(set(zip(subjects, map(folded, column), strict=True))) == len(set(subjects))
    if between_people:
        return kind or "group"
    return "treatment" if kind == "group" and len(set(subjects)) > 1 else kind


def _factor_names(columns: Sequence[Column], subjects: Sequence[str], taken: set[str]) -> list[str]:
    """No two are alike, and none is a column that the tables have anyway."""
    used, names = {*taken, "", "condition"}, []
    for column in columns:
        names.append("" if (name := _name_of(column, subjects)) in used else name)
        used.add(name)
    spare = itertools.chain(_SPARE_NAMES, (f"factor {count}" for count in itertools.count(len(_SPARE_NAMES) + 1)))
    return [name or next(each for each in spare if each not in used) for name in names]


def _in_the_design(names: Sequence[Words]) -> list[int]:
    """The places of the names that take part. An MVC, or a plain `rest`, stands outside."""
    trials = [at for at, words in enumerate(names) if not is_mvc(words)]
    longer = [at for at in trials if len(names[at]) > 1]
    return longer if len(longer) >= _FILLED * len(trials) else trials


def crossed_factors(names: Sequence[Words], subjects: Sequence[str], taken: set[str]) -> list[dict[str, str]]:
    """Each name's level of each factor, if the condition is a crossing of several. `taken` are factors found before."""
    names = [once_each(map(tidy_amount, words)) for words in names]
    trials = _in_the_design(names)
    factors: list[dict[str, str]] = [{} for _ in names]
    if not trials or len(columns := _columns([names[at] for at in trials])) < 2:
        return factors
    people = [subjects[at] for at in trials]
    columns = [column for column in columns if not _only_names(column, people)]
    for factor, column in zip(_factor_names(columns, people, taken), columns, strict=True):
        spellings = {folded(level): level for level in reversed(column)}
        levels = dict(zip(trials, column, strict=True))
        for at, words in enumerate(names):
            # A trial outside the design has a level only where its name holds one.
            if level := levels.get(at) or next((word for word in words if folded(word) in spellings), ""):
                factors[at][factor] = spellings[folded(level)]
    return factors
