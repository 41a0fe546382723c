"""Latency, size, H max / M max, conduction velocity and reaction time, in spoilt recordings."""

import uuid
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import signal

from analysis.messages import Wording
from analysis.methods.forms import with_form
from analysis.model import Array, Channel, Recording, Study, Trial
from analysis.pipeline.responses import messages as said
from analysis.simulate.reflexes import artefact, wave
from analysis.simulate.signals import bursts, carrier
from benchmarks.spoilt.cases import CLEAN, Case

RATE_HZ, NOISE_MV = 5000, 0.005


@dataclass(frozen=True)
class Take:
    """A recording before it is spoilt. `size` is that of the responses that matter, in mV."""

    emg: Array
    trigger: Array
    stimuli_s: Array
    size: float
    rng: np.random.Generator
    rate_hz: float = RATE_HZ
    name: str = "trigger"
    kind: str = "other"

    @property
    def time(self) -> Array:
        return np.arange(len(self.emg)) / self.rate_hz

    def at_each(self, shape: Callable[[Array], Array], times_s: Array | None = None) -> Array:
        """A function of the time since the last stimulus, in ms."""
        times = self.stimuli_s if times_s is None else times_s
        since = (self.time - times[(np.searchsorted(times, self.time + 1e-9) - 1).clip(0)]) * 1000 + 1e-6
        return np.where(since >= 0, shape(since.clip(0)), 0)

    def plus(self, added: Array | float) -> "Take":
        return replace(self, emg=self.emg + added)

    def trial(self, condition: str) -> Trial:
        channels = (
            with_form(Channel("soleus", self.emg, self.rate_hz, "mV", "emg")),
            with_form(Channel(self.name, self.trigger, self.rate_hz, "", self.kind)),
        )
        recording, key = Recording(channels), uuid.uuid4().hex
        return Trial(condition, "S1", condition, key, key, lambda: recording)


def _take(seed: int, count: int, size: float, interval_s: float = 1) -> Take:
    rng = np.random.default_rng(seed)
    stimuli = np.round(0.5 + interval_s * (np.arange(count) + rng.uniform(0, 0.15, count)), 2)
    length = round((stimuli[-1] + interval_s) * RATE_HZ)
    take = Take(NOISE_MV * carrier(rng, length, RATE_HZ), np.zeros(length), stimuli, size, rng)
    return replace(take, trigger=take.at_each(lambda ms: 5.0 * (ms < 2)))


def _with_waves(take: Take, latency_ms: float, sizes: Array | float, length_ms: float = 11) -> Take:
    sizes = np.broadcast_to(sizes, take.stimuli_s.shape)
    pairs = zip(take.stimuli_s + latency_ms / 1000, sizes, strict=True)
    return take.plus(sum(wave(take.time, at, size, length_ms / 1000) for at, size in pairs))


def _reflexes(seed: int, latency_ms: float = 32) -> dict[str, Take]:
    return {"tap": _with_waves(_take(seed, 10, 1), latency_ms, 1 + 0.2 * np.sin(np.arange(10) * 0.4 * np.pi), 14)}


def _nothing(seed: int) -> dict[str, Take]:
    return {"sham": _take(seed, 10, 1)}


def _recruitment(seed: int, strongest_ma: float = 36) -> dict[str, Take]:
    take, currents = _take(seed, 16, 3), np.linspace(4, strongest_ma, 16)
    m_shares = 1 / (1 + np.exp((20 - currents) / 2))
    h_shares = (1 - m_shares) / (1 + np.exp(9 - currents))
    take = _with_waves(_with_waves(take, 6, 8 * m_shares), 30, 3.2 * h_shares / h_shares.max())
    strengths = currents[(np.searchsorted(take.stimuli_s, take.time + 1e-9) - 1).clip(0)]
    take = take.plus(strengths / 10 * take.at_each(lambda ms: np.exp(-ms / 0.4)))
    return {"series": replace(take, trigger=take.trigger * strengths / 5, name="current")}


def _two_sites(seed: int, shape: Callable[[Array], Array] | None = None) -> dict[str, Take]:
    def site(number: int, latency_ms: float) -> Take:
        take = _take(seed + number, 5, 8)
        take = take.plus(take.at_each(lambda ms: artefact(ms, 0, 3, 0.4)))
        if shape and number:
            return take.plus(take.at_each(lambda ms: shape(ms - latency_ms)))
        return _with_waves(take, latency_ms, 8)

    return {"wrist": site(0, 3.6), "elbow": site(1, 7.8)}


