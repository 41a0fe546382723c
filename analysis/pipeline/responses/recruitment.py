"""The size of a response against the strength of its stimulus."""

from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from analysis.errors import LackingError
from analysis.model import Array
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.stimuli import Strength, stimuli_of, strength_of
from analysis.pipeline.responses.sweep_measures import kept_rows
from analysis.pipeline.run import Run, Signal

_SAME_STRENGTH = 0.015  # of the range: strengths this close are repeats of one
_FEWEST_SWEEPS = 3
_NO_M_WAVE = 0.05  # of the largest response: as much may be noise, or the knock of a hammer
_PLATEAU = 0.2  # the top share of the range of strengths, in which the M wave must be level
_STILL_GROWING = 0.08  # of M max, over that share
_M_FALLS, _H_DIPS = 0.2, 0.4  # of their maxima; a reflex varies more from sweep to sweep


@dataclass(frozen=True)
class Recruitment:
    """Of one subject, condition and muscle. The M sizes are NaN where no sweep has an M wave."""

    labels: dict[str, str]
    stimulus: Strength
    sizes: Array
    m_sizes: Array
    unit: str
    sweeps: list[tuple[Signal, float]]  # of each size: its signal, and the time of its stimulus

    def means(self) -> tuple[Array, Array, Array]:
        """The distinct strengths, and the mean size of the response and of the M wave at each."""
        order = np.argsort(self.stimulus.values)
        values = self.stimulus.values[order]
        starts = [0]
        for at, value in enumerate(values):
            if value - values[starts[-1]] > _SAME_STRENGTH * np.ptp(values):
                starts.append(at)
        counts = np.diff(starts, append=len(values))
        strengths, sizes, m_sizes = (
            np.add.reduceat(each, starts) / counts for each in (values, self.sizes[order], self.m_sizes[order])
        )
        return strengths, sizes, m_sizes

    @property
    def has_plateau(self) -> bool:
        """Whether a line through the M waves of the strongest stimuli is level, and they outgrow the reflex."""
        strengths, sizes, m_sizes = self.means()
        span = _PLATEAU * np.ptp(strengths)
        top = strengths >= min(strengths[-1] - span, strengths[-2])
        growth = np.polyfit(strengths[top], m_sizes[top], 1)[0] * span
        return bool(growth <= _STILL_GROWING * m_sizes.max() and m_sizes.max() >= sizes.max())

    def row(self) -> dict[str, Any]:
        strengths, sizes, m_sizes = self.means()
        return {
            **self.labels,
            "n": len(self.sizes),
            "h_max": sizes.max(),
            "strength_at_h_max": strengths[sizes.argmax()],
            "strength_unit": self.stimulus.unit,
            "m_max": m_sizes.max(),
            "h_over_m": sizes.max() / (m_sizes.max() or np.nan),
            "unit": self.unit,
        }


def _warn_of_shape(run: Run, curve: Recruitment) -> None:
    """An M wave only grows, up to a plateau. An H-reflex rises once, and falls once."""
    strengths, sizes, m_sizes = curve.means()
    if not np.isfinite(m_sizes).all():
        return
    top = int(m_sizes.argmax())
    dips = np.minimum(np.maximum.accumulate(sizes), np.maximum.accumulate(sizes[::-1])[::-1]) - sizes
    if top < len(m_sizes) - 1 and np.median(m_sizes[top + 1 :]) < (1 - _M_FALLS) * m_sizes[top]:
        run.warn(messages.RAGGED_CURVE(wave="M wave", strength=strengths[top]))
    elif dips.max() > _H_DIPS * sizes.max():
        beside = np.pad(sizes, 1, "edge")
        misfits = np.abs(sizes - (beside[:-2] + beside[2:]) / 2)
        run.warn(messages.RAGGED_CURVE(wave="H-reflex", strength=strengths[misfits.argmax()]))
    if not curve.has_plateau:
        run.warn(messages.M_STILL_GROWS())
    elif sizes.argmax() in (0, len(sizes) - 1):
        run.warn(messages.H_AT_EDGE())


def recruitments(run: Run) -> list[Recruitment]:
    def of(signal: Signal) -> tuple[Strength | None, dict[str, Any]]:
        return strength_of(run, signal.trial, stimuli_of(run, signal.trial)), kept_rows(run, signal)

    cells: dict[tuple[tuple[str, str], ...], list[tuple[Strength, dict[str, Any]]]] = {}
    for signal, (strength, rows) in run.each(run.signals(), of):
        if strength:
            varied = ("recording", strength.name if strength.is_factor else "")
            labels = tuple((key, level) for key, level in signal.labels.items() if key not in varied)
            sweeps = [(signal, time_s) for time_s in rows["stimulus_s"]]
            cells.setdefault(labels, []).append((strength, {**rows, "sweeps": sweeps}))
    found = []
    for labels, own in cells.items():
        values, sizes, m_sizes = (
            np.concatenate([rows[name] for _, rows in own]) for name in ("strength", "peak_to_peak", "m_peak_to_peak")
        )
        if not (m_sizes > _NO_M_WAVE * np.fmax.reduce(sizes, initial=0)).any():
            m_sizes = np.full(len(sizes), np.nan)
        known = np.isfinite(values + sizes)
        stimulus = Strength(own[0][0].name, own[0][0].unit, values[known])
        if known.sum() >= _FEWEST_SWEEPS and stimulus.varies:
            sweeps = list(compress((sweep for _, rows in own for sweep in rows["sweeps"]), known))
            found.append(Recruitment(dict(labels), stimulus, sizes[known], m_sizes[known], own[0][1]["unit"], sweeps))
    if not found:
        raise LackingError(messages.TOO_FEW_STRENGTHS())
    for each in found:
        _warn_of_shape(run, each)
    run.describe("A maximum of a recruitment curve was the largest mean peak-to-peak size at any one strength.")
    return found
