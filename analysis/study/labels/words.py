"""Turns the names of files into words, and finds the words that vary between them."""

import re
from collections.abc import Iterable, Sequence

from analysis.study.labels import vocabulary
from analysis.study.labels.name_parts import CODE_END, words_of
from analysis.study.labels.vocabulary import MVC, NEGATIONS, NUMBERED, folded, plain, quantity_of
from analysis.study.numeric_levels import NUMBER_WORDS

Words = list[str]
_SHARE_OF_MVC = re.compile(r"(?i)mvi?c [2-9][05]|[2-9][05] mvi?c")  # an effort, and no reference trial
_GLUED_TO_NUMBER = re.compile(r"(?<![^\W_])(\d+)(?=[^\W\d_]{4})(?!degr|grad|grau|perc)")  # 10walk
_SEAM = re.compile(
    r"(?<=[a-z]{3})(?=[A-Z][a-z]{2}|\d)|"  # AnnaWalk2
    r"(?<=\d[A-Z])(?=[A-Z][a-z]{2})|"  # 10AWalk
    r"(?:(?<=\d[a-z]{2})|(?<=\d[a-z]{3}))(?=[A-Z])"  # 5kgA
)
_TIME_POINT = re.compile(r"(?i)(?<![^\W_])t0+(?![^\W_])")
_FIRST_CODE = re.compile(r"(?i)([a-z])\d+(?![^\W_])")
_ROUND_STEP = 5  # loads, angles and efforts are usually multiples of it, and the numbers of repeats are not


def _counted_things(names: Sequence[str]) -> set[str]:
    """“finger” and “fingers”, where one name has “1 finger” and another “3 fingers”."""
    pairs = {pair for name in names for pair in re.findall(r"(?<![\d.,])(\d+)[ _-]?([^\W\d_]{3,})", folded(name))}
    several = {word for number, word in pairs if number != "1"}
    things = set()
    for singular in (word for number, word in pairs if number == "1" and word not in several):
        for plural in several & {f"{singular}s", f"{singular}es"}:
            things |= {singular, plural}
    return things


def _letters_that_are_no_repeats(names: Sequence[str]) -> set[str]:
    """T2 is a second trial, unless there is a T0, or C1 and C2 stand in the same place."""
    first = {match[1].casefold() for name in names if (match := _FIRST_CODE.match(name))}
    letters = first if len(first) > 1 else set()
    return letters | {"t"} if any(map(_TIME_POINT.search, names)) else letters


def _without_repeats(name: str, kept_letters: set[str]) -> str:
    name = vocabulary.REPEAT.sub(
        lambda match: match[0] if match[0].casefold().rstrip("0123456789") in kept_letters else " ", name
    )
    without_runs = vocabulary.RUN.sub(" ", name)
    return without_runs if re.search(r"[^\W\d_]", without_runs) else name


def _belong_together(first: str, second: str, counted: set[str], negations: frozenset[str]) -> bool:
    """Such as “day 2”, “3 fingers”, “two books” and “no load”."""
    if second.isdigit() and NUMBERED.fullmatch(plain(first)):
        return True
    if first.isdigit() and folded(second) in counted:
        return True
    if folded(first) in NUMBER_WORDS and quantity_of(f"1 {second}") and len(second) > 1:
        return True
    return (plain(first) in negations and second.isalpha()) or bool(_SHARE_OF_MVC.fullmatch(f"{first} {second}"))


def words_in(names: Sequence[str]) -> list[Words]:
    """Each name's words, without those that only mark a repeat, as “trial 2” does."""
    counted, kept_letters = _counted_things(names), _letters_that_are_no_repeats(names)
    answers = any("yes" in words_of(folded(name)) for name in names)  # then “no” is a level of its own
    negations = NEGATIONS - {"no"} if answers else NEGATIONS
    found = []
    for name in names:
        spaced = _SEAM.sub(" ", _GLUED_TO_NUMBER.sub(r"\1 ", _without_repeats(name, kept_letters)))
        words: Words = []
        for word in words_of(spaced.replace(CODE_END, f"{CODE_END} ")):
            if words and folded(words[-1]) == "non":
                words[-1] += f"-{word}"
            elif words and _belong_together(words[-1], word, counted, negations):
                words[-1] += f" {word}"
            else:
                words.append(word)
        found.append(words)
    return found


def varying(names: Sequence[Words]) -> list[Words]:
    """Without the words that every name has."""
    if len({tuple(words) for words in names}) < 2:
        return [[] for _ in names]
    shared = set.intersection(*({folded(word) for word in words} for words in names))
    return [[word for word in words if folded(word) not in shared] for words in names]


def once_each(words: Iterable[str]) -> Words:
    """A file often repeats its folder's name."""
    return list({folded(word): word for word in words}.values())


def is_mvc(words: Iterable[str]) -> bool:
    return any(MVC.fullmatch(plain(word)) for word in words)


def _are_levels(series: Sequence[set[str]]) -> bool:
    """Each set holds the numbers of names that are otherwise alike. Levels are round, or skip alike in every set."""
    series = [numbers for numbers in series if len(numbers) > 1]
    if not series or any(re.match(r"0\d", number) for numbers in series for number in numbers):
        return False
    values = {int(number) for numbers in series for number in numbers}
    if all(value % _ROUND_STEP == 0 for value in values):
        return True
    skip = 1 not in values and not any(value + 1 in values for value in values)
    return skip and len(series) > 1 and all(numbers == series[0] for numbers in series)


def without_counts(names: Sequence[Words], subjects: Sequence[str]) -> list[Words]:
    """Without bare numbers, except that a name's first number stays if those are levels, as in `hold_50`."""
    firsts = [next((word for word in words if word.isdecimal()), "") for words in names]
    series: dict[tuple[str, ...], set[str]] = {}
    for words, subject, number in zip(names, subjects, firsts, strict=True):
        if number:
            series.setdefault((subject, *(folded(word) for word in words if not word.isdigit())), set()).add(number)
    levels = _are_levels(list(series.values()))
    return [
        [word for word in words if not word.isdigit() or (levels and word == number and not is_mvc(words))]
        for words, number in zip(names, firsts, strict=True)
    ]
