"""Finds each recording's segments by the recipe's rule, and starts a run in which they act as recordings."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, pairwise

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.methods import segments as finders
from analysis.methods.stretches import present
from analysis.model import Array, Segment, Study, Trial
from analysis.pipeline.activations.detectors import activations
from analysis.pipeline.chart import comments, messages, rule_checks
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.sensors.checks import Fault, warn_of
from analysis.study.segments import cut_into, named

MOST_SEGMENTS = 2000  # in one recording
SHORTEST_S = 0.01
_MOST_COMMENTS, _LONGEST_TRIED_S = 20, 900  # beyond these, no bursts are sought just to make an offer
ANGLES = ("deg", "°", "rad", "degrees")
# A label column changes at fewer than this share of its samples. With over three levels, they must be whole numbers.
_MOST_CHANGING, _MOST_LABELS, _MOST_FRACTIONAL_LABELS = 0.05, 30, 3


def duration_of(run: Run, trial: Trial) -> float:
    return max((signal.duration_s for signal in run.signals_of(trial).values()), default=0)


def _listed(text: str, known: Collection[str] = ()) -> list[str]:
    """“2,5 kg” is one word. “1,2,3” is three, and “1,2” is two if either is among the `known` labels."""
    words = []
    for word in map(str.strip, re.split(r";|,(?!\d)|(?<!\d),", text)):
        parts = word.split(",")
        several = len(parts) > 2 or any(part.casefold() in known for part in parts)
        words += parts if several and word.casefold() not in known else [word]
    return [word for word in words if word]


@stage(on_disk=True)
def behaviour(run: Run, signal: Signal) -> str:
    """Of a channel that is not EMG: `still`, `labels` if it steps between a few whole numbers, or else `varies`."""
    samples = present(signal.samples())
    if not len(samples) or not np.ptp(samples):
        return "still"
    if np.count_nonzero(np.diff(samples)) >= _MOST_CHANGING * len(samples):
        return "varies"
    levels = np.unique(samples)
    most = _MOST_LABELS if (levels == levels.round()).all() else _MOST_FRACTIONAL_LABELS
    return "labels" if len(levels) <= most else "varies"


def sensors_behaving(run: Run, trial: Trial, wanted: str) -> list[Signal]:
    """The channels beside the EMG whose `behaviour` is the wanted one, force first."""
    found = [each for each in run.signals_of(trial).values() if each.kind in ("force", "other")]
    found.sort(key=lambda each: (each.kind != "force", each.unit not in ANGLES))
    return [each for each in found if behaviour(run, each) == wanted]


def _muscles(run: Run, trial: Trial) -> list[Signal]:
    return [each for each in run.signals_of(trial).values() if each.kind == "emg" and not each.dropped]


def rule_channel(run: Run, trial: Trial) -> Signal:
    """The channel in which labels, bursts or phases are found."""
    signals, wanted, rule = run.signals_of(trial), run.recipe.segments.channel, run.recipe.segments.from_
    if wanted and wanted not in signals:
        raise InputError(messages.NO_SUCH_RULE_CHANNEL(name=wanted))
    if wanted:
        return signals[wanted]
    if rule == "bursts":
        candidates, what = _muscles(run, trial), "EMG channel"
    elif rule == "labels":
        candidates, what = sensors_behaving(run, trial, "labels"), "label column"
    else:
        candidates = sorted(sensors_behaving(run, trial, "varies"), key=lambda each: each.unit not in ANGLES)
        what = "angle or force"
    if not candidates:
        raise LackingError(messages.NO_RULE_CHANNEL(what=what))
    return candidates[0]


def _in_turn(run: Run, spans_s: Array, labels: Sequence[str], signal: Signal | None = None) -> list[Segment]:
    given = _listed(run.recipe.segments.names)
    rule_checks.check_names(run, len(given), len(spans_s), signal)
    names = cycle(given or labels)
    return [named(start, end, next(names)) for start, end in spans_s.tolist()]


def _from_events(run: Run, trial: Trial) -> list[Segment]:
    settings, events = run.recipe.segments, trial.load().events
    times = np.r_[[event.time_s for event in events], np.inf]
    only = [label.casefold() for label in _listed(settings.only, {event.label.casefold() for event in events})]
    until = f"lasted {settings.length:g} s" if settings.length else "ran to the next"
    when = f"{settings.delay:g} s after" if settings.delay else "at"
    run.describe(f"A segment began {when} each event, and {until}.")
    found = []
    for event in events:
        if not only or event.label.casefold() in only:
            start, following = event.time_s + settings.delay, times[np.searchsorted(times, event.time_s, "right")]
            found.append(named(start, start + settings.length if settings.length else following, event.label))
    return found


@stage(on_disk=True)
def _label_runs(run: Run, signal: Signal) -> tuple[Array, Array]:
    return finders.label_runs(signal.samples())


def _from_labels(run: Run, trial: Trial) -> list[Segment]:
    signal = rule_channel(run, trial)
    pairs, values = _label_runs(run, signal)
    if len(values) > MOST_SEGMENTS:
        raise InputError(messages.NOT_A_LABEL_COLUMN(name=signal.name))
    only = _listed(run.recipe.segments.only, {f"{value:.10g}" for value in values})
    if not only and not values.all():
        run.inform(messages.ZERO_IS_UNLABELLED(name=signal.name))
    run.describe(f"Each run of one value of “{signal.name}” was a segment.")
    return [
        Segment(start, end, f"{value:.10g}")
        for (start, end), value in zip((pairs / signal.rate_hz).tolist(), values, strict=True)
        if (f"{value:.10g}" in only if only else value)
    ]


@stage(on_disk=True)
def _exertions(run: Run, signal: Signal) -> Array:
    return finders.exertions(signal.samples(), signal.rate_hz)


def _bursts_s(run: Run, signal: Signal) -> Array:
    if signal.kind != "emg":
        return _exertions(run, signal) / signal.rate_hz
    found = activations(own := run.varied(quiet=True), signal).activations
    run.notes += [note for note in own.notes if note.level != "info"]
    return np.array([(each.start, each.end) for each in found]).reshape(-1, 2) / signal.rate_hz


def _from_bursts(run: Run, trial: Trial) -> list[Segment]:
    signal = rule_channel(run, trial)
    run.describe(f"Each burst of “{signal.name}” was a segment.")
    if signal.kind == "emg":
        rule_checks.check_set_aside(run, activations(run.varied(quiet=True), signal), signal)
    spans_s = _bursts_s(run, signal)
    if not run.recipe.segments.comments:
        return _in_turn(run, spans_s, [comments.BURST], signal)
    return comments.under_comments(_efforts_and_holds(run, spans_s, signal), comments.comments_of(trial))


def _efforts_and_holds(run: Run, spans_s: Array, signal: Signal) -> list[Segment]:
    """Typed names go to the short efforts if they fit those, and otherwise to every burst."""
    is_hold = np.array(comments.are_holds(np.diff(spans_s).ravel().tolist()), bool)
    names = len(_listed(run.recipe.segments.names))
    if not is_hold.any() or (names and np.count_nonzero(~is_hold) % names):
        return _in_turn(run, spans_s, [comments.BURST], signal)
    run.describe(
        f"A burst of at least {comments.HOLD_S} s and {comments.HOLD_TIMES} times the median length was a long hold."
    )
    holds = [Segment(start, end, comments.HOLD) for start, end in spans_s[is_hold].tolist()]
    return sorted([*_in_turn(run, spans_s[~is_hold], [comments.BURST], signal), *holds], key=lambda each: each.start_s)


def rule_for_efforts(run: Run, trial: Trial) -> str:
    """The rule that gives one segment for each effort: the events, unless most of them lead several bursts."""
    if not trial.load().events:
        return "bursts"
    own, quiet = comments.comments_of(trial), run.varied({"segments.from": "bursts"}, quiet=True)
    if 0 < len(own) <= _MOST_COMMENTS and duration_of(run, trial) <= _LONGEST_TRIED_S:
        with suppress(InputError):
            if len(_bursts_s(quiet, rule_channel(quiet, trial))) >= 2 * len(own):
                return "bursts"
    return "events"


def _activity_s(run: Run, trial: Trial) -> Array:
    """Where any muscle has a burst, since each may have its turn."""
    spans: list[list[float]] = []
    for start, end in sorted(span for muscle in _muscles(run, trial) for span in _bursts_s(run, muscle).tolist()):
        if spans and start <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], end)
        else:
            spans.append([start, end])
    return np.array(spans).reshape(-1, 2)


@stage(on_disk=True)
def _phases(run: Run, signal: Signal, speed: float | None) -> tuple[Array, Array]:
    return finders.phases(signal.samples(), signal.rate_hz, speed)


def _from_phases(run: Run, trial: Trial) -> list[Segment]:
    settings = run.recipe.segments
    signal = rule_channel(run, trial)
    if signal.kind == "emg":
        raise InputError(messages.PHASES_IN_EMG())
    both = _phases(run, signal, settings.speed)
    warn_of(run, signal, (Fault.SATURATED, Fault.DROPOUTS, Fault.WRAPS))
    rule_checks.check_phases(run, len(both[0]), len(both[1]), signal)
    automatic = f"{100 * finders.MOVING_SHARE:g} % of its top speed (in a much slower direction, of its usual speed)"
    limit = f"{settings.speed:g} {signal.unit}/s" if settings.speed else automatic
    run.describe(
        f"Segments were the phases in which “{signal.name}”, low-passed at {finders.PHASE_CUTOFF_HZ:g} Hz, moved "
        f"faster than {limit}."
    )
    given = _listed(settings.names)
    names = [*given, *("rising", "falling")[len(given) :]]
    return [
        named(start, end, name)
        for pairs, name in zip(both, names, strict=False)
        for start, end in (pairs / signal.rate_hz).tolist()
    ]


def _windows(run: Run, start: float, end: float) -> list[Segment]:
    settings = run.recipe.segments
    what = "recording's activity" if settings.within == "activity" else "recording"
    if settings.window == "parts":
        run.describe(f"Each {what} was cut into {settings.parts} equal segments.")
        edges = np.linspace(start, end, settings.parts + 1)
        return _in_turn(run, np.array([*pairwise(edges)]), [f"part {at + 1}" for at in range(settings.parts)])
    ends = {"first": (start, start + settings.seconds), "last": (end - settings.seconds, end)}
    spans = {f"{name} {settings.seconds:g} s": span for name, span in ends.items() if settings.window in (name, "ends")}
    if end - start < settings.seconds:
        raise InputError(messages.SHORTER_THAN_WINDOW(seconds=settings.seconds))
    if end - start < settings.seconds * len(spans):
        run.warn(messages.WINDOWS_OVERLAP())
    run.describe(f"The segments were the {' and the '.join(spans)} of each {what}.")
    return _in_turn(run, np.array([*spans.values()]), [*spans])


def _from_windows(run: Run, trial: Trial) -> list[Segment]:
    if run.recipe.segments.within == "activity":
        bursts = _activity_s(run, trial)
        found = _windows(run, bursts.min(), bursts.max()) if len(bursts) else []
    else:
        found, bursts = _windows(run, 0.0, duration_of(run, trial)), np.empty((0, 2))
        with suppress(InputError):  # windows of a force need no EMG that can be filtered
            bursts = _activity_s(run.varied(quiet=True), trial)
    if len(bursts):
        rule_checks.check_windows(run, found, bursts, _muscles(run, trial)[0])
    return found


_RULES: dict[str, Callable[[Run, Trial], list[Segment]]] = {
    "events": _from_events,
    "labels": _from_labels,
    "bursts": _from_bursts,
    "phases": _from_phases,
    "windows": _from_windows,
}


def segments_of(run: Run, trial: Trial) -> list[Segment]:
    """In order, and inside the recording. No rule cuts an MVC trial, which is a reference as a whole."""
    settings = run.recipe.segments
    by_rule = settings.from_ in _RULES and not trial.is_mvc
    found = _RULES[settings.from_](run, trial) if by_rule else list(trial.marked())
    return _fitted_in(run, trial, found, trimmed=by_rule and settings.from_ != "windows") if found else []


def bursts_of_mvc(run: Run, trial: Trial) -> list[Trial]:
    """An MVC trial cut as the bursts rule cuts the others."""
    run = run.varied(quiet=True)
    spans = _activity_s(run, trial).tolist()
    found = _fitted_in(run, trial, [Segment(start, end, trial.condition) for start, end in spans], trimmed=True)
    return list(cut_into(replace(run.whole_study, trials=(trial,)), {trial.name: found}).trials)


def _fitted_in(run: Run, trial: Trial, found: list[Segment], *, trimmed: bool) -> list[Segment]:
    """The segments cut to the recording's length and, if `trimmed`, to their middle."""
    settings = run.recipe.segments
    if len(found) > MOST_SEGMENTS:
        raise InputError(messages.TOO_MANY_SEGMENTS(most=MOST_SEGMENTS))
    trim = (1 - settings.middle / 100) / 2 if trimmed else 0
    if trim:
        run.describe(f"The middle {settings.middle:g} % of each segment was kept.")
    inside, duration = [], duration_of(run, trial)
    for each in found:
        start, end = max(each.start_s, 0), min(each.end_s, duration)
        if (end - start) * (1 - 2 * trim) >= SHORTEST_S:
            start, end = (round(float(time), 6) for time in (start + trim * (end - start), end - trim * (end - start)))
            inside.append(replace(each, start_s=start, end_s=end))
    if len(inside) < len(found):
        run.warn(messages.SEGMENTS_OUTSIDE(count=len(found) - len(inside), recording=trial.name))
    return sorted(inside, key=lambda each: (each.start_s, each.end_s))


