"""Any page's curve, averaged by condition, subject, muscle or side."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from analysis import cache
from analysis.errors import InputError, LackingError
from analysis.messages import DATA_PAGE, Wording
from analysis.methods.decimation import block_means
from analysis.methods.stretches import mean_rows, sd_rows
from analysis.model import Array
from analysis.pipeline.activations import burst_measures
from analysis.pipeline.compare.factors import in_order, known_factor, panel_of
from analysis.pipeline.compare.measures import Observed
from analysis.pipeline.compare.weighting import subject_means
from analysis.pipeline.coupling import coherence, pairing
from analysis.pipeline.coupling.estimate import band_of
from analysis.pipeline.data.signal_quality import warn_of_odd_sizes
from analysis.pipeline.envelope.conditioning import envelope
from analysis.pipeline.envelope.normalization import common_scale, scale
from analysis.pipeline.gait import cycles
from analysis.pipeline.responses.stimuli import stimuli_of
from analysis.pipeline.responses.sweep_measures import sweep_rows
from analysis.pipeline.responses.sweeps import sweeps_of
from analysis.pipeline.responses.windows import M_WAVE, last_ms
from analysis.pipeline.run import Run, Signal, stage
from analysis.pipeline.spectrum import spectra
from analysis.pipeline.time_frequency import scalograms

_MOST_POINTS, _SWEEP_POINTS = 4000, 600
_MARGIN = 1.2  # a curve runs this far past the band or the window that is measured
_LEAST_COHERENCE_HZ = 62
_NOTICEABLY_SHORT = 0.02  # the share of a mean that is missing
_JUST_UNDER = 0.9999  # so that a frequency finds itself in spite of rounding

ALL_SWEEPS_REJECTED = Wording("compare.all-sweeps-rejected", "Every sweep is rejected. Bring one back.")
NONE_HAS_FACTOR = Wording(
    "compare.none-has-factor",
    "No channel has a {factor}. Set it on the Data page.",
    fix={"compare.by": ""},
    place=DATA_PAGE,
)
CHANNEL_LACKS_FACTOR = Wording(
    "compare.channel-lacks-factor",
    "This channel has no {factor}. Set it on the Data page.",
    fix={"compare.by": ""},
    place=DATA_PAGE,
)
STOPS_WITH_SHORTEST = Wording(
    "compare.stops-with-shortest",
    "A mean is drawn only where all of its recordings have data, so it stops with the shortest.",
)


@dataclass(frozen=True)
class Curves:
    """A signal's repetitions of a curve, one to a row; `what` names them."""

    x: Array
    rows: Array
    unit: str
    what: str = "trial"


Reader = Callable[[Signal], Curves]
Reading = Callable[[Run, list[Signal]], Reader]


