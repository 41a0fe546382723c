"""A plain table of results, with a row for each person. Each row is a recording with one value in each channel."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analysis.formats import TABLES, reader_of
from analysis.formats.common import limits
from analysis.formats.common.channel_kinds import tidy_unit
from analysis.formats.common.decoding import cells, header_key
from analysis.formats.common.numbers import cell_type, to_number
from analysis.formats.tables.headings import split_unit
from analysis.formats.tables.text import texts_of
from analysis.messages import Message, Wording
from analysis.methods.anatomy import side_and_muscle
from analysis.model import Channel, Recording
from analysis.study.labels.vocabulary import folded, plain, quantity_of, scale_of
from analysis.study.study_table import factor_name, is_remarks

PART = re.compile(r"row \d+( .*)?")
_LARGEST_BYTES, _MOST_COLUMNS, _TITLE_LINES = 2**19, 80, 6
_FEWEST_PEOPLE, _MOST_ROWS_EACH = 3, 24
_LEAST_NUMBERS = 0.8  # of a column's filled cells
_LONGEST_LABEL = 80
_PERSON = re.compile(
    r"(subj(ect)?|participante?|student|person|personne|patient|volunteer|athlete|sujet|sujeto|proband|teilnehmer)"
    r"s?( ?(id|no|nr|number|name|code))?"
)
_PERHAPS_PERSON = re.compile(r"(first |full )?name|id|code|initials|nom|nombre|nome|group|team|bench")  # if it is text
_CLOCK = re.compile(r"(t|time|timestamp|sample|frame|index)s?( (s|ms|sec|seconds|no|number))?")
_FACTOR = re.compile(r"condition|group|sex|gender|session|day|trial|rep(etition)?")
_SUMMARY_ROW = re.compile(r"mean|average|median|sd|stdev|std|sem|se|total|sum|min|max|n|class (mean|average)")
_WORD = re.compile(r"\d+(?:[.,]\d+)? ?[^\W\d_]*%?|[^\W\d_]+")
NOT_A_NUMBER = Wording("results.not-a-number", "“{cell}” under {column} is not a number, and is left out.", doubt=True)
Column = tuple[str, list[str]]  # a heading, and the cells under it
Table = tuple[list[int], list[str], list[Column]]  # each row's line and person, and the other columns


@dataclass(frozen=True)
class _Measured:
    name: str
    unit: str
    level: str  # where the heading also names a condition, as “RMS before” does
    cells: list[str]


def _decimal(column: Sequence[str]) -> str:
    return max(".,", key=lambda mark: sum(cell_type(cell, mark) == "n" for cell in column))


def _is_numeric(column: Sequence[str]) -> bool:
    mark = _decimal(column)
    types = Counter(cell_type(cell, mark) for cell in column)
    return types["n"] > 0 and types["n"] >= _LEAST_NUMBERS * (types["n"] + types["t"])


def _person_column(header: Sequence[str], rows: Sequence[Sequence[str]]) -> int | None:
    keys = [plain(header_key(cell)) for cell in header]
    sure = (at for at, key in enumerate(keys) if _PERSON.fullmatch(key))
    perhaps = (at for at, key in enumerate(keys) if _PERHAPS_PERSON.fullmatch(key))
    textual = [at for at in perhaps if not _is_numeric([row[at] for row in rows])]
    return next(sure, max(textual, key=lambda at: len({row[at] for row in rows}), default=None))


def _may_name_people(header: Sequence[str]) -> bool:
    keys = (plain(header_key(cell)) for cell in header)
    return 1 < len(header) <= _MOST_COLUMNS and any(
        _PERSON.fullmatch(key) or _PERHAPS_PERSON.fullmatch(key) for key in keys
    )


def _of_people(header: Sequence[str], rows: dict[int, list[str]]) -> Table | None:
    if (person := _person_column(header, list(rows.values()))) is None:
        return None
    rows = {at: row for at, row in rows.items() if row[person] and not _SUMMARY_ROW.fullmatch(header_key(row[person]))}
    columns = [(name, [row[at] for row in rows.values()]) for at, name in enumerate(header)]
    people = _one_spelling(columns.pop(person)[1])
    timed = any(_CLOCK.fullmatch(header_key(name)) for name in header)
    if len(set(people)) < _FEWEST_PEOPLE or max(Counter(people).values()) > (1 if timed else _MOST_ROWS_EACH):
        return None
    return list(rows), people, [column for column in columns if column[0] and any(column[1])]


def _table(lines: Sequence[str]) -> Table | None:
    """None unless it is a table of results."""
    for start, line in enumerate(lines[:_TITLE_LINES]):
        delimiter = max("\t;,", key=line.count)
        if not _may_name_people(header := cells(line, delimiter)):
            continue
        rows = {at: cells(each, delimiter) for at, each in enumerate(lines[start + 1 :], start + 2)}
        fits = not any(any(row[len(header) :]) for row in rows.values())
        if fits and (table := _of_people(header, {at: row + [""] * len(header) for at, row in rows.items()})):
            return table
    return None


def _one_spelling(column: Sequence[str]) -> list[str]:
    spellings: dict[str, str] = {}
    tidy = (" ".join(cell.split())[:_LONGEST_LABEL] for cell in column)
    return [spellings.setdefault(folded(cell).replace(" ", ""), cell) for cell in tidy]


def _name_and_unit(heading: str) -> tuple[str, str]:
    bracketed = re.fullmatch(r"(.+?)\s*[(\[](.{1,12})[)\]]", heading)
    name, unit = bracketed.groups() if bracketed and not _is_level(bracketed[2]) else split_unit(heading)
    return name[:_LONGEST_LABEL], tidy_unit(unit)


def _is_level(word: str) -> bool:
    return bool(scale_of(word) or quantity_of(word))


def _is_factor(heading: str, column: Sequence[str], people: Sequence[str]) -> bool:
    """Numbers are levels if they tell one person's rows apart, and are the same few for everyone."""
    if _FACTOR.fullmatch(header_key(heading)):
        return True
    if not _is_numeric(column):
        return len(set(column)) < len(column) and not is_remarks(heading, column)
    most = max(Counter(people).values())
    return 1 < len(set(column)) <= most and len(set(zip(people, column, strict=True))) > len(set(people))


