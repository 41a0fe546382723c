"""Proposes subject and condition from the names of files and folders."""

import itertools
import re
from collections.abc import Mapping
from pathlib import PurePosixPath

ONLY_SUBJECT = "S1"
_SUBJECT = re.compile(r"(?<![a-z\d])(?:sub(?:ject|j)?|participant|patient|pp|id|s|p)[-_ ]?\d+(?![\d])", re.IGNORECASE)
_REPEAT = re.compile(r"(?<![a-z])(?:trial|rep|run|take|t|r)[-_ ]?\d+(?![a-z\d])|\(\d+\)", re.IGNORECASE)
# A dot parts two words, except in an amount such as 2.5kg.
_TOKEN = re.compile(r"[^\s/_.-]*\d\.\d+(?=[ _-]?(?:kg|g|lbs?|n|nm|kmh|%)(?![a-z]))[^\s/_.-]*|[^\s/_.-]+", re.IGNORECASE)


def _tokens(text: str) -> list[str]:
    return _TOKEN.findall(_REPEAT.sub(" ", text))


def propose_labels(files: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Subject and condition for each (file, part). Without evidence of several subjects there is one."""
    paths = [PurePosixPath(file).with_suffix("").as_posix() for file, _ in files]
    marked = [_SUBJECT.search(path) for path in paths]
    subjects = [match[0] if match else ONLY_SUBJECT for match in marked]
    rests = [_tokens(_SUBJECT.sub(" ", path)) for path in paths]
    shared = set.intersection(*map(set, rests)) if len(set(paths)) > 1 else set()
    varying = [[token for token in rest if token not in shared] for rest in rests]
    if not any(marked) and len(set(paths)) > 1 and all(len(tokens) > 1 for tokens in varying):
        firsts, seconds = ({tokens[at] for tokens in varying} for at in (0, 1))
        if not all(token.isdigit() and len(token) < 3 for token in seconds):  # those number the repeats
            at = int(len(seconds) > len(firsts) and "/" in paths[0])  # folders may be conditions, files people
            subjects = [tokens.pop(at) for tokens in varying]
    labels = []
    for subject, tokens, rest, (_, part) in zip(subjects, varying, rests, files, strict=True):
        named = [token for token in tokens if not token.isdigit()] or tokens[:1] or rest[-1:]
        condition = "MVC" if any(re.fullmatch(r"mvi?c\d*", token.casefold()) for token in rest) else " ".join(named)
        if cell := re.search(r"\{\d+,(\d+)\}$", part):  # trials down, subjects across
            subject = f"S{cell[1]}"
        labels.append((subject, condition or "all"))
    return labels


def labels_beside(
    known: Mapping[tuple[str, str], tuple[str, str]], files: list[tuple[str, str]]
) -> list[tuple[str, str]]:
    """For files that join the `known` ones: the pattern of all names together, in the words the user has chosen."""
    proposed = propose_labels([*known, *files])
    subjects: dict[str, set[str]] = {}
    conditions: dict[str, set[str]] = {}
    for (subject, condition), chosen in zip(proposed, known.values(), strict=False):
        subjects.setdefault(subject, set()).add(chosen[0])
        conditions.setdefault(condition, set()).add(chosen[1])
    taken = {subject for subject, _ in known.values()}
    unused = (name for count in itertools.count(1) if (name := f"new subject {count}") not in taken)
    labels = []
    for subject, condition in proposed[len(known) :]:
        # Where the name does not tell who it is, two people must not silently become one.
        if len(subjects.setdefault(subject, {subject})) != 1:
            subjects[subject] = {next(unused)}
        usual = conditions.get(condition, set())
        labels.append((min(subjects[subject]), min(usual) if len(usual) == 1 else condition))
    return labels
