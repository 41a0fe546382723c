"""Segments as trials of their own, and `NAME_segments.csv`."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from analysis import cache
from analysis.errors import InputError
from analysis.formats.common.timed_lists import UNIT_WORD, TimedList, is_empty, read_timed_list
from analysis.messages import Wording
from analysis.model import Recording, Segment, Study, Trial, Truth
from analysis.study.labels.level_order import proposed_orders
from analysis.study.study_table import factor_name, is_remarks

FACTOR = "segment"  # holds the label, where the recordings' own conditions differ
REPEAT = "repeat"  # a segment's count since a comment
SUFFIX = "_segments.csv"
_START, _END = (rf"({words})( time)?(( in)? {UNIT_WORD})?" for words in ("start|from|onset", "end|to|stop|offset"))
NO_HEADER = Wording("segments-no-header", "{file} needs the columns start_s, end_s and label. Give it that header.")
BAD_ROW = Wording(
    "segments-bad-row", "Line {line} of {file} needs a start, a later end, and a label. Correct that row."
)


def named(start_s: float, end_s: float, text: str) -> Segment:
    """“curl, load: 2 kg” is the label curl, with a factor. Without a label, the levels serve as one."""
    words, factors = [], {}
    for part in re.split(r";|,(?!\d)", " ".join(text.split())[:200]):
        if match := re.fullmatch(r"\s*([^\W\d][^:]*?)\s*:\s*(\S.*?)\s*", part):
            factors[factor_name(match[1])] = match[2]
        elif part.strip():
            words.append(part.strip())
    return Segment(start_s, end_s, ", ".join(words or factors.values()) or "unnamed", factors)


def _cut(trial: Trial, segment: Segment) -> Recording:
    whole, start, end = trial.load(), segment.start_s, segment.end_s

    def part(rate_hz: float) -> slice:
        return slice(round(start * rate_hz), round(end * rate_hz))

    def truth(name: str, planted: Truth) -> Truth:
        bursts = np.clip(planted.bursts_s, start, end) - start
        return Truth(planted.activation[part(whole.channel(name).rate_hz)], bursts[bursts[:, 1] > bursts[:, 0]])

    return replace(
        whole,
        channels=tuple(replace(each, samples=each.samples[part(each.rate_hz)]) for each in whole.channels),
        markers=tuple(replace(each, positions=each.positions[part(each.rate_hz)]) for each in whole.markers),
        events=tuple(replace(each, time_s=each.time_s - start) for each in whole.events if start <= each.time_s <= end),
        truths={name: truth(name, planted) for name, planted in whole.truths.items()},
        clock_start_s=whole.clock_start_s + start,
        segments=(),
    )


def cut_into(study: Study, segments: Mapping[str, Sequence[Segment]]) -> Study:
    """The study with each trial that `segments` names replaced by its segments."""
    conditions = {(trial.member, trial.condition) for trial in study.trials if not trial.is_mvc}
    counts = Counter(member for member, _ in conditions)  # each member of a class may name their one file as they like
    spellings: dict[str, str] = {}  # `Rest` and `rest` are one condition
    trials = []
    for trial in study.trials:
        keep_conditions = counts[trial.member] > 1
        if trial.name not in segments:
            trials.append(trial)
        total, seen = Counter(each.label.casefold() for each in segments.get(trial.name, ())), Counter[str]()
        for segment in segments.get(trial.name, ()):
            label = spellings.setdefault(same := segment.label.casefold(), segment.label)
            seen[same] += 1
            mvc = trial.is_mvc or same == "mvc"
            trials.append(
                replace(
                    trial,
                    name=f"{trial.name} · {label}" + (f" #{seen[same]}" if total[same] > 1 else ""),
                    condition="MVC" if mvc else trial.condition if keep_conditions else label,
                    factors={**trial.factors, **({FACTOR: label} if keep_conditions else {}), **segment.factors},
                    key=cache.digest(trial.key, segment.start_s, segment.end_s),
                    load=partial(_cut, trial, segment),
                    marked=tuple,
                    whole=trial,
                    segment=replace(segment, label=label),
                )
            )
    # A study with no stated order goes by appearance, and so do its segments.
    orders = proposed_orders((trial.labels for trial in trials), study.orders) if study.orders else {}
    return replace(study, trials=tuple(trials), orders=orders)


def _factor_columns(table: TimedList, taken: set[int]) -> dict[int, str]:
    return {
        at: factor_name(heading)
        for at, heading in enumerate(table.header)
        if heading and at not in taken and not is_remarks(heading, [row[at] for _, row in table.rows])
    }


def read_segment_table(path: Path, clock_start_s: float) -> tuple[Segment, ...]:
    """Times are on the recording's own clock; if they all lie before its start, they count from its first sample."""
    if not (table := read_timed_list(path, f"{_START}|{_END}")):
        raise InputError(NO_HEADER(file=path.name))
    start, end, label = table.column(_START), table.column(_END), table.column("label|name|segment|condition")
    if start is None or end is None or label is None:
        raise InputError(NO_HEADER(file=path.name))
    factors, found = _factor_columns(table, {start, end, label}), []
    for line, row in table.rows:
        start_s, end_s = (np.nan if is_empty(row[at]) else table.seconds(line, row, at) for at in (start, end))
        if not (start_s < end_s and row[label]):
            raise InputError(BAD_ROW(line=line, file=path.name))
        found.append(Segment(start_s, end_s, row[label], {name: row[at] for at, name in factors.items() if row[at]}))
    zero = 0 if all(each.end_s <= clock_start_s for each in found) else clock_start_s
    return tuple(replace(each, start_s=each.start_s - zero, end_s=each.end_s - zero) for each in found)
