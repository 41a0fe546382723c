"""Proposes subject, condition and factors from the names of files and folders."""

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from analysis.study.labels import vocabulary
from analysis.study.labels.crossing import crossed_factors, take_sides_and_amounts, tidy_amount
from analysis.study.labels.name_parts import CODE_END, stem_of, with_codes_apart, words_of
from analysis.study.labels.patterns import NamePattern, labels_by_pattern
from analysis.study.labels.people import find_people
from analysis.study.labels.vocabulary import FILLER, NUMBERED, folded, is_condition, plain
from analysis.study.labels.words import Words, is_mvc, once_each, without_counts, words_in

_COUNTED_PART = re.compile(r"\{.*?\}|\b(block|sheet|epoch|stretch|Run|Trial|Data Set) #?\d+|Latest|/")
_CELL = re.compile(r"\{\d+,(\d+)\}$")  # of a cell array, with trials down and subjects across
_MOST_WORDS = 4  # of a name that is its own condition


@dataclass(frozen=True)
class Labels:
    subject: str
    condition: str
    factors: dict[str, str] = field(default_factory=dict)
    doubt: str = ""  # a key of `people.DOUBTS`, where the subject is about as likely to be another

    def as_dict(self) -> dict[str, str]:
        return {"subject": self.subject, **self.factors, "condition": self.condition}

    def marked(self, labels: Mapping[str, str] | None) -> Self:
        """With the labels that a pattern gave, if it gave any. The user has then settled any doubt."""
        if labels is None:
            return self
        factors = {key: level for key, level in labels.items() if key not in ("subject", "condition")}
        return replace(self, subject=labels["subject"], condition=labels["condition"], factors=factors, doubt="")


def _counts_something(part: str) -> bool:
    """Whether its number tells people or levels apart, as in `subject 2` or `load 5`."""
    return bool(vocabulary.SUBJECT.search(part)) or any(NUMBERED.fullmatch(plain(word)) for word in words_of(part))


def _with_parts(files: Sequence[tuple[str, str]]) -> list[str]:
    """Each file's name, and its part's where the file calls its parts by different words, as `open` and `closed`."""
    names = [_COUNTED_PART.sub(" ", part).strip() for _, part in files]
    kinds: dict[str, set[str]] = {}
    for (file, _), name in zip(files, names, strict=True):
        kinds.setdefault(file, set()).add(name if _counts_something(name) else re.sub(r"\d", "", name))
    return [
        f"{stem_of(file)} {name}" if len(kinds[file]) > 1 else stem_of(file)
        for (file, _), name in zip(files, names, strict=True)
    ]


def _own_name(path: str, rest: Words) -> Words:
    """For a name in which no word varies: the telling words of the file, or else of its folder."""
    words = [word for word in rest if not word.isdigit()]
    for piece in reversed(path.split("/")):
        if telling := [word for word in words_in([piece])[0] if word in words and not FILLER.fullmatch(plain(word))]:
            return telling[-_MOST_WORDS:]
    return words[-1:] or rest[-1:]


def _numbered_conditions(varying: Sequence[Words], rests: Sequence[Words]) -> bool:
    """Where only numbers vary they are the conditions, unless they count the repeats of a task: 1, 2, 3."""
    numbers = {int(words[0]) for words in varying if words and words[0].isdecimal()}
    counted = numbers == set(range(1, len(numbers) + 1))
    last_words = [word for rest in rests for word in [word for word in rest if not word.isdigit()][-1:]]
    return all(varying) and not (counted and any(map(is_condition, last_words)))


def _person(subject: str) -> str:
    """P01 is P1, and so is P_1."""
    return re.sub(r"(?<=[^\W\d_])[-_ ]?0*(?=\d)|^0+(?=\d)", "", folded(subject))


def _spelled_alike(labels: Sequence[str], key: Callable[[str], str] = folded) -> list[str]:
    """ANA is Ana."""
    spellings: dict[str, str] = {}
    return [spellings.setdefault(key(label), label) for label in (each.replace(CODE_END, "") for each in labels)]


