"""Proposes subject, condition and factors from the names of files and folders."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from analysis.study.labels import vocabulary
from analysis.study.labels.name_parts import CODE_END, stem_of, with_codes_apart, words_of
from analysis.study.labels.vocabulary import MVC, NUMBERED, SIDES, TASK, folded, plain, quantity_of

ONLY_SUBJECT = "S1"
SIDE = "side (study)"  # plain `side` is the channel's
_SHARE_OF_MVC = re.compile(r"(?i)mvi?c [2-9][05]|[2-9][05] mvi?c")  # an effort, and no reference trial


@dataclass
class Labels:
    subject: str
    condition: str
    factors: dict[str, str] = field(default_factory=dict)


def _counted_things(names: Sequence[str]) -> set[str]:
    """“finger” and “fingers”, where one name has “1 finger” and another “3 fingers”."""
    pairs = {pair for name in names for pair in re.findall(r"(?<![\d.,])(\d+)[ _-]?([^\W\d_]{3,})", folded(name))}
    several = {word for number, word in pairs if number != "1"}
    forms = ({word, word + ending} for number, word in pairs if number == "1" for ending in ("s", "es"))
    return {word for both in forms if several & both == {max(both)} for word in both}


def _words(name: str, counted: set[str]) -> list[str]:
    """Without what only counts the repeats."""
    name = vocabulary.REPEAT.sub(" ", name)
    if re.search(r"[^\W\d_]", others := vocabulary.RUN.sub(" ", name)):
        name = others
    name = re.sub(r"(?<![^\W_])(\d+)(?=[^\W\d_]{4})(?!degr|grad|grau|perc)", r"\1 ", name)  # 10walk
    name = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2}|\d)|(?<=\d[A-Z])(?=[A-Z][a-z]{2})", " ", name)  # AnnaWalk2
    words: list[str] = []
    for word in words_of(name.replace(CODE_END, f"{CODE_END} ")):
        if words and folded(words[-1]) == "non":
            words[-1] += f"-{word}"
        elif words and (
            _SHARE_OF_MVC.fullmatch(f"{words[-1]} {word}")
            or (word.isdigit() and NUMBERED.fullmatch(plain(words[-1])))
            or (words[-1].isdigit() and folded(word) in counted)
        ):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def _varying(names: list[list[str]]) -> list[list[str]]:
    if len({tuple(words) for words in names}) < 2:
        return [[] for _ in names]
    shared = set.intersection(*({folded(word) for word in words} for words in names))
    return [[word for word in words if folded(word) not in shared] for words in names]


def _is_condition(word: str) -> bool:
    word, amount = plain(word), quantity_of(word)
    stem = word.rstrip("0123456789 ")
    return bool(amount or word in SIDES or MVC.fullmatch(word) or TASK.fullmatch(stem) or NUMBERED.fullmatch(stem))


def _subject_place(names: list[list[str]], in_folders: bool) -> int | None:
    """Which of the first two words is a person: it names no task, and several of them did the same thing."""
    if any(len(words) < 2 for words in names):
        return None
    places = []
    for at in (0, 1):
        people = {folded(words[at]) for words in names}
        did: dict[str, set[str]] = {}
        for words in names:
            for task in (word for word in words[:at] + words[at + 1 :] if not re.fullmatch(r"\d\d?", word)):
                did.setdefault(folded(task), set()).add(folded(words[at]))
        counts_repeats = at == 1 and all(re.fullmatch(r"\d{1,3}", person) for person in people)
        tasks = sum(map(_is_condition, {words[at] for words in names}))
        shared = any(len(who) > 1 for who in did.values())
        if shared and tasks < len(people) / 3 and not counts_repeats:
            places.append((len(people) if in_folders else 0, -at))  # folders may be conditions, and files people
    return -max(places)[1] if places else None


def _take_subjects(names: list[list[str]], at: int) -> list[str]:
    """With the next word too where that is a surname: each person has their own."""
    pairs = {tuple(map(folded, words[at : at + 2])) for words in names}
    surnames = all(
        len(words) > at + 2 and words[at + 1].isalpha() and not _is_condition(words[at + 1]) for words in names
    )
    count = 2 if surnames and len(pairs) == len({pair[0] for pair in pairs}) == len({pair[1] for pair in pairs}) else 1
    return [" ".join(words.pop(at) for _ in range(count)) for words in names]


def _take_factors(names: list[list[str]]) -> list[dict[str, str]]:
    """Takes sides and amounts out of the names, where they are not all that varies."""

    def factor_of(word: str) -> str:
        return SIDE if plain(word) in SIDES else quantity_of(word)

    trials = [words for words in names if not any(MVC.fullmatch(plain(word)) for word in words)]
    kinds = [[factor_of(word) for word in words if not word.isdigit()] for words in trials]
    factors: list[dict[str, str]] = [{} for _ in names]
    if len({kind for own in kinds for kind in own}) < 2:
        return factors
    for factor in dict.fromkeys(kind for own in kinds for kind in own if kind):
        if all(own.count(factor) == 1 for own in kinds):
            for words, own in zip(names, factors, strict=True):
                if word := next((word for word in words if factor_of(word) == factor), ""):
                    words.remove(word)
                    own[factor] = SIDES[plain(word)] if factor == SIDE else _amount(word)
    return factors


def _amount(word: str) -> str:
    return re.sub("[_-]", " ", word).replace(",", ".") if quantity_of(word) else word


def _counts_something(part: str) -> bool:
    """Whether its number tells people or levels apart, as in `subject 2` or `load 5`."""
    return bool(vocabulary.SUBJECT.search(part)) or any(NUMBERED.fullmatch(plain(word)) for word in words_of(part))


def _with_parts(files: Sequence[tuple[str, str]]) -> list[str]:
    """Each file's name, and its part's where the file calls its parts by different words, as `open` and `closed`."""
    names = [
        re.sub(r"\{.*?\}|\b(block|sheet|epoch|stretch|Run|Trial|Data Set) #?\d+|Latest|/", " ", part).strip()
        for _, part in files
    ]
    kinds: dict[str, set[str]] = {}
    for (file, _), name in zip(files, names, strict=True):
        kinds.setdefault(file, set()).add(name if _counts_something(name) else re.sub(r"\d", "", name))
    return [
        f"{stem_of(file)} {name}" if len(kinds[file]) > 1 else stem_of(file)
        for (file, _), name in zip(files, names, strict=True)
    ]


def proposals(files: Sequence[tuple[str, str]]) -> list[Labels]:
    """For each (file, part). Without evidence of several subjects there is one."""
    paths = with_codes_apart([vocabulary.ADDED_ON_SAVING.sub(" ", name) for name in _with_parts(files)])
    # An amount is hidden from the search, or `10 s 2` would name a subject.
    marked = [vocabulary.SUBJECT.search(re.sub(r"(?<=\d )s\b", "#", path)) for path in paths]
    subjects = [match[0] if match else ONLY_SUBJECT for match in marked]
    unmarked = [path.replace(match[0], " ") if match else path for path, match in zip(paths, marked, strict=True)]
    things = _counted_things(unmarked)
    rests = [_words(name, things) for name in unmarked]
    varying = _varying(rests)
    if files and not any(marked) and (at := _subject_place(varying, "/" in paths[0])) is not None:
        subjects = _take_subjects(varying, at)
    subjects = [subject.replace(CODE_END, "") for subject in subjects]
    factors = _take_factors(varying)
    numbers = {int(words[0]) for words in varying if words and words[0].isdecimal()}
    counted = numbers == set(range(1, len(numbers) + 1))
    labels = []
    for subject, words, rest, own, (_, part) in zip(subjects, varying, rests, factors, files, strict=True):
        # A file often repeats its folder's name.
        named = list({folded(word): _amount(word) for word in words if not word.isdigit()}.values())
        if not (named := named or list(own.values())):
            task = [word for word in rest if not word.isdigit()][-1:]
            named = task if not (words and all(varying)) or (counted and task and _is_condition(task[0])) else words[:1]
        condition = "MVC" if any(MVC.fullmatch(plain(word)) for word in rest) else " ".join(named or rest[-1:])
        if cell := re.search(r"\{\d+,(\d+)\}$", part):  # trials down, subjects across
            subject = f"S{cell[1]}"
        labels.append(Labels(subject, condition.replace(CODE_END, "") or "all", own))
    for key in ("subject", "condition"):  # ANA is Ana
        spellings: dict[str, str] = {}
        for each in labels:
            setattr(each, key, spellings.setdefault(folded(getattr(each, key)), getattr(each, key)))
    return labels


def propose_labels(files: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """Only the subjects and conditions."""
    return [(each.subject, each.condition) for each in proposals(files)]


def labels_beside(known: Mapping[tuple[str, str], Labels], files: Sequence[tuple[str, str]]) -> list[Labels]:
    """For files that join the `known` ones: the pattern of all names together, in the words the user has chosen."""
    proposed = proposals([*known, *files])
    subjects: dict[str, set[str]] = {}
    conditions: dict[str, set[str]] = {}
    for each, chosen in zip(proposed, known.values(), strict=False):
        subjects.setdefault(each.subject, set()).add(chosen.subject)
        conditions.setdefault(each.condition, set()).add(chosen.condition)
    taken = {each.subject for each in known.values()}
    used = {factor for each in known.values() for factor in each.factors}
    unused = (name for count in itertools.count(1) if (name := f"new subject {count}") not in taken)
    labels = []
    for each in proposed[len(known) :]:
        # Where the name does not tell who it is, two people must not silently become one.
        if len(subjects.setdefault(each.subject, {each.subject})) != 1:
            subjects[each.subject] = {next(unused)}
        # What the others have no factor for stays in the condition.
        factors = {factor: level for factor, level in each.factors.items() if factor in used or not known}
        apart = [
            level for factor, level in each.factors.items() if factor not in factors and level not in each.condition
        ]
        usual = conditions.get(each.condition, set()) if not apart else set()
        condition = " ".join([each.condition, *apart])
        labels.append(Labels(min(subjects[each.subject]), min(usual) if len(usual) == 1 else condition, factors))
    return labels
