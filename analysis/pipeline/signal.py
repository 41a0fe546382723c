"""One channel of one trial, as the pipeline passes it around."""

from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.methods.anatomy import side_and_muscle
from analysis.model import CROSSED, LEAVE_OUT, TAKE_BACK, Array, Channel, Correction, Recording, Trial

_WHOLE_SHARE = 0.9  # of a recording: an edit that covers this much is about all of it
in_hand: ContextVar[dict[str, Recording] | None] = ContextVar("in hand", default=None)


@dataclass(frozen=True, eq=False)
class Signal:
    """One channel of one trial: enough to plan with, without its samples."""

    trial: Trial
    name: str
    kind: str
    side: str
    unit: str
    rate_hz: float
    length: int
    edits: tuple[Correction, ...]
    cut_from: "Signal | None" = None  # for a segment: the same channel of the whole recording
    first: int = 0  # and where in that it begins

    @property
    def whole(self) -> "Signal":
        return self.cut_from or self

    def own_part(self, values: Array) -> Array:
        """This segment's part of values that span the whole recording, at whatever rate."""
        ratio = len(values) / self.whole.length
        return values[round(self.first * ratio) : round((self.first + self.length) * ratio)]

    def own_pairs(self, pairs: Array) -> Array:
        """Those of the whole recording's [start, end) pairs that reach into this segment, in its own samples."""
        own = (pairs - self.first).clip(0, self.length)
        return own[own[:, 1] > own[:, 0]]

    @cached_property
    def artefacts(self) -> tuple[tuple[float, float], ...]:
        return tuple((edit.start_s, edit.end_s) for edit in self.edits if edit.action == "artefact")

    @cached_property
    def key(self) -> tuple[object, ...]:
        return self.trial.key, self.name, self.whole.artefacts

    @cached_property
    def dropped(self) -> bool:
        """Whether it is left out by hand. The latest edit decides."""
        dropped = False
        for edit in self.edits:
            if edit.action == "drop-channel":
                dropped = not dropped
            elif edit.action in (LEAVE_OUT, TAKE_BACK) and self._lies_in(edit):
                dropped = edit.action == LEAVE_OUT
        return dropped

    def _lies_in(self, edit: Correction) -> bool:
        """A segment goes by its middle, and so stays left out when its edges move."""
        if self.cut_from:
            return edit.start_s <= self.duration_s / 2 < edit.end_s
        return edit.end_s - edit.start_s >= _WHOLE_SHARE * self.duration_s

    @property
    def duration_s(self) -> float:
        return self.length / self.rate_hz

    @cached_property
    def labels(self) -> dict[str, str]:
        """The columns that lead a table's row."""
        return {"recording": self.trial.name, **self.trial.labels, "channel": self.name}

    @cached_property
    def place(self) -> str:
        return f"{self.trial.name}, {self.name}"

    @property
    def muscle(self) -> str:
        """The name that this muscle has on both sides."""
        return side_and_muscle(self.name)[1] or self.name

    def unmarked(self) -> Array:
        """The samples, with gaps where artefacts are marked."""
        samples = self.samples().copy()
        for start_s, end_s in self.artefacts:
            samples[self.index(start_s) : self.index(end_s)] = np.nan
        return samples

    def level(self, factor: str) -> str:
        if CROSSED in factor:
            return self.trial.level(factor)
        return self.side if factor == "side" else self.labels.get(factor, "")

    def recording(self) -> Recording:
        """The whole recording. While `Run.each` works on it, it is loaded once."""
        trial, held = self.whole.trial, in_hand.get()
        if held is None:
            return trial.load()
        if trial.key not in held:
            held.clear()
            held[trial.key] = trial.load()
        return held[trial.key]

    def channel(self) -> Channel:
        """Of the whole recording."""
        return self.recording().channel(self.name)

    def samples(self) -> Array:
        return self.channel().samples[self.first : self.first + self.length]

    def index(self, time_s: float) -> int:
        return min(max(round(time_s * self.rate_hz), 0), self.length)


def place_of(item: object) -> str:
    """What a note calls the signal or the trial that it is about."""
    return item.place if isinstance(item, Signal) else getattr(item, "name", "")