def proposals(files: Sequence[tuple[str, str]]) -> list[Labels]:
    """For each (file, part). The words that vary, and are no person, are the condition, and may also be factors."""
    paths = with_codes_apart([vocabulary.ADDED_ON_SAVING.sub(" ", name) for name in _with_parts(files)])
    people = find_people(paths)
    cells = [_CELL.search(part) for _, part in files]
    subjects = _spelled_alike(
        [f"S{cell[1]}" if cell else own for cell, own in zip(cells, people.subjects, strict=True)], _person
    )
    names = [[word.replace(CODE_END, "") for word in words] for words in without_counts(people.varying, subjects)]
    measured = take_sides_and_amounts(names)
    crossed = crossed_factors(names, subjects, {factor for own in measured for factor in own})
    by_number = _numbered_conditions(people.varying, people.rests)
    conditions = []
    for at, rest in enumerate(people.rests):
        words = once_each(map(tidy_amount, names[at])) or list(measured[at].values())
        words = words or (people.varying[at][:1] if by_number else _own_name(paths[at], rest))
        conditions.append("MVC" if is_mvc(rest) else " ".join(words) or "all")
    doubt = people.doubt.code if people.doubt else ""
    return [
        Labels(subjects[at], condition, crossed[at] | measured[at], doubt)
        for at, condition in enumerate(_spelled_alike(conditions))
    ]


def _chosen_for(proposed: Sequence[Labels], known: Sequence[Labels]) -> dict[tuple[str, str], set[str]]:
    """For each proposed label, such as ("subject", "S1"): what the recordings with that proposal are called."""
    chosen: dict[tuple[str, str], set[str]] = {}
    for guess, labels in zip(proposed, map(Labels.as_dict, known), strict=False):
        for key, label in guess.as_dict().items():
            if labels.get(key):
                chosen.setdefault((key, label), set()).add(labels[key])
    return chosen


def _doubt_was_settled(known: Mapping[tuple[str, str], Labels]) -> bool:
    return not any(each.doubt for each in known.values()) and any(each.doubt for each in proposals(list(known)))


def labels_beside(
    known: Mapping[tuple[str, str], Labels], files: Sequence[tuple[str, str]], patterns: Sequence[NamePattern] = ()
) -> list[Labels]:
    """For files that join the `known` ones: the pattern of all names together, in the words the user has chosen.

    `patterns` are those that the user marked, oldest first. They overrule the proposals for the names that they fit.
    """
    every = [*known, *files]
    proposed = proposals(every)
    for pattern in patterns:
        marked = labels_by_pattern(every, [each.as_dict() for each in proposed], pattern)
        proposed = [each.marked(labels) for each, labels in zip(proposed, marked, strict=True)]
    if not known:
        return proposed
    settled = _doubt_was_settled(known)
    chosen = _chosen_for(proposed, list(known.values()))
    taken = {each.subject for each in known.values()}
    used = {factor for each in known.values() for factor in each.factors}
    unused = (name for count in itertools.count(1) if (name := f"new subject {count}") not in taken)

    def usual(key: str, label: str) -> str:
        names = chosen.get((key, label), set())
        return min(names) if len(names) == 1 else label

    labels = []
    for each in proposed[len(known) :]:
        # Where the name does not tell who it is, two people must not silently become one.
        if len(chosen.get(("subject", each.subject), ())) > 1:
            chosen["subject", each.subject] = {next(unused)}
        factors = {factor: usual(factor, level) for factor, level in each.factors.items() if factor in used}
        # What the others have no factor for stays in the condition.
        apart = [
            level
            for key, level in each.factors.items()
            if key not in used and folded(level) not in folded(each.condition)
        ]
        condition = " ".join([each.condition, *apart]) if apart else usual("condition", each.condition)
        labels.append(Labels(usual("subject", each.subject), condition, factors, "" if settled else each.doubt))
    return labels


def with_new_factors(
    known: Mapping[tuple[str, str], Labels], added: Mapping[tuple[str, str], Labels]
) -> list[Labels] | None:
    """Labels for all, where the added names show a factor, as a second group does. None if the user chose any label."""
    if list(known.values()) != proposals(list(known)) or list(added.values()) != labels_beside(known, list(added)):
        return None
    together = proposals([*known, *added])
    used = {factor for each in known.values() for factor in each.factors}
    return together if any(each.factors.keys() - used for each in together) else None