def _factors(columns: Sequence[Column]) -> dict[str, list[str]]:
    found = {}
    for heading, column in columns:
        name, unit = _name_and_unit(heading)
        key = "condition" if header_key(name) == "condition" else factor_name(name)
        found[key] = _one_spelling([f"{cell} {unit}" if cell else "" for cell in column])
    return found


def _measured(columns: Sequence[Column]) -> list[_Measured]:
    """“RMS before” and “RMS after” are one measure in two conditions. A heading with no such twin stays whole."""
    whole, divided = [], []
    for heading, column in columns:
        name, unit = _name_and_unit(heading)
        whole.append(_Measured(name, unit, "", column))
        level = next((word.strip() for word in reversed(_WORD.findall(name)) if _is_level(word.strip())), "")
        rest = " ".join(re.sub(r"[_()\[\]]", " ", "".join(name.rsplit(level, 1)) if level else name).split())
        divided.append(_Measured(rest.strip("-:, ") or "value", unit, level, column))
    levels: dict[tuple[str, str], list[str]] = {}
    for each in divided:
        levels.setdefault((each.name, each.unit), []).append(each.level)
    twins = {key for key, own in levels.items() if all(own) and 1 < len(own) == len(set(own))}
    found = [new if (new.name, new.unit) in twins else old for old, new in zip(whole, divided, strict=True)]
    return sorted(found, key=lambda each: not each.level)


def _channels(measured: Sequence[tuple[_Measured, str]], row: int) -> tuple[tuple[Channel, ...], list[Message]]:
    channels, notes = dict[str, Channel](), []
    for each, mark in measured:
        name, cell = each.name, each.cells[row]
        while name in channels:
            name += " (again)"
        if cell_type(cell, mark) == "t":
            notes.append(NOT_A_NUMBER(cell=cell[:_LONGEST_LABEL], column=name))
        value = np.nan_to_num([to_number(cell, mark)], nan=np.nan, posinf=np.nan, neginf=np.nan)
        side = side_and_muscle(name)[0]
        channels[name] = Channel(name, value, 1.0, each.unit, "other", side, "it is a column of results")
    return tuple(channels.values()), notes


def _recordings(lines: Sequence[int], people: Sequence[str], columns: Sequence[Column]) -> list[Recording]:
    labelling = [column for column in columns if _is_factor(*column, people)]
    numeric = [column for column in columns if column not in labelling and _is_numeric(column[1])]
    factors, measured = _factors(labelling), [(each, _decimal(each.cells)) for each in _measured(numeric)]
    levels = list(dict.fromkeys(each.level for each, _ in measured if each.level)) or [""]
    limits.check_trials(len(lines) * len(levels))
    found = []
    for row, (line, person) in enumerate(zip(lines, people, strict=True)):
        own = {factor: column[row] for factor, column in factors.items()}
        for level in levels if measured else ():
            labels = {**own, "subject": person}
            if level and "condition" in own:
                labels[factor_name("condition")] = own["condition"]
            labels["condition"] = level or own.get("condition") or "all"
            channels, notes = _channels([each for each in measured if each[0].level in ("", level)], row)
            found.append(Recording(channels, notes=tuple(notes), part=f"row {line} {level}".strip(), labels=labels))
    return found


def read_results(path: Path) -> tuple[Recording, ...]:
    """Nothing for any other file. Of a workbook, the first sheet that holds such a table."""
    if not 0 < path.stat().st_size <= _LARGEST_BYTES or (reader := reader_of(path)) not in TABLES:
        return ()
    for text in texts_of(path, workbook=reader == "excel"):
        if len(lines := text.first(limits.FILES + 1)) <= limits.FILES and (table := _table(lines)):
            return tuple(_recordings(*table))
    return ()
