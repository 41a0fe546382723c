"""The strip's parts, each in a few words."""

from collections import Counter
from collections.abc import Iterable, Sequence

from analysis.model import Channel, Study
from analysis.study.labels.people import DOUBTS
from analysis.study.survey import Survey
from analysis.study.who_is_who import Row, groups_people, levels_in, varying_factors
from components.plots.formatting import counted

KINDS = {"emg": "EMG", "eeg": "EEG", "force": "force", "footswitch": "foot switch", "other": "other"}
_FORMS = {"raw": "raw EMG", "envelope": "EMG envelope"}
_PLURALS = {"EMG envelope": "EMG envelopes", "force": "forces", "foot switch": "foot switches", "other": "others"}
_NO_UNIT = "no stated unit"
_MOST_NAMED = 3
_LONGEST_LEVELS = 40  # letters


def listed(words: Iterable[str], joint: str = "and") -> str:
    *first, last = list(dict.fromkeys(words)) or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last


def hertz(rate_hz: float) -> str:
    return f"{rate_hz:.0f}" if rate_hz >= 100 else f"{rate_hz:.3g}"


def _rates(survey: Survey) -> str:
    found = [survey.rate_of(trial) for trial in survey.study.trials]
    rates = list(dict.fromkeys(map(hertz, sorted(filter(None, found)))))
    if not rates:
        return "rate not known"
    words = f"{listed(rates)} Hz" if len(rates) <= _MOST_NAMED else f"{rates[0]} to {rates[-1]} Hz"
    if not all(found):
        return f"{words}, and not known for {found.count(None)}"
    sources = {survey.rate_source(sample) for sample in survey.samples}
    return f"{words}, from {source}" if len(sources) == 1 and (source := sources.pop()) else words


def _kind(channel: Channel) -> str:
    return _FORMS.get(channel.form, "EMG") if channel.kind == "emg" else KINDS.get(channel.kind, "other")


def _units(units: Sequence[str], joint: str) -> str:
    return listed(sorted((unit or _NO_UNIT for unit in units), key=_NO_UNIT.__eq__), joint)


def _counts(channels: Sequence[Channel]) -> str:
    order = list(KINDS.values())
    counts = Counter(map(_kind, channels))
    words = []
    for kind in sorted(counts, key=lambda kind: order.index(kind) if kind in order else 0):
        units = [each.unit for each in channels if _kind(each) == kind and each.kind == "emg"]
        noun = _PLURALS.get(kind, kind) if counts[kind] > 1 else kind
        words.append(f"{counts[kind]} {noun}" + (f" in {_units(units, 'and')}" if any(units) else ""))
    return ", ".join(words)


def _channels(survey: Survey) -> str:
    sets = [each.recording.channels for each in survey.samples]
    if len(words := set(map(_counts, sets))) <= 1:
        return words.pop() if words else "channels not known"
    counts = sorted({sum(each.kind == "emg" for each in channels) for channels in sets})
    muscles = [each for channels in sets for each in channels if each.kind == "emg"]
    count = listed(map(str, counts), "or") if len(counts) <= 2 else f"{counts[0]} to {counts[-1]}"
    forms, units = listed((each.form for each in muscles if each.form), "or"), [each.unit for each in muscles]
    return f"{count} EMG" + (f", {forms}" if forms else "") + (f", in {_units(units, 'or')}" if any(units) else "")


def _division(study: Study) -> str:
    files, recordings = len({trial.content_id.partition("#")[0] for trial in study.trials}), len(study.trials)
    if study.simulated or not any("#" in trial.content_id for trial in study.trials) or files == recordings:
        return counted(recordings, "recording")
    return f"{counted(recordings, 'recording')} in {counted(files, 'file')}"


def rows_in(study: Study) -> list[Row]:
    """Reference trials are no level of anything."""
    return [trial.labels for trial in study.trials if not trial.is_mvc]


def people(rows: Sequence[Row]) -> str:
    if (count := len(levels_in(rows, "subject"))) <= 1:
        return "1 person"
    between = [factor for factor in varying_factors(rows) if groups_people(rows, factor)]
    groups = len({tuple(row.get(factor) for factor in between) for row in rows})
    return f"{count} people in {groups} groups" if 1 < groups < count else f"{count} people"


def _levels(study: Study) -> str:
    rows, words = rows_in(study), []
    for factor in varying_factors(rows):
        present = levels_in(rows, factor)
        levels = [level for level in study.levels(factor) if level in present]
        if len(levels) <= _MOST_NAMED and len(listed(levels)) <= _LONGEST_LEVELS:
            words.append(listed(levels))
        else:
            words.append(f"{len(levels)} conditions" if factor == "condition" else f"{len(levels)} levels of {factor}")
    return " × ".join(words) or "1 condition"


def doubts_people(study: Study) -> bool:
    return any(problem.code in DOUBTS for problem in study.problems)


def parts(survey: Survey, cut: Study) -> dict[str, str]:
    """By the name of the panel that changes each. `cut` is the study with its segments."""
    of_signals = {"rate": _rates(survey), "channels": _channels(survey), "division": _division(survey.study)}
    return ({"division": "a table of results"} if survey.study.of_results else of_signals) | {
        "people": people([trial.labels for trial in survey.study.trials]),
        "levels": _levels(cut),
    }
