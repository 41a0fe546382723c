"""What an edit in the table of segments' names means, as the marks that it leaves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from analysis.errors import InputError
from analysis.model import Marks, Segment, Trial
from analysis.pipeline.chart import messages
from analysis.pipeline.chart.marking import LONGEST_NAME, Changes, segments_in
from analysis.pipeline.run import Run
from analysis.study.study_table import factor_name

NAME = ""  # in place of a factor: the column of the segments' own names
Named = Mapping[Trial, Sequence[Segment]]  # each changed recording, with all its segments


@dataclass(frozen=True)
class Entry:
    """What one cell now holds. `segment` is the `key_of` its row."""

    segment: str
    factor: str
    text: str


def key_of(trial: Trial) -> str:
    """Finds a segment again after it has been renamed or stored, since the next edit may already be on its way."""
    if not (trial.whole and trial.segment):
        return ""
    return f"{trial.whole.name}|{trial.segment.start_s}|{trial.segment.end_s}"


def own_factors(trials: Sequence[Trial]) -> list[str]:
    """Those that the segments have, and not their recordings."""
    return list(dict.fromkeys(factor for trial in trials if trial.segment for factor in trial.segment.factors))


def _entered(segment: Segment, factor: str, text: str) -> Segment:
    text = " ".join(text.split())[:LONGEST_NAME]
    if factor != NAME:
        factors = {**segment.factors, factor_name(factor): text}
        return replace(segment, factors={name: level for name, level in factors.items() if level})
    if not text:
        raise InputError(messages.NAME_THE_SEGMENT())
    return replace(segment, label=text)


def with_entries(run: Run, entries: Sequence[Entry]) -> Named:
    """An empty cell takes that factor from its segment."""
    trials = {key_of(trial): trial for trial in run.study.trials}
    changed: dict[Trial, dict[int, Segment]] = {}
    for entry in entries:
        trial = trials.get(entry.segment)
        if not (trial and trial.whole and trial.segment):
            raise InputError(messages.SEGMENT_GONE())
        if trial.whole not in changed:
            changed[trial.whole] = {id(each): each for each in segments_in(run, trial.whole)}
        own = changed[trial.whole]
        own[id(trial.segment)] = _entered(own[id(trial.segment)], entry.factor, entry.text)
    return {whole: list(own.values()) for whole, own in changed.items()}


def with_factor_renamed(run: Run, old: str, text: str) -> Named:
    """In every segment of the study. With no new name, the factor is removed."""
    new = factor_name(text)
    if new != old and new in run.study.factors:
        raise InputError(messages.FACTOR_TAKEN(name=new))

    def renamed(segment: Segment) -> Segment:
        factors = {new if name == old else name: level for name, level in segment.factors.items()}
        return replace(segment, factors={name: level for name, level in factors.items() if name})

    having = (each.whole for each in run.study.trials if each.whole and each.segment and old in each.segment.factors)
    return {whole: list(map(renamed, segments_in(run, whole))) for whole in dict.fromkeys(having)}


def as_marks(run: Run, named: Named) -> Changes:
    marks = run.whole_study.marks
    return {
        trial.content_id: replace(marks.get(trial.content_id, Marks()), segments=tuple(segments))
        for trial, segments in named.items()
    }
