"""The windows in which a muscle's responses are measured. Each is moved and widened to hold the mean sweep's waves."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.methods.responses import waves
from analysis.model import Array
from analysis.pipeline.responses import messages
from analysis.pipeline.responses.stimuli import Stimuli, stimuli_of
from analysis.pipeline.responses.sweeps import SPAN_MS, Window, unfiltered
from analysis.pipeline.run import Run, Signal, stage
from analysis.progress import track

M_WAVE, LATE, REACTION = (2.0, 20.0), (15.0, 80.0), (100.0, 800.0)
_SURELY_M_MS, _PERHAPS_M_MS = 10, 14  # a wave that begins between them is an M wave only if another follows it
_LATEST_SECOND_MS = 65  # an H-reflex or an F wave has begun by then
_MARGIN_MS = 4
_SHORTEST_LATE_MS = 40  # of the window that follows an M wave's
_RECORDINGS_SAMPLED, _MUSCLES_SAMPLED = 60, 16
_EDGES, _M_EDGES = ("response.start", "response.end"), ("response.m_start", "response.m_end")


@dataclass(frozen=True)
class Waves:
    """Of one muscle, in all recordings."""

    m_wave: Window | None = None
    later: Window | None = None
    start_ms: float = M_WAVE[0]  # the artefact is over by then

    @property
    def border_ms(self) -> float:
        """Between the two windows: the usual one if the sweeps are quiet there."""
        lowest = self.m_wave[1] + _MARGIN_MS if self.m_wave else self.start_ms + 1
        highest = self.later[0] - _MARGIN_MS if self.later else np.inf
        return float(round(np.clip(M_WAVE[1], lowest, highest) if lowest <= highest else (lowest + highest) / 2, 1))

    @property
    def m_window(self) -> Window:
        return self.start_ms, max(self.border_ms, self.start_ms + 1)

    @property
    def late_window(self) -> Window:
        first, last = self.later or (np.inf, 0)
        return max(min(LATE[0], first - _MARGIN_MS), self.start_ms), max(LATE[1], last + _MARGIN_MS)


@stage(unfiltered, on_disk=True)
def profile(run: Run, signal: Signal, times_s: tuple[float, ...], limits_s: Window) -> Array:
    found = unfiltered(run, signal, times_s, limits_s, SPAN_MS)
    before_next = found.time_ms < 1000 * np.median(np.diff(times_s)) - 1 if len(times_s) > 1 else slice(None)
    rows = np.maximum(np.abs(found.rows) - 3 * found.residue, 0)
    return waves.profile(found.time_ms[before_next], rows[:, before_next], float(np.sqrt(np.mean(found.noise**2))))


def profile_of(run: Run, signal: Signal, stimuli: Stimuli) -> Array:
    return profile(run, signal.whole, tuple(stimuli.times_s.tolist()), stimuli.limits_s)


def _pooled(profiles: list[tuple[Array, int]]) -> Array:
    """The highest at each time. Among recordings of a sweep or two, a wave must come twice."""
    sure = [each for each, count in profiles if count >= waves.FEWEST_TO_TRIM]
    others = [each for each, count in profiles if count < waves.FEWEST_TO_TRIM]
    if len(others) >= waves.FEWEST_TO_TRIM:
        others = [np.sort(others, axis=0)[-2]]
    return np.max([*sure, *others], axis=0)


def _sorted(heights: Array) -> Waves:
    found = waves.waves_in(heights)
    start = found.pop(0).end_ms if len(found) > 1 and found[0].is_artefact else M_WAVE[0]
    spans = [(each.start_ms, each.end_ms) for each in found]
    spans[1:] = [span for span in spans[1:] if span[0] < _LATEST_SECOND_MS]
    is_m = spans and spans[0][0] < (_PERHAPS_M_MS if len(spans) > 1 else _SURELY_M_MS)
    m_wave = spans.pop(0) if is_m else None
    return Waves(m_wave, (spans[0][0], spans[-1][1]) if spans else None, start)


def _waves_by_muscle(run: Run) -> dict[str, Waves]:
    """All recordings of a muscle share their windows, so that their sizes can be compared."""
    if "waves" not in run.memo:
        quiet, profiles = run.varied(quiet=True), dict[str, list[tuple[Array, int]]]()
        trials = list({(each.whole or each).name: each.whole or each for each in run.study.trials}.values())
        for trial in track(trials[:: len(trials) // _RECORDINGS_SAMPLED + 1], "Finding the windows"):
            with suppress(InputError):
                stimuli = stimuli_of(quiet, trial)
                muscles = [
                    each
                    for each in quiet.signals_of(trial).values()
                    if each.kind == "emg" and not stimuli.is_from(each)
                ]
                for signal in muscles[:_MUSCLES_SAMPLED]:
                    own = profile_of(quiet, signal, stimuli), len(stimuli.times_s)
                    profiles.setdefault(signal.name, []).append(own)
        run.memo["waves"] = {name: _sorted(_pooled(own)) for name, own in profiles.items()}
    return run.memo["waves"]


def has_waves(run: Run) -> bool:
    return any(each.m_wave or each.later for each in _waves_by_muscle(run).values())


def _typed(start: float | None, end: float | None, usual: Window, keys: tuple[str, str]) -> Window:
    """The window with the edges that the user typed. An edge that was left empty gives way to the other."""
    first = usual[0] if start is None else start
    last = usual[1] if end is None else end
    if end is None and last <= first:
        last = first + usual[1] - usual[0]
    if start is None and last <= first:
        first = last / 4
    if last <= first:
        raise InputError(messages.EMPTY_WINDOW(fix=dict.fromkeys(keys)))
    return first, last


def windows_of(run: Run, signal: Signal) -> tuple[Window, Window | None]:
    """The window of the response, and that of an M wave before it if the study has both."""
    settings = run.recipe.response
    if settings.kind == "voluntary":
        return _typed(settings.start, settings.end, REACTION, _EDGES), None
    muscles = _waves_by_muscle(run)
    own, has_m_waves = muscles.get(signal.name, Waves()), any(each.m_wave for each in muscles.values())
    m_window = None
    if (settings.m_start, settings.m_end) != (None, None):
        m_window = _typed(settings.m_start, settings.m_end, own.m_window, _M_EDGES)
    if (settings.start, settings.end) != (None, None):
        window = _typed(settings.start, settings.end, own.late_window, _EDGES)
        if not m_window and has_m_waves and window[0] >= max(min(LATE[0], own.border_ms), own.start_ms + 1):
            m_window = (own.start_ms, min(own.m_window[1], window[0]))
        return window, m_window
    if m_window or (has_m_waves and any(each.later for each in muscles.values())):
        m_window = m_window or own.m_window
        return (m_window[1], max(own.late_window[1], m_window[1] + _SHORTEST_LATE_MS)), m_window
    return (own.m_window if has_m_waves else own.late_window), None


def last_ms(run: Run, signals: list[Signal]) -> float:
    """When the last window of any of these ends."""
    ends = [windows_of(run, signal)[0][1] for signal in {each.name: each for each in signals}.values()]
    return max([*ends, REACTION[1] if run.recipe.response.kind == "both" else 0])
