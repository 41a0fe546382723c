"""Which channel of a recording marks its stimuli, and its pulses."""

import re

import numpy as np

from analysis.errors import LackingError
from analysis.methods import triggers
from analysis.methods.anatomy import names_a_muscle, words
from analysis.model import Array, Trial
from analysis.pipeline.responses import messages
from analysis.pipeline.run import Run, Signal, stage
from analysis.study.sweeps import STIMULATOR

_TRIGGER = re.compile(r"trig|ttl|\bcue|\btap|pulse|mark|light|beep|tone|digital|\b(led|lamp|flash|buzz\w*|photo\w*)\b")
_CHANNELS_SEARCHED = 16  # for pulses, where no channel is named like a trigger
_LONGEST_BLOW_S = 0.04  # a twitch lasts longer
_LEAD_S = (0.008, 0.08)  # of a hammer over the reflex
_FEWEST_BLOWS, _MOST_CHANNELS, _FOLLOWED = 3, 4, 0.6


@stage(on_disk=True)
def _pulses(run: Run, signal: Signal, level: float | None, keep_echoes: bool) -> triggers.Pulses:
    return triggers.pulses(signal.samples(), signal.rate_hz, level, keep_echoes=keep_echoes)


def pulses_of(run: Run, signal: Signal) -> triggers.Pulses:
    """A gap that the user typed takes the place of the search for echoes."""
    return _pulses(run, signal, run.recipe.response.level, run.recipe.response.gap is not None)


def _times_s(run: Run, signal: Signal) -> Array:
    return _pulses(run, signal, None, False).pairs[:, 0] / signal.rate_hz


def _is_pulsed(run: Run, signal: Signal) -> bool:
    pairs = _pulses(run, signal, None, False).pairs
    if not triggers.are_brief(pairs, signal.length, signal.rate_hz):
        return False
    return signal.kind != "force" or bool(np.median(np.diff(pairs)) < _LONGEST_BLOW_S * signal.rate_hz)


def _spelt(signal: Signal) -> str:
    return f"{signal.name.casefold()} {' '.join(words(signal.name))}"


def trigger_channel(run: Run, trial: Trial) -> Signal | None:
    signals, wanted = run.signals_of(trial), run.recipe.response.channel
    if wanted:
        if wanted not in signals:
            raise LackingError(messages.NO_TRIGGER_CHANNEL(channel=wanted))
        return signals[wanted]
    others = [each for each in signals.values() if each.kind not in ("emg", "eeg", "footswitch")]
    named = [each for pattern in (STIMULATOR, _TRIGGER) for each in others if pattern.search(_spelt(each))]
    firing = (each for each in named if len(pulses_of(run, each).pairs))
    pulsed = (each for each in others[:_CHANNELS_SEARCHED] if each.kind == "other" and _is_pulsed(run, each))
    return next(firing, None) or next(pulsed, None)


def _leads(run: Run, signal: Signal, muscle: Signal) -> bool:
    """Whether most of the muscle's waves come a reflex's time after a pulse of this channel."""
    blows, answers = _times_s(run, signal), _times_s(run, muscle)
    if min(len(blows), len(answers)) < _FEWEST_BLOWS:
        return False
    lags = answers - blows[np.maximum(np.searchsorted(blows, answers) - 1, 0)]
    return bool(np.mean((lags > _LEAD_S[0]) & (lags < _LEAD_S[1])) > _FOLLOWED)


def mistaken_channel(run: Run, trial: Trial) -> Signal | None:
    """A hammer or a cue that passed for a muscle or a force, as it does in a sound file's second channel."""
    signals = list(run.signals_of(trial).values())
    muscles = [each for each in signals if each.kind == "emg"]
    for signal in signals[:_CHANNELS_SEARCHED]:
        others = [each for each in muscles if each is not signal]
        if signal.kind not in ("emg", "force") or not others or names_a_muscle(signal.name) or "emg" in _spelt(signal):
            continue
        if any(pattern.search(_spelt(signal)) for pattern in (STIMULATOR, _TRIGGER)) and len(_times_s(run, signal)):
            return signal
        if (
            len(muscles) <= _MOST_CHANNELS
            and _is_pulsed(run, signal)
            and any(_leads(run, signal, each) for each in others)
        ):
            return signal
    return None


def spare_channels(run: Run, trial: Trial) -> list[str]:
    """Those that might mark the stimuli, if the user says so."""
    signals = list(run.signals_of(trial).values())[:_CHANNELS_SEARCHED]
    return [each.name for each in signals if each.kind not in ("emg", "eeg") and len(_times_s(run, each))]
