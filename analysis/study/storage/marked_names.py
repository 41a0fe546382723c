"""Fills the study table from the parts of file names, as the user marked them in one name."""

import re
from collections.abc import Sequence
from dataclasses import replace

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.study.entries import ADDED, Entry
from analysis.study.labels import Labels
from analysis.study.labels.name_parts import Part
from analysis.study.labels.patterns import NamePattern, labels_by_pattern, meanings_of, split_files, with_pattern
from analysis.study.storage.table_edits import changing_table
from analysis.study.storage.workspace import Workspace

NOTHING_MARKED = Wording(
    "no-part-marked", "No part is marked yet. Say which part is the subject, the condition or a factor."
)


def _files(entries: Sequence[Entry]) -> list[tuple[str, str]]:
    return [(re.sub(f"^{ADDED}[0-9a-f]+/", "", each.file), each.part) for each in entries]


def _labels(entry: Entry) -> Labels:
    return Labels(entry.subject, entry.condition, dict(entry.factors), entry.doubt)


def split_names(entries: Sequence[Entry], *, finely: bool) -> dict[str, list[Part]]:
    """By each entry's title."""
    return dict(zip((each.title for each in entries), split_files(_files(entries), finely=finely), strict=True))


def present_meanings(entry: Entry, parts: Sequence[Part]) -> list[str]:
    """Which of the entry's labels each part is in, if any."""
    return meanings_of(_labels(entry).as_dict(), parts)


def labelled_by_parts(entries: Sequence[Entry], meanings: Sequence[str], *, finely: bool) -> list[Entry]:
    """`meanings` are subject, condition, a factor's name, or empty. Names with more or fewer parts are left alone."""
    if not any(meanings):
        raise InputError(NOTHING_MARKED())
    pattern = NamePattern(tuple(meanings), finely)
    marked = labels_by_pattern(_files(entries), [_labels(entry).as_dict() for entry in entries], pattern)
    return [replace(entry, **vars(_labels(entry).marked(own))) for entry, own in zip(entries, marked, strict=True)]


def fill_table(workspace: Workspace, study_id: str, meanings: Sequence[str], *, finely: bool) -> None:
    """Label the study's recordings, and keep the pattern for files that are added later."""
    with changing_table(workspace, study_id, "labelling from names") as table:
        table.entries = labelled_by_parts(table.entries, meanings, finely=finely)
        table.name_patterns = with_pattern(table.name_patterns, NamePattern(tuple(meanings), finely))
