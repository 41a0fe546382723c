"""Finds who was recorded, from the names of files and folders."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis.messages import DATA_PAGE, Wording
from analysis.methods.anatomy import names_a_muscle
from analysis.study.labels import vocabulary
from analysis.study.labels.first_names import FIRST_NAMES
from analysis.study.labels.vocabulary import KIND_OF_PERSON, SUBJECT, folded, is_condition, plain, scale_of
from analysis.study.labels.words import Words, varying, words_in

ONLY_SUBJECT = "S1"
_SETTLE = "under Labels from names on the Data page, or list the files in a study.csv."
SAME_PEOPLE = Wording(
    "labels-same-people",
    "“{subject}” was taken to be the same person under every condition, so the tests are paired. If each group has "
    f"its own “{{subject}}”, mark both the group and the number as the subject {_SETTLE}",
    place=DATA_PAGE,
    doubt=True,
)
OTHER_PEOPLE = Wording(
    "labels-other-people",
    "Each group was taken to have people of its own, such as “{subject}”, so the groups are not paired. If that is "
    f"wrong, mark which part of a name is the subject {_SETTLE}",
    place=DATA_PAGE,
    doubt=True,
)
PERHAPS_NO_PERSON = Wording(
    "labels-perhaps-no-person",
    "“{subject}” was taken to be a person, but the names of the files leave that open. If it is wrong, mark which "
    f"part of a name is the subject {_SETTLE}",
    place=DATA_PAGE,
    doubt=True,
)
DOUBTS = {wording.code: wording for wording in (SAME_PEOPLE, OTHER_PEOPLE, PERHAPS_NO_PERSON)}

_LESSON = re.compile(r"([^/]+?)(?=-L[0-2]\d(?![^\W_]))")  # Biopac Student Lab saves NAME-L02
_NUMBERED_IN_GROUP = re.compile(r"(?<![^\W_])([^\W\d_]+)[-_ /]?\d+(?![^\W_])")
_CODE = re.compile(r"[^\W\d_]{1,3}\d+")
_INITIALS = re.compile(r"[A-Z]{2,3}")
_MOST_STRAYS = 0.25  # the share of files that may be named in another way, as `calibration` is
_FEW_PEOPLE = 3  # so few unknown words are as likely to be conditions


@dataclass(frozen=True)
class People:
    """For each name: its subject, its other words, and those of them that vary."""

    subjects: list[str]
    rests: list[Words]
    varying: list[Words]
    doubt: Wording | None = None


def _without(paths: Sequence[str], subjects: Sequence[str], doubt: Wording | None = None) -> People:
    """With the subjects, where known, taken out of the names."""
    rests = words_in([path.replace(each, " ") if each else path for path, each in zip(paths, subjects, strict=True)])
    return People([subject or ONLY_SUBJECT for subject in subjects], rests, varying(rests), doubt)


def _found_by(pattern: re.Pattern[str], paths: Sequence[str]) -> list[str]:
    # An amount is hidden from the search, or `10 s 2` would name a subject.
    matches = (pattern.search(re.sub(r"(?<=\d )s\b", "#", path)) for path in paths)
    return [match[0] if match else "" for match in matches]


def _are_first_names(words: set[str]) -> bool:
    known = {word for word in words if plain(word) in FIRST_NAMES}
    return (
        len(known) >= len(words) / 2 and not any(map(is_condition, words - known)) and not all(map(is_condition, words))
    )


def _numbered_in_groups(paths: Sequence[str], marks: Sequence[str]) -> People | None:
    """`control1` and `patient1` are two people, each in a group."""
    matches = []
    for path, mark in zip(paths, marks, strict=True):
        match = next((each for each in _NUMBERED_IN_GROUP.finditer(path) if scale_of(each[1]) == "group"), None)
        if not match or mark not in match[0] or not FIRST_NAMES.isdisjoint(re.split(r"[\W_]", plain(path))):
            return None
        matches.append(match)
    groups = {plain(match[1]) for match in matches}
    if all(marks) or len(groups) < 2 or not any(map(KIND_OF_PERSON.fullmatch, groups)):
        return None
    rests = words_in([match.string.replace(match[0], f"{match[1]} ") for match in matches])
    could_be_repeats = not any(marks) and all(not match.string[match.end() :].strip() for match in matches)
    subjects = [match[0].replace("/", " ") for match in matches]
    return People(subjects, rests, varying(rests), OTHER_PEOPLE if could_be_repeats else None)


def _marked(paths: Sequence[str], marks: Sequence[str]) -> People:
    """A lone letter is a weak mark: in `o1/p1` the p may be a session, and the folder above it a person."""
    outer = []
    for path, mark in zip(paths, marks, strict=True):
        folders = path.partition(mark)[0].split("/")[:-1] if re.fullmatch(r"(?i)[ps]\d+", mark) else []
        outer.append(next((each for each in folders if _CODE.fullmatch(each) and not is_condition(each)), ""))
    if not all(outer) or len(set(outer)) < max(len(set(marks)), 2):
        return _without(paths, marks)
    return _without(paths, outer if len(set(outer)) > len(set(marks)) else marks, PERHAPS_NO_PERSON)


def _share_a_task(names: Sequence[Words], at: int) -> bool:
    """Whether the words at this place act like people: they name no task, and several did the same thing."""
    people = {words[at] for words in names}
    if at and all(re.fullmatch(r"\d{1,3}", person) for person in people):
        return False  # they count the repeats
    if all(map(names_a_muscle, people)):
        return False
    did: dict[str, set[str]] = {}
    for words in names:
        for task in (word for word in words[:at] + words[at + 1 :] if not re.fullmatch(r"\d\d?", word)):
            did.setdefault(folded(task), set()).add(folded(words[at]))
    tasks = sum(map(is_condition, people))
    return any(len(who) > 1 for who in did.values()) and tasks < len(set(map(folded, people))) / 3


def _subject_place(names: Sequence[Words], *, in_folders: bool) -> int | None:
    """Which word is a person: first names anywhere, or else one of the first two words."""
    shortest = min(map(len, names), default=0)
    if shortest == 1 and any(not word.isdigit() for words in names for word in words[1:]):
        return None  # a name of one word is then no person's
    for at in range(shortest):
        if _are_first_names({words[at] for words in names}):
            return at
    places = [at for at in (0, 1) if shortest > 1 and _share_a_task(names, at)]
    if in_folders:  # folders may be conditions, and files people
        places.sort(key=lambda at: -len({folded(words[at]) for words in names}))
    return places[0] if places else None


def _subject_length(names: Sequence[Words], at: int) -> int:
    """Two words where the second is a surname: each person has their own."""
    if not all(len(words) > at + 2 and words[at + 1].isalpha() and not is_condition(words[at + 1]) for words in names):
        return 1
    pairs = {(folded(words[at]), folded(words[at + 1])) for words in names}
    return 2 if len(pairs) == len({first for first, _ in pairs}) == len({last for _, last in pairs}) else 1


def _by_place(rests: list[Words], *, in_folders: bool) -> People | None:
    names = varying(rests)
    if (at := _subject_place(names, in_folders=in_folders)) is None:
        return None
    end = at + _subject_length(names, at)
    subjects = [" ".join(words[at:end]) for words in names]
    people = {words[at] for words in names}
    only_words = all(
        word.isalpha() and not _INITIALS.fullmatch(word) and plain(word) not in FIRST_NAMES for word in people
    )
    return People(
        subjects,
        [[word for word in rest if word not in words[at:end]] for rest, words in zip(rests, names, strict=True)],
        [words[:at] + words[end:] for words in names],
        PERHAPS_NO_PERSON if only_words and len(people) <= _FEW_PEOPLE else None,
    )


def _unmarked(paths: Sequence[str]) -> People:
    """By the words' places. A few files whose names are shorter, or like no other, must not hide the pattern."""
    nobody, in_folders = _without(paths, [""] * len(paths)), any("/" in path for path in paths[:1])
    if found := _by_place(nobody.rests, in_folders=in_folders):
        return found
    uses = Counter(word for words in nobody.varying for word in set(words))
    usual = [at for at, words in enumerate(nobody.varying) if len(words) > 1 and any(uses[word] > 1 for word in words)]
    if not 0 < len(paths) - len(usual) <= _MOST_STRAYS * len(paths):
        return nobody
    if not (found := _by_place([nobody.rests[at] for at in usual], in_folders=in_folders)):
        return nobody
    subjects, rests, names = list(nobody.subjects), list(nobody.rests), list(nobody.varying)
    for at, subject, rest, words in zip(usual, found.subjects, found.rests, found.varying, strict=True):
        subjects[at], rests[at], names[at] = subject, rest, words
    return People(subjects, rests, names, found.doubt)