@stage(envelope, on_disk=True)
def _thinned(run: Run, signal: Signal, step: int) -> Array:
    """Means of short blocks, so that thinning a long recording skips no burst."""
    outline = envelope(run, signal)
    return outline[: len(outline) // step * step].reshape(1, len(outline) // step, step).mean(axis=2)


def _envelopes(run: Run, signals: list[Signal]) -> Reader:
    longest = max(signal.duration_s for signal in signals)

    def read(signal: Signal) -> Curves:
        step = max(1, int(longest * signal.rate_hz / _MOST_POINTS))
        means, scaled = _thinned(run, signal, step), scale(run, signal)
        time = (np.arange(means.shape[1]) * step + (step - 1) / 2) / signal.rate_hz
        return Curves(time, means * scaled.factor, scaled.unit)

    return read


def _activations(run: Run, signals: list[Signal]) -> Reader:
    length = burst_measures.window_s(run, signals)

    def read(signal: Signal) -> Curves:
        shape = burst_measures.aligned(run, signal, length)
        return Curves(shape.time_s, shape.windows, shape.unit, "activation")

    return read


def _spectra(run: Run, signals: list[Signal]) -> Reader:
    def read(signal: Signal) -> Curves:
        found, unit = spectra.density(run, signal)
        x, density = (block_means(values[1:], _MOST_POINTS) for values in (found.frequencies_hz, found.density))
        return Curves(x, density[None], f"{unit}/Hz")

    return read


def _cycles(run: Run, signals: list[Signal]) -> Reader:
    def read(signal: Signal) -> Curves:
        found = cycles.cut(run, signal)
        return Curves(found.percent, cycles.kept_cycles(found), found.unit, "cycle")

    return read


def _wavelet_spectra(run: Run, signals: list[Signal]) -> Reader:
    def read(signal: Signal) -> Curves:
        (frequencies, energy), scaled = scalograms.mean_energy(run, signal), scale(run, signal, "rms")
        return Curves(frequencies, energy.mean(axis=1)[None] * scaled.factor**2, f"{scaled.unit or 'a.u.'}²")

    return read


def _coherences(run: Run, signals: list[Signal]) -> Reader:
    def read(signal: Signal) -> Curves:
        found = coherence.of_pair(run, pairing.pair_of(run, signal)).found
        shown = (found.frequencies_hz > 0) & (
            found.frequencies_hz <= max(_LEAST_COHERENCE_HZ, _MARGIN * band_of(run)[1])
        )
        return Curves(found.frequencies_hz[shown], found.coherence[shown][None], "")

    return read


def _sweeps(run: Run, signals: list[Signal]) -> Reader:
    settings, until = run.recipe.response, _MARGIN * last_ms(run, signals)

    def read(signal: Signal) -> Curves:
        found, scaled = sweeps_of(run, signal, stimuli_of(run, signal.trial), until), common_scale(run, signal)
        rows = found.rows[sweep_rows(run, signal)["kept"]] * scaled.factor
        if not len(rows):
            raise InputError(ALL_SWEEPS_REJECTED())
        rows = np.abs(rows) if settings.rectify or settings.kind != "evoked" else rows
        shown = found.time_ms >= M_WAVE[0]  # the artefact would set the scale
        return Curves(
            block_means(found.time_ms[shown], _SWEEP_POINTS),
            block_means(rows[:, shown], _SWEEP_POINTS),
            scaled.unit,
            "sweep",
        )

    return read


READERS: dict[str, Reading] = {
    "envelope": _envelopes,
    "activation": _activations,
    "spectrum": _spectra,
    "cycle": _cycles,
    "coherence": _coherences,
    "wavelet": _wavelet_spectra,
    "sweep": _sweeps,
}


def curves_of(
    run: Run, signals: list[Signal], name: str | Reading, *, averaged: bool = False
) -> list[tuple[Signal, Curves]]:
    """Each signal's curves on one grid: the longest. If `averaged`, only their mean is kept, to spare memory."""

    def one(read: Reader, signal: Signal) -> Curves:
        curves = read(signal)
        return replace(curves, rows=_mean(curves.rows, curves.what)[None]) if averaged else curves

    # Activations take two passes over the envelopes, as the window's length depends on them all.
    with cache.results.overflow.using() if name == "activation" else nullcontext():
        read = (READERS[name] if isinstance(name, str) else name)(run, signals)
        found = run.each(signals, partial(one, read))
    if name in READERS.keys() - {"coherence", "sweep"}:
        warn_of_odd_sizes(run, signals)
    grid = max((curves.x for _, curves in found), key=lambda x: x[-1] if len(x) else 0)

    def on_grid(curves: Curves) -> Curves:
        if len(curves.x) == len(grid) and curves.x[-1] == grid[-1]:
            return curves
        rows = np.array([np.interp(grid, curves.x, row, right=np.nan) for row in curves.rows])
        return Curves(grid, rows, curves.unit, curves.what)

    return [(signal, on_grid(curves)) for signal, curves in found if len(curves.x)]


def _mean(rows: Array, what: str) -> Array:
    """The mean where every row has a value, since it would jump as each one ends. A gap in a cycle is just skipped."""
    return mean_rows(rows) if what in ("cycle", "repetition") else rows.mean(axis=0)


@dataclass(frozen=True)
class Group:
    panel: str
    level: str
    x: Array
    rows: Array  # one for each subject; for one person, one for each trial or repetition
    members: list[str]  # whose each row is, where rows are subjects
    what: str
    unit: str
    weighted: Array | None = None  # one person's mean, where the rows do not all weigh the same
    quantity: str = ""  # what it is, if not EMG

    @property
    def mean(self) -> Array:
        return _mean(self.rows, self.what) if self.weighted is None else self.weighted


def spread(rows: Array, kind: str) -> Array:
    """Half a band's width: an SD, or the 95 % confidence of the mean."""
    sd, count = sd_rows(rows), np.maximum(np.isfinite(rows).sum(axis=0), 2)
    if kind == "ci":
        return special.stdtrit(np.arange(1, count.max()), 0.975)[count - 2] * sd / np.sqrt(count)
    return sd if kind == "sd" else np.full_like(sd, np.nan)


def _group(run: Run, panel: str, level: str, found: Sequence[tuple[Signal, Curves]]) -> Group:
    first = found[0][1]
    means = [Observed(signal, _mean(curves.rows, curves.what)[None], first.unit) for signal, curves in found]
    subjects = subject_means(run, means)
    known = np.where(np.isnan(_mean(np.concatenate([each.values for each in means]), first.what)), np.nan, 1)
    if len(subjects) > 1:
        rows = np.array(list(subjects.values())) * known
        return Group(panel, level, first.x, rows, list(subjects), "subject", first.unit)
    rows = np.concatenate([curves.rows for _, curves in found])
    if first.what == "cycle" and run.recipe.averaging.method != "arithmetic":
        return Group(panel, level, first.x, cycles.to_average(run, rows), [], "cycle", first.unit)
    return Group(panel, level, first.x, rows, [], first.what, first.unit, next(iter(subjects.values())) * known)


def compared_factor(run: Run) -> str:
    return known_factor(run, run.recipe.compare.by or "condition", "compare.by")


def groups(run: Run, reading: Reading | None = None) -> list[Group]:
    """The mean curve of each level in each panel. Without a `reading`, the recipe says which curve."""
    factor, curve = compared_factor(run), reading or run.recipe.compare.curve
    signals = [signal for signal in run.compared_signals() if signal.level(factor)]
    if not signals:
        raise LackingError(NONE_HAS_FACTOR(factor=factor))
    cells: dict[tuple[str, str], list[tuple[Signal, Curves]]] = {}
    people: dict[tuple[str, str], set[str]] = {}
    for signal in signals:
        people.setdefault((panel_of(signal, factor), signal.level(factor)), set()).add(signal.trial.subject)
    averaged = run.is_large and all(len(own) > 1 for own in people.values())
    for signal, curves in curves_of(run, signals, curve, averaged=averaged):
        cells.setdefault((panel_of(signal, factor), signal.level(factor)), []).append((signal, curves))
    panels = list(dict.fromkeys(panel for panel, _ in cells))
    levels = in_order(run.study, factor, (level for _, level in cells))
    order = sorted(cells, key=lambda cell: (panels.index(cell[0]), levels.index(cell[1])))
    found = [_group(run, *cell, cells[cell]) for cell in order]
    if curve == "envelope" and any(np.isnan(group.mean).mean() > _NOTICEABLY_SHORT for group in found):
        run.inform(STOPS_WITH_SHORTEST())
    return found


def difference(first: Group, second: Group, kind: str) -> tuple[Array, Array, str]:
    """Second minus first, its spread, and its n in words. Subjects who are in both are paired."""
    shared = [member for member in first.members if member in second.members]
    if len(shared) > 1:
        rows = np.array(
            [second.rows[second.members.index(each)] - first.rows[first.members.index(each)] for each in shared]
        )
        paired = Group(first.panel, "", first.x, rows, shared, "subject", first.unit)
        return paired.mean, spread(paired.rows, kind), f"{len(shared)} pairs"
    return (
        second.mean - first.mean,
        np.hypot(spread(first.rows, kind), spread(second.rows, kind)),
        f"{len(second.rows)} and {len(first.rows)}",
    )


def group_rows(group: Group, kind: str) -> dict[str, Any]:
    return {
        "channel": group.panel,
        "level": group.level,
        "x": group.x,
        "mean": group.mean,
        "spread": np.where(np.isnan(group.mean), np.nan, spread(group.rows, kind)),
        "n": np.isfinite(group.rows).sum(axis=0),
        "of": group.what,
        "unit": group.unit,
    }


def mean_scalograms(run: Run, chosen: Signal) -> tuple[Array, dict[str, tuple[Array, str]]]:
    """Frequencies, and for each level the mean scalogram of the chosen muscle with its n in words."""
    factor, frequencies = compared_factor(run), scalograms.mean_energy(run, chosen)[0]
    signals = [
        each
        for each in run.compared_signals()
        if each.level(factor) and panel_of(each, factor) == panel_of(chosen, factor)
    ]
    if not signals:
        raise LackingError(CHANNEL_LACKS_FACTOR(factor=factor))
    cells: dict[str, dict[str, list[Array]]] = {}
    for signal, (own, energy) in run.each(signals, lambda signal: scalograms.mean_energy(run, signal)):
        rows = np.minimum(
            np.searchsorted(own, frequencies * _JUST_UNDER), len(own) - 1
        )  # another rate has another grid
        cells.setdefault(signal.level(factor), {}).setdefault(signal.trial.subject, []).append(
            energy[rows] * scale(run, signal, "rms").factor ** 2
        )
    return frequencies, {
        level: (
            np.mean([np.mean(own, axis=0) for own in subjects.values()], axis=0),
            f"{len(subjects)} subjects" if len(subjects) > 1 else "1 subject",
        )
        for level, subjects in cells.items()
    }
