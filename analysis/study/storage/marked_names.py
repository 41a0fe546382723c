"""Fills the study table from the parts of file names, as the user marked them in one name."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from analysis.errors import InputError
from analysis.study.entries import ADDED, Entry
from analysis.study.labels.name_parts import Part, labels_from, parts_of, stem_of
from analysis.study.labels.vocabulary import MVC, SIDES, folded, plain


def split_names(entries: Sequence[Entry], *, finely: bool) -> dict[str, list[Part]]:
    """By each entry's title."""
    names = [
        f"{stem_of(re.sub(f'^{ADDED}[0-9a-f]+/', '', each.file))} {re.sub('[{},]', ' ', each.part)}" for each in entries
    ]
    return dict(zip((each.title for each in entries), parts_of(names, finely=finely), strict=True))


def present_meanings(entry: Entry, parts: Sequence[Part]) -> list[str]:
    """Which of the entry's labels each part is in, if any."""
    labels = {"subject": entry.subject, **entry.factors, "condition": entry.condition}
    meanings = [""] * len(parts)
    for meaning, label in labels.items():
        wanted = re.sub(r"[\W_]", "", folded(label))
        for start, end in combinations(range(len(parts) + 1), 2):
            text = re.sub(r"[\W_]", "", folded("".join(part.text for part in parts[start:end])))
            if wanted in (text, SIDES.get(text)) and not any(meanings[start:end]):
                meanings[start:end] = [meaning] * (end - start)
                break
    return meanings


def labelled_by_parts(entries: Sequence[Entry], meanings: Sequence[str], *, finely: bool) -> list[Entry]:
    """`meanings` are subject, condition, a factor's name, or empty. Names with more or fewer parts are left alone."""
    if not any(meanings):
        raise InputError("No part is marked yet. Say which part is the subject, the condition or a factor.")
    names, spellings = split_names(entries, finely=finely), dict[tuple[str, str], str]()

    def change(entry: Entry) -> Entry:
        if len(parts := names[entry.title]) != len(meanings):
            return entry
        labels = {
            key: spellings.setdefault((key, folded(label)), label[:120])
            for key, label in labels_from(parts, meanings).items()
        }
        subject = labels.pop("subject", entry.subject)
        condition = labels.pop("condition", "") or " ".join(labels.values()) or entry.condition
        from_name = present_meanings(entry, parts)  # these marks take the place of the earlier ones
        factors = {name: level for name, level in entry.factors.items() if name not in from_name} | labels
        is_mvc = any(MVC.fullmatch(plain(word)) for word in condition.split())
        return replace(entry, subject=subject, condition="MVC" if is_mvc else condition, factors=factors)

    return [change(entry) for entry in entries]