def _reactions(seed: int) -> dict[str, Take]:
    take = _take(seed, 9, 1, 2)
    onsets = take.stimuli_s + take.rng.permutation(np.linspace(0.16, 0.24, 9))
    level = bursts(len(take.emg), RATE_HZ, np.column_stack([onsets, onsets + 0.3]), np.full(9, 0.3), taper=0.02)
    return {"cued": take.plus(level * carrier(take.rng, len(level), RATE_HZ))}


def _slower(take: Take, factor: int) -> Take:
    held = np.maximum.reduce([np.roll(take.trigger, shift) for shift in range(factor)])
    return replace(take, emg=take.emg[::factor], trigger=held[::factor], rate_hz=take.rate_hz / factor)


def _through(take: Take, order: int, band_hz: float | tuple[float, float]) -> Take:
    """An artefact of 1 ms that has passed the amplifier's filter."""
    sections = signal.butter(order, band_hz, "band" if isinstance(band_hz, tuple) else "high", fs=RATE_HZ, output="sos")
    return take.plus(signal.sosfilt(sections, take.at_each(lambda ms: 6 * take.size * (ms < 1))))


def _ringing(take: Take, hz: float, decay_ms: float) -> Take:
    return take.plus(take.at_each(lambda ms: 2 * take.size * np.exp(-ms / decay_ms) * np.cos(2e-3 * np.pi * hz * ms)))


def _clipped(take: Take, share: float) -> Take:
    limit = share * np.abs(take.emg * take.at_each(lambda ms: ms > 3)).max()
    return replace(take, emg=take.emg.clip(-limit, limit))


def _softly_clipped(take: Take) -> Take:
    limit = 0.35 * np.abs(take.emg * take.at_each(lambda ms: ms > 3)).max()
    return replace(take, emg=limit * np.tanh(take.emg / limit))


def _blip(take: Take) -> Take:
    return take.plus(wave(take.time, take.stimuli_s[2] + 0.055, 0.3 * take.size, 0.004))


def _gaps(take: Take) -> Take:
    lost = take.at_each(lambda ms: (ms > 4) & (ms < 45), take.stimuli_s[[1]])
    return replace(take, emg=np.where(lost, np.nan, take.emg))


def _swinging(take: Take) -> Take:
    return take.plus(take.at_each(lambda ms: 0.5 * np.sin(0.018 * np.pi * (ms - 3).clip(0)) * np.exp(-ms / 100)))


def _zeroed(take: Take) -> Take:
    lost = take.at_each(lambda ms: (ms > 36) & (ms < 60), take.stimuli_s[::2])
    return replace(take, emg=np.where(lost, 0, take.emg))


def _scaled(take: Take, sweeps: slice, factor: float) -> Take:
    chosen = take.at_each(lambda ms: (ms > 3) & (ms < 60), take.stimuli_s[sweeps])
    return replace(take, emg=np.where(chosen, factor * take.emg, take.emg))


def _trigger(change: Callable[[Take], Array], **more: str) -> Callable[[Take], Take]:
    return lambda take: replace(take, trigger=change(take), **more)


def _held(take: Take, length_ms: float) -> Array:
    heights = take.trigger[np.rint(take.stimuli_s * take.rate_hz).astype(int)]
    own = heights[(np.searchsorted(take.stimuli_s, take.time + 1e-9) - 1).clip(0)]
    return own * take.at_each(lambda ms: ms < length_ms)


def _later(take: Take, delay_ms: float) -> Array:
    return np.roll(take.trigger, round(delay_ms * take.rate_hz / 1000))


def _swing(take: Take) -> Array:
    return take.trigger + take.at_each(lambda ms: np.sin(np.pi * ms / 200) ** 2 * (ms < 200), take.stimuli_s - 0.2)


def _jittered(take: Take) -> Array:
    delays = take.rng.permutation(np.linspace(0, 0.02, len(take.stimuli_s)))
    return take.at_each(lambda ms: 5.0 * (ms < 2), take.stimuli_s - delays)


def _noisy(take: Take, sd: float) -> Array:
    return sd * take.rng.standard_normal(len(take.emg))


_TIMING = (said.ARTEFACT_ELSEWHERE, said.WAVE_BEFORE_STIMULUS, said.NOT_LINED_UP)
_NO_TRIGGER = (said.NO_STIMULI, said.WHICH_TRIGGER)
_ARTEFACT = (said.ARTEFACT_IN_WINDOW, said.SITE_WITHOUT_M_WAVE)
_SILENT = (said.EVERY_SECOND_SILENT, said.SILENT_AMONG_FULL)
_ROUGH = (said.LOW_RATE, said.COARSE_DIFFERENCE)

