"""Labels recordings by a pattern: what the user said that each part of a name means."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from analysis.study.labels.name_parts import Part, labels_from, parts_of, stem_of
from analysis.study.labels.vocabulary import SIDES, folded
from analysis.study.labels.words import is_mvc

_LONGEST_LABEL = 120


@dataclass(frozen=True)
class NamePattern:
    """It is stored with the study, and fits the names that have as many parts as it has meanings."""

    meanings: tuple[str, ...]  # subject, condition, a factor's name, or empty
    finely: bool  # letters are also split from digits


def with_pattern(patterns: Sequence[NamePattern], new: NamePattern) -> list[NamePattern]:
    """A study's patterns, oldest first. The new one replaces any that fits the same names."""
    kept = (old for old in patterns if (len(old.meanings), old.finely) != (len(new.meanings), new.finely))
    return [*kept, new]


def split_files(files: Sequence[tuple[str, str]], *, finely: bool) -> list[list[Part]]:
    """The parts of the name of each (file, part)."""
    return parts_of([f"{stem_of(file)} {re.sub('[{},]', ' ', part)}" for file, part in files], finely=finely)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text))


def meanings_of(labels: Mapping[str, str], parts: Sequence[Part]) -> list[str]:
    """Which of the labels each part is in, if any. A part that is in several counts for the first."""
    meanings = [""] * len(parts)
    for meaning, label in labels.items():
        for start, end in combinations(range(len(parts) + 1), 2):
            text = _letters("".join(part.text for part in parts[start:end]))
            if _letters(label) in (text, SIDES.get(text)) and not any(meanings[start:end]):
                meanings[start:end] = [meaning] * (end - start)
                break
    return meanings


def labels_by_pattern(
    files: Sequence[tuple[str, str]], labels: Sequence[Mapping[str, str]], pattern: NamePattern
) -> list[dict[str, str] | None]:
    """For each (file, part) and its labels so far: its new labels, or None if the pattern does not fit its name."""
    spellings: dict[tuple[str, str], str] = {}
    found: list[dict[str, str] | None] = []
    for parts, old in zip(split_files(files, finely=pattern.finely), labels, strict=True):
        if len(parts) != len(pattern.meanings):
            found.append(None)
            continue
        marked = {
            key: spellings.setdefault((key, folded(label)), label[:_LONGEST_LABEL])
            for key, label in labels_from(parts, pattern.meanings).items()
        }
        subject = marked.pop("subject", old["subject"])
        condition = marked.pop("condition", "")
        factors = {key: level for key, level in old.items() if key not in ("subject", "condition")}
        # The marks take the place of the factors that were read from the name before, but “control S1” stays a control.
        groups = {
            key: level for key, level in factors.items() if level and level != subject and subject.startswith(level)
        }
        kept = {key: level for key, level in factors.items() if not any(meanings_of({key: level}, parts))}
        if not condition:
            condition = " ".join((groups | marked).values()) if marked else old["condition"]
        condition = "MVC" if is_mvc(condition.split()) else condition
        found.append({"subject": subject, "condition": condition, **kept, **groups, **marked})
    return found
