"""The methods paragraph, from what the stages said that they did."""

from collections import Counter
from collections.abc import Sequence

import analysis
from analysis.model import Marks
from analysis.pipeline.run import Run

_EDITS = {
    "activation": "activation(s) added or moved",
    "no-activation": "activation deletion(s)",
    "artefact": "artefact(s) marked",
    "drop-cycle": "cycle(s) dropped or restored",
    "latency": "latency(ies) moved",
    "drop-sweep": "sweep(s) rejected or restored",
    "drop-channel": "channel(s) dropped or restored",
}


def methods_paragraph(runs: Sequence[Run]) -> str:
    """For runs of one study under one recipe."""
    sentences = list(dict.fromkeys(note.text for run in runs for note in run.notes if note.level == "method"))
    sentences.sort(key=lambda sentence: not sentence.startswith("EMG was sampled"))
    for what in ("cycles", "sweeps"):
        if counts := {place: counted for run in runs for place, counted in run.counts.get(what, {}).items()}:
            kept, total = sum(each[0] for each in counts.values()), sum(each[1] for each in counts.values())
            reasons = sorted(set.union(*(counted[2] for counted in counts.values())))
            why = f"; the others were {' or '.join(reasons)}" if reasons else ""
            signals = f"{len(counts)} signal{'s' * (len(counts) > 1)}"
            sentences.append(f"Over {signals}, {kept} of {total} {what} were kept{why}.")
    marks = runs[0].study.marks.values()
    sentences += [
        f"“{name}” was calibrated with a gain of {each.gain:.4g}" + f", to read in {each.unit}" * bool(each.unit) + "."
        for own in marks
        for name, each in own.calibrations.items()
    ]
    zeroed = Counter(name for own in marks for name in own.zeros)
    sentences += [f"“{name}” was zeroed in {count} recording{'s' * (count > 1)}." for name, count in zeroed.items()]
    if events := sum(bool(own.added_events or own.removed_events) for own in marks):
        sentences.append(f"Events were edited by hand in {events} recording{'s' * (events > 1)}.")
    edits = Counter(edit.action for edit in runs[0].study.corrections)
    listed = ", ".join(f"{count} {_EDITS.get(action, action)}" for action, count in edits.items())
    none = "No other manual edits were made." if any(own != Marks() for own in marks) else "No manual edits were made."
    sentences.append(f"Manual edits in the study: {listed}." if edits else none)
    return " ".join([*sentences, f"The analysis used Myoscope {analysis.__version__}."])
