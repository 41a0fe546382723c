"""The methods paragraph, from what the stages said that they did."""

from collections import Counter
from collections.abc import Sequence

import analysis
from analysis.model import ALL, LEAVE_OUT, TAKE_BACK, Marks, Study, Trial
from analysis.pipeline.compare.origins import touched_signals
from analysis.pipeline.messages import LEADING_METHOD
from analysis.pipeline.run import Run

_MOST_NAMED = 12
_EDITS = {
    "activation": "activation(s) added or moved",
    "no-activation": "activation deletion(s)",
    "artefact": "artefact(s) marked",
    "drop-cycle": "cycle(s) dropped or restored",
    "latency": "latency(ies) moved",
    "drop-sweep": "sweep(s) rejected or restored",
    "drop-channel": "channel(s) dropped or restored",
}


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _what_was_kept(runs: Sequence[Run], what: str) -> list[str]:
    counts = {place: counted for run in runs for place, counted in run.counts.get(what, {}).items()}
    if not counts:
        return []
    kept, totals, reasons = zip(*counts.values(), strict=True)
    named = sorted(set().union(*reasons))
    why = f"; the others were {' or '.join(named)}" if named else ""
    return [f"Over {_counted(len(counts), 'signal')}, {sum(kept)} of {sum(totals)} {what} were kept{why}."]


def _what_was_marked(marks: Sequence[Marks]) -> list[str]:
    sentences = []
    for own in marks:
        for name, each in own.calibrations.items():
            unit = f", to read in {each.unit}" if each.unit else ""
            sentences.append(f"“{name}” was calibrated with a gain of {each.gain:.4g}{unit}.")
    zeroed = Counter(name for own in marks for name in own.zeros)
    sentences += [f"“{name}” was zeroed in {_counted(count, 'recording')}." for name, count in zeroed.items()]
    if events := sum(bool(own.added_events or own.removed_events) for own in marks):
        sentences.append(f"Events were edited by hand in {_counted(events, 'recording')}.")
    return sentences


def _what_was_left_out(run: Run) -> list[str]:
    """Over the whole study, since what is left out elsewhere may have been a reference."""
    if all(edit.action != LEAVE_OUT for edit in run.whole_study.corrections):
        return []
    channels: dict[Trial, list[str]] = {}
    for signal in touched_signals(run.varied(recordings=())):
        if signal.dropped:
            channels.setdefault(signal.trial, []).append(signal.name)
    if not channels:
        return []
    names = [
        trial.name if len(own) == len(run.signals_of(trial)) else f"{trial.name} ({', '.join(own)})"
        for trial, own in channels.items()
    ]
    more = f"; and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
    kinds = {"segment" if trial.segment else "recording" for trial in run.study.trials}
    total, verb = f"{len(run.study.trials)} {'s and '.join(sorted(kinds))}", "was" if len(names) == 1 else "were"
    if len(run.study.trials) > 1:
        total += "s"
    return [f"Of {total}, {len(names)} {verb} left out by hand: {'; '.join(names[:_MOST_NAMED])}{more}."]


def _by_hand(study: Study, left_out: Sequence[str]) -> list[str]:
    """What was made on a recording that has since been removed is kept, but does not count."""
    present = {ALL, *(trial.content_id for trial in study.trials)}
    marks = [own for content, own in study.marks.items() if content in present and own != Marks()]
    edits = Counter(edit.action for edit in study.corrections if edit.content_id in present)
    del edits[LEAVE_OUT], edits[TAKE_BACK]  # their outcome is counted instead
    listed = ", ".join(f"{count} {_EDITS.get(action, action)}" for action, count in edits.items())
    none = "No other manual edits were made." if marks or left_out else "No manual edits were made."
    return [*left_out, *_what_was_marked(marks), f"Manual edits in the study: {listed}." if edits else none]


def methods_paragraph(runs: Sequence[Run]) -> str:
    """For runs of one study under one recipe."""
    said = [note for run in runs for note in run.notes if note.level == "method"]
    said.sort(key=lambda note: not note.message.is_a(LEADING_METHOD))
    sentences = [
        *dict.fromkeys(note.text for note in said),
        *_what_was_kept(runs, "cycles"),
        *_what_was_kept(runs, "sweeps"),
        *_by_hand(runs[0].whole_study, _what_was_left_out(runs[0])),
        f"The analysis used Myoscope {analysis.__version__}.",
    ]
    return " ".join(sentences)