def _group_words(people: People) -> list[str]:
    """Each name's word at the place that speaks of groups. Empty if there is no such place."""
    for at in range(min(map(len, people.varying), default=0)):
        column = [words[at] for words in people.varying]
        kinds = [scale_of(word) for word in set(column)]
        if "group" in kinds and set(kinds) <= {"group", ""}:
            return column
    named = [vocabulary.NAMED_GROUP.search(" ".join(rest)) for rest in people.rests]
    return [match[0] for match in named if match] if all(named) else []


def _numbering_restarts(groups: Sequence[str], subjects: Sequence[str]) -> bool:
    pairs = {(folded(group), folded(subject)) for group, subject in zip(groups, subjects, strict=True)}
    numbers = {subject for _, subject in pairs}
    return 1 < len(numbers) < len(pairs) and all(re.search(r"\d", each) for each in numbers)


def _may_be_groups(paths: Sequence[str], people: People) -> bool:
    """Whether unknown words stand before the same numbers, as in `A/S1` and `B/S1`."""
    if not all(people.varying):
        return False
    firsts = [words[0] for words in people.varying]
    leads = all(
        0 <= path.find(word) < path.find(who) for path, word, who in zip(paths, firsts, people.subjects, strict=True)
    )
    is_known = any(is_condition(word) or word.isdigit() or names_a_muscle(word) for word in set(firsts))
    return leads and not is_known and _numbering_restarts(firsts, people.subjects)