# Each way of spoiling, with the warnings that would fit it. Where there are none, the result must be right.
SPOILINGS: dict[str, tuple[Callable[[Take], Take], tuple[Wording, ...]]] = {
    CLEAN: (lambda take: take, ()),
    f"{CLEAN} and upside down": (lambda take: replace(take, emg=-take.emg), ()),
    f"{CLEAN} at 2.5 kHz": (partial(_slower, factor=2), ()),
    "offset": (lambda take: take.plus(100), ()),
    "drift": (lambda take: take.plus(take.size * np.sin(2 * np.pi * 0.7 * take.time)), ()),
    "hum": (lambda take: take.plus(0.2 * take.size * np.sin(2 * np.pi * 50.1 * take.time)), ()),
    "noise": (lambda take: take.plus(_noisy(take, 0.03 * take.size)), (said.ACTIVE_BACKGROUND,)),
    "contraction": (
        lambda take: take.plus(0.07 * take.size * carrier(take.rng, len(take.emg), RATE_HZ)),
        (said.ACTIVE_BACKGROUND,),
    ),
    "coarse steps": (lambda take: replace(take, emg=np.round(take.emg / take.size * 40) * take.size / 40), ()),
    "one blip": (_blip, ()),
    "gap": (_gaps, (said.NOT_MEASURED,)),
    "dead channel": (lambda take: replace(take, emg=np.zeros(len(take.emg))), (said.DEAD_CHANNEL, *_ARTEFACT)),
    "clipped": (partial(_clipped, share=0.5), (said.CLIPPED,)),
    "clipped in hum": (lambda take: _clipped(SPOILINGS["hum"][0](take), 0.5), (said.CLIPPED,)),
    "softly clipped": (_softly_clipped, (said.CLIPPED,)),
    "1 kHz": (partial(_slower, factor=5), _ROUGH),
    "500 Hz": (partial(_slower, factor=10), (*_ROUGH, *_ARTEFACT)),
    "long artefact": (lambda take: take.plus(take.at_each(lambda ms: 3 * take.size * np.exp(-ms / 8))), ()),
    "artefact through a high-pass": (partial(_through, order=1, band_hz=20), ()),
    "artefact through a band-pass": (partial(_through, order=2, band_hz=(20, 500)), _ARTEFACT),
    "artefact through a steep band-pass": (partial(_through, order=4, band_hz=(10, 450)), _ARTEFACT),
    "fast ringing": (partial(_ringing, hz=400, decay_ms=3), _ARTEFACT),
    "slow ringing": (partial(_ringing, hz=70, decay_ms=10), _ARTEFACT),
    "saturating artefact": (
        lambda take: take.plus(take.at_each(lambda ms: take.size * np.minimum(30 * np.exp(-ms / 1.2), 3))),
        _ARTEFACT,
    ),
    "trigger rests high": (_trigger(lambda take: 40 - take.trigger), ()),
    "long pulses": (_trigger(lambda take: _held(take, 600)), ()),
    "long pulses that rest high": (
        _trigger(lambda take: 5 - 5.0 * (_held(take, 300) > 0), name="trigger"),
        (said.TOO_FEW_STRENGTHS,),
    ),
    "trigger through a sound card": (
        _trigger(lambda take: signal.lfilter([1, -1], [1, -0.98], _held(take, 250))),
        (),
    ),
    "noisy, drifting trigger": (_trigger(lambda take: take.trigger + _noisy(take, 0.03) + np.sin(take.time / 2)), ()),
    "contact bounce": (_trigger(lambda take: take.trigger + _later(take, 5) + _later(take, 12)), ()),
    "rebound": (_trigger(lambda take: take.trigger + 0.4 * _later(take, 150)), ()),
    "double trigger": (_trigger(lambda take: take.trigger + _later(take, 150)), (*_SILENT, said.FEW_REACTIONS)),
    "swing before the impact": (_trigger(_swing), ()),
    "missed trigger": (_trigger(lambda take: take.trigger * (np.abs(take.time - take.stimuli_s[1]) > 0.1)), ()),
    "no trigger": (_trigger(lambda take: _noisy(take, 0.01)), _NO_TRIGGER),
    "cue called LED": (_trigger(lambda take: _held(take, 400), name="LED"), (said.TOO_FEW_STRENGTHS,)),
}
# These leave no trace in a reaction, or in a file with no response.
OF_EVOKED: dict[str, tuple[Callable[[Take], Take], tuple[Wording, ...]]] = {
    "trigger 40 ms late": (_trigger(lambda take: _later(take, 40)), (*_TIMING, said.SITE_WITHOUT_M_WAVE)),
    "jittered trigger": (_trigger(_jittered), (*_TIMING, said.TOO_FEW_STRENGTHS, said.SITE_WITHOUT_M_WAVE)),
    "stray triggers": (_trigger(lambda take: take.trigger + _later(take, 430) * (take.time < 3.4)), _SILENT),
    "trigger taken for a muscle": (
        _trigger(lambda take: take.trigger + _noisy(take, 0.01), name="channel 2", kind="emg"),
        (*_NO_TRIGGER, said.TOO_FEW_STRENGTHS),
    ),
}


