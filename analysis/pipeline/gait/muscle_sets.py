"""The envelopes that one set of synergies is extracted from: the same muscles over the same cycles."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.errors import InputError, LackingError
from analysis.formats.common.channel_kinds import VOLTS
from analysis.model import Array, Trial
from analysis.pipeline.gait import messages
from analysis.pipeline.gait.cycles import PERCENT, kept_outlines
from analysis.pipeline.gait.electrodes import Electrode, electrode, sharing_pairs
from analysis.pipeline.gait.gait_events import Strides, strides_of
from analysis.pipeline.notes import Note
from analysis.pipeline.run import Run, Signal, stage, unchanged

FEWEST_MUSCLES = 3
_MOST_CYCLES = 60  # more cost time, and no longer change the weights


class _Cut(NamedTuple):
    signal: Signal
    strides: Strides
    cycles: Array  # every cycle's envelope; NaN for one that is left out
    electrode: Electrode


@dataclass(frozen=True, eq=False)
class MuscleSet:
    signals: list[Signal]  # of the first recording
    trials: list[Trial]
    envelopes: Array  # muscles × cycles × points, each muscle with a maximum of 1
    side: str  # of the foot that cuts it, where the muscles of two legs make two sets
    source: str

    @cached_property
    def key(self) -> tuple[object, ...]:
        return self.envelopes.shape, hashlib.sha256(self.envelopes.tobytes()).hexdigest()

    @property
    def muscles(self) -> list[str]:
        """Their names. A side that all share is left off, so that a left leg can be compared with a right one."""
        names = [each.muscle for each in self.signals]
        sided = len({each.side for each in self.signals}) == 1 and len(set(names)) == len(names)
        return names if sided and self.signals[0].side else [each.name for each in self.signals]

    @property
    def labels(self) -> dict[str, str]:
        """Those that all of its recordings share."""
        first, *others = ({"recording": (each.whole or each).name, **each.labels} for each in self.trials)
        shared = {key: level for key, level in first.items() if all(each.get(key) == level for each in others)}
        return shared | ({"side": self.side} if self.side else {})

    @property
    def name(self) -> str:
        own = self.labels
        return ", ".join(filter(None, (own.get("subject"), own.get("condition"), own.get("side"))))


def joined_by(run: Run, trial: Trial) -> tuple[object, ...]:
    """Recordings and segments for which this is equal are analysed together."""
    join = run.recipe.synergies.join
    if join == "subject":
        return trial.subject, trial.is_mvc
    return *sorted(trial.labels.items()), (trial.whole or trial).name if join == "recording" else ""


def _wanted(run: Run, signals: list[Signal]) -> list[Signal]:
    unwanted = {name.strip().casefold() for name in run.recipe.synergies.without.split(",")} - {""}
    names = [{each.name.casefold(), each.muscle.casefold()} for each in signals]
    if unknown := sorted(unwanted.difference(*names)):
        run.warn(messages.NO_SUCH_MUSCLE(name=unknown[0]))
    return [each for each, own in zip(signals, names, strict=True) if own.isdisjoint(unwanted)]


@stage(on_disk=True, cut=unchanged)
def _is_flat(run: Run, signal: Signal) -> bool:
    return not np.nan_to_num(np.diff(signal.samples())).any()


def _cut(run: Run, signal: Signal) -> _Cut:
    strides = strides_of(run, signal)
    outlines, kept = kept_outlines(run, signal, strides)
    if _is_flat(run, signal) or not np.isfinite(outlines).all(axis=1).any():
        raise InputError(messages.FLAT_OR_GAPPED())
    cycles = np.full((len(kept), len(PERCENT)), np.nan)
    cycles[kept] = np.maximum(outlines, 0) * VOLTS.get(signal.unit, 1)  # a low-pass undershoots beside a burst
    return _Cut(signal, strides, cycles, electrode(run, signal))


def _warn_of_electrodes(run: Run, cuts: list[_Cut]) -> None:
    """For the muscles of one recording."""
    names, first = [cut.signal.name for cut in cuts], cuts[0].signal
    if dead := [cut.signal.name for cut in cuts if cut.electrode.is_dead]:
        without = ", ".join(filter(None, [run.recipe.synergies.without, *dead]))
        fix = {"synergies.without": without} if len(dead) < len(cuts) / 2 else {}
        run.notes.append(Note("warning", messages.DEAD_ELECTRODES(muscles=dead, fix=fix), first.whole.trial.name))
    if pairs := sharing_pairs([cut.electrode for cut in cuts]):
        one, other, r = pairs[0]
        said = messages.CROSS_TALK(count=len(pairs), first=names[one], second=names[other], r=r)
        run.notes.append(Note("warning", said, first.whole.trial.name))


def _joined(run: Run, cuts: list[_Cut], side: str) -> MuscleSet:
    recordings: dict[str, dict[str, _Cut]] = {}
    for cut in cuts:
        recordings.setdefault(cut.signal.trial.name, {})[cut.signal.name] = cut
    every, first = list(dict.fromkeys(cut.signal.name for cut in cuts)), next(iter(recordings.values()))
    names = [name for name in every if all(name in own for own in recordings.values())]
    if len(names) < FEWEST_MUSCLES:
        verb = "is" if len(names) == 1 else "are"
        raise LackingError(messages.TOO_FEW_MUSCLES(fewest=FEWEST_MUSCLES, verb=verb, count=len(names)))
    if lacking := [name for name in every if name not in names]:
        run.warn(messages.NOT_IN_ALL_JOINED(muscles=lacking))
    _warn_of_electrodes(run, [first[name] for name in names])
    envelopes = np.array([np.concatenate([own[name].cycles for own in recordings.values()]) for name in names])
    whole = np.flatnonzero(np.isfinite(envelopes).all(axis=(0, 2)))
    if not len(whole) or not envelopes[:, whole].any(axis=(1, 2)).all():
        raise InputError(messages.NO_WHOLE_CYCLE())
    if len(whole) < np.isfinite(envelopes).any(axis=(0, 2)).sum():
        run.inform(messages.LEFT_OUT_FOR_ALL())
    if len(whole) > _MOST_CYCLES:
        run.inform(messages.CYCLES_THINNED(most=_MOST_CYCLES))
        run.describe(f"At most {_MOST_CYCLES} cycles, evenly spread, were used for a set of synergies.")
        whole = whole[np.linspace(0, len(whole) - 1, _MOST_CYCLES).round().astype(int)]
    envelopes = envelopes[:, whole]
    return MuscleSet(
        [first[name].signal for name in names],
        [own[names[0]].signal.trial for own in recordings.values()],
        envelopes / envelopes.max(axis=(1, 2), keepdims=True),
        side,
        cuts[0].strides.source,
    )


@dataclass(frozen=True)
class _Leg:
    name: str  # for a note
    cuts: list[_Cut]
    side: str


def muscle_sets(run: Run, signals: list[Signal] | None = None) -> list[MuscleSet]:
    """One for each subject and condition, and for each foot whose cycles cut some of the muscles."""
    if not (signals := _wanted(run, signals or run.compared_signals())):
        raise InputError(messages.ALL_MUSCLES_LEFT_OUT())
    groups: dict[tuple[object, ...], dict[str, list[_Cut]]] = {}
    for signal, cut in run.each(signals, lambda signal: _cut(run, signal)):
        groups.setdefault(joined_by(run, signal.trial), {}).setdefault(cut.strides.side, []).append(cut)
    two_legged = {cuts[0].signal.trial.subject for legs in groups.values() if len(legs) > 1 for cuts in legs.values()}
    legs = []
    for by_side in groups.values():
        for side, cuts in by_side.items():
            trial = cuts[0].signal.trial
            legs.append(_Leg(f"{trial.name} {side}".strip(), cuts, side if trial.subject in two_legged else ""))
    return [found for _, found in run.each(legs, lambda leg: _joined(run, leg.cuts, leg.side))]