def _names_people(word: str) -> bool:
    return bool(KIND_OF_PERSON.fullmatch(word) or vocabulary.NAMED_GROUP.fullmatch(word))


def _apart_by_group(paths: Sequence[str], people: People) -> People:
    """Where the numbering starts again in each group, `control/S1` and `trained/S1` are two people."""
    groups = _group_words(people)
    if not groups and not people.doubt and _may_be_groups(paths, people):
        return replace(people, doubt=SAME_PEOPLE)
    if not groups or not _numbering_restarts(groups, people.subjects):
        return people
    words = {plain(group) for group in groups}
    of_people = any(map(_names_people, words))
    if not of_people and any(is_condition(word) and scale_of(word) != "group" for word in words):
        return people  # such as control and stretching, which one person can do in turn
    group_leads = paths[0].find(groups[0].split()[0]) < paths[0].find(people.subjects[0])
    if not group_leads or not (of_people or all(scale_of(word) == "group" for word in words)):
        return replace(people, doubt=SAME_PEOPLE) if of_people or group_leads else people
    own = [f"{group} {subject}" for group, subject in zip(groups, people.subjects, strict=True)]
    return replace(people, subjects=own, doubt=None if of_people else OTHER_PEOPLE)


def find_people(paths: Sequence[str]) -> People:
    """Without evidence of several subjects there is one."""
    marks = _found_by(SUBJECT, paths)
    if found := _numbered_in_groups(paths, marks):
        return found
    if any(marks):
        return _apart_by_group(paths, _marked(paths, marks))
    lessons = _found_by(_LESSON, paths)
    if all(lessons) and all(len(words) == 1 and not is_condition(words[0]) for words in words_in(lessons)):
        return _without(paths, lessons)
    return _apart_by_group(paths, _unmarked(paths))