def _sorted_by_comments(run: Run, found: dict[str, list[Segment]]) -> dict[str, list[Segment]]:
    if run.recipe.segments.from_ == "bursts" and run.recipe.segments.comments:
        found = comments.with_telling_factors(found)
        if any(comments.COMMENT in each.factors for own in found.values() for each in own):
            run.describe("Each burst took the comment before it as a factor.")
    return found


def _cut(run: Run) -> Study:
    study, rule = run.study, run.recipe.segments.from_
    try:
        found = {
            trial.name: own
            for trial, own in run.each(study.trials, lambda trial: segments_of(run, trial), "Finding segments")
            if own
        }
    except InputError as error:
        if rule != "marked":
            raise
        raise InputError(error.message, fix={"segments.from": "none"}) from None
    if not found:
        if rule != "marked" and all(trial.is_mvc for trial in study.trials):
            raise LackingError(messages.ONLY_MVC())
        if rule != "marked":
            raise LackingError(messages.RULE_FINDS_NOTHING())
        return study
    found = _sorted_by_comments(run, found)
    bare = [trial.name for trial in study.trials if trial.name not in found and not trial.is_mvc]
    if bare:
        wording = messages.UNCUT_COUNT_WHOLE if rule == "marked" else messages.UNCUT_LEFT_OUT
        run.warn(wording(count=len(bare), example=bare[0]))
    if rule == "marked":
        run.describe("Segments were marked in the recordings.")
    run.describe("Recordings were filtered whole, and then cut.")
    return cut_into(study, found if rule == "marked" else {**dict.fromkeys(bare, ()), **found})


def cut_up(run: Run) -> Run:
    """Puts the segments in the place of their recordings. If that is refused, the run is left as it was."""
    if run.recipe.segments.from_ != "none":
        run.study, run.memo = _cut(run), {}
    return run