def _small_first_phase(ms: Array) -> Array:
    return -1.1 * np.sin(np.pi * (ms / 3).clip(0, 1)) + 6 * np.sin(np.pi * ((ms - 3) / 7).clip(0, 1))


def _study(planted: Callable[[int], dict[str, Take]], spoil: Callable[[Take], Take], seed: int) -> Study:
    return Study("spoilt", "Spoilt", tuple(spoil(take).trial(name) for name, take in planted(seed).items()))


def _latency(table: pd.DataFrame) -> float:
    return table.latency_ms.median()


def _size(table: pd.DataFrame) -> float:
    return table.peak_to_peak.mean()


def _responding(table: pd.DataFrame) -> float:
    return table.filter(like="responded").any(axis=1).mean()


def cases(seed: int = 0) -> Iterator[Case]:
    distance, voluntary = {"conduction.distance": 24}, {"response.kind": "voluntary"}
    velocity = ("conduction", lambda table: table.velocity_m_per_s[0], 240 / 4.2, 4)
    ratio = ("recruitment", lambda table: table.h_over_m[0], 0.4, 0.04)
    crossed = (
        ("latency", _reflexes, ("responses", _latency, 32, 1), {}),
        ("size", _reflexes, ("responses", _size, 1, 0.08), {}),
        ("early reflex", partial(_reflexes, latency_ms=13), ("responses", _latency, 13, 1), {}),
        ("H/M", _recruitment, ratio, {}),
        ("velocity", _two_sites, velocity, distance),
        ("no response", _nothing, ("responses", _responding, 0, 0.21), {}),
        ("reaction time", _reactions, ("responses", _latency, 200, 12), voluntary),
    )
    for measure, planted, reading, settings in crossed:
        spoilings = SPOILINGS if planted in (_nothing, _reactions) else SPOILINGS | OF_EVOKED
        for name, (spoil, fitting) in spoilings.items():
            if planted is not _nothing or not {*fitting} & {said.CLIPPED, *_NO_TRIGGER}:
                yield Case(measure, name, partial(_study, planted, spoil, seed), *reading, fitting, settings)
    unlike = (
        ("H/M", "no plateau", partial(_recruitment, strongest_ma=22), ratio, (said.M_STILL_GROWS,), {}),
        ("velocity", "small first phase", partial(_two_sites, shape=_small_first_phase), velocity, (), distance),
        ("reaction time", "opened as evoked", _reactions, ("responses", _latency, 200, 12), (said.LOOK_VOLUNTARY,), {}),
    )
    for measure, name, planted, reading, fitting, settings in unlike:
        yield Case(measure, name, partial(_study, planted, lambda take: take, seed), *reading, fitting, settings)
    single = (
        ("latency", "a swinging cable", _reflexes, _swinging, ("responses", _latency, 32, 1), said.SLOW_SWING),
        ("size", "dropouts", _reflexes, _zeroed, ("responses", _size, 1, 0.08), said.DROPS_OUT),
        (
            "H/M",
            "one outsize M wave",
            _recruitment,
            partial(_scaled, sweeps=slice(13, 14), factor=1.8),
            ratio,
            said.RAGGED_CURVE,
        ),
        (
            "H/M",
            "weak stimuli at H max",
            _recruitment,
            partial(_scaled, sweeps=slice(4, 6), factor=0.1),
            ratio,
            said.RAGGED_CURVE,
        ),
    )
    for measure, name, planted, spoil, reading, warning in single:
        yield Case(measure, name, partial(_study, planted, spoil, seed), *reading, (warning,))
