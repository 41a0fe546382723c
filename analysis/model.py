"""The immutable data model: channels make a recording, and recordings with their labels make a study."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.messages import Message, Wording, first_few

Array = NDArray[Any]
KINDS = ("emg", "eeg", "footswitch", "force", "other")
FORMS = ("raw", "envelope")
_NAMES_SHOWN = 5
SIDES = ("left", "right")
ALL = ""  # in place of a content id: every recording of the study
EVERY_CHANNEL = ""  # in place of a channel's name, in a correction that leaves out or takes back
CROSSED = " × "  # between factors whose combinations are the levels of one
LEAVE_OUT, TAKE_BACK = "leave-out", "take-back"
NO_SUCH_CHANNEL = Wording("no-such-channel", "There is no channel “{name}”. Choose one of: {names:list}.")


def _read_only(values: Array) -> Array:
    view = np.ascontiguousarray(values, dtype=np.float64).view()
    view.flags.writeable = False
    return view


@dataclass(frozen=True, eq=False, repr=False)
class Channel:
    """One signal. Missing samples are NaN; `unit` is empty where the file states none.

    >>> import analysis
    >>> analysis.Channel("biceps", [0.0] * 500, 1000, "mV", "emg")
    <Channel 'biceps': emg in mV, 0.5 s at 1000 Hz>
    """

    name: str
    samples: Array
    rate_hz: float
    unit: str = ""
    kind: str = ""
    side: str = ""
    reason: str = ""  # why it has this kind
    gain: float | None = None  # the amplifier's, if the user gave it; the samples are already divided by it
    form: str = ""  # of an EMG channel: one of FORMS
    form_in_doubt: bool = False  # the other form is about as likely, so the user is asked
    id: str = field(default="", kw_only=True)  # outlives a rename and a new layout; empty while it is the name
    calibration: "Calibration | None" = field(default=None, kw_only=True)  # that the samples have been through

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", _read_only(self.samples))

    def __repr__(self) -> str:
        what = f"{self.kind or 'a signal'} in {self.unit or 'no stated unit'}"
        return f"<Channel {self.name!r}: {what}, {self.duration_s:g} s at {self.rate_hz:g} Hz>"

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz


@dataclass(frozen=True, eq=False)
class Marker:
    """A motion-capture marker: frames × (x, y, z), NaN where it was not seen."""

    name: str
    positions: Array
    rate_hz: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "positions", _read_only(self.positions))


@dataclass(frozen=True, order=True)
class Event:
    """A labelled instant, counted from the first sample."""

    time_s: float
    label: str
    side: str = ""


@dataclass(frozen=True)
class Segment:
    """A named stretch of a recording, counted from its first sample."""

    start_s: float
    end_s: float
    label: str
    factors: Mapping[str, str] = field(default_factory=dict)
    id: str = field(default="", kw_only=True, compare=False)  # of a marked one; it outlives a rename and a move


@dataclass(frozen=True, eq=False)
class Truth:
    """What the simulator planted in a channel: the muscle signal's SD at each sample, and its bursts."""

    activation: Array
    bursts_s: Array


@dataclass(frozen=True)
class Reading:
    """One way to read a file. `meaning` tells it from the others in a few words, such as "time in ms: 1000 Hz"."""

    layout: str
    meaning: str


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """Channels on one clock. `part` tells the recordings of one file apart.

    >>> import analysis
    >>> analysis.Recording((analysis.Channel("biceps", [0.0] * 500, 1000),))
    <Recording of 0.5 s. Channels: biceps. Events: 0>
    """

    channels: tuple[Channel, ...]
    markers: tuple[Marker, ...] = ()
    events: tuple[Event, ...] = ()
    # Where events were placed by their rows: the rate that was used for it, or 1 if the file states none.
    events_rate_hz: float | None = field(default=None, kw_only=True)
    # The rates that its time columns give: for one with no unit, a rate for each unit that it may have.
    clock_hz: tuple[float, ...] = field(default=(), kw_only=True)
    # For a table or a tree: the line that reads its file in just this way.
    layout: str = field(default="", kw_only=True)
    # Where the layout was guessed and others are about as likely: all of them, the one in force first.
    readings: tuple[Reading, ...] = field(default=(), kw_only=True)
    # Where the rate was found, to follow "from": such as "the time column". Empty if the format always states it.
    rate_source: str = field(default="", kw_only=True)
    notes: tuple[str, ...] = ()
    part: str = ""
    clock_start_s: float = 0.0  # the first sample's time on the file's own clock
    truths: Mapping[str, Truth] = field(default_factory=dict)
    segments: tuple[Segment, ...] = ()  # that a simulator planted
    labels: Mapping[str, str] = field(default_factory=dict, kw_only=True)  # that a row of results states
    # Finds a channel by the name that a release gave it.
    released_channel: Callable[[str], Channel | None] | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        length = max((each.duration_s for each in self.channels), default=0)
        names = first_few([each.name for each in self.channels], _NAMES_SHOWN)
        return f"<Recording of {length:g} s. Channels: {names}. Events: {len(self.events)}>"

    def channel(self, name: str) -> Channel:
        for channel in self.channels:
            if channel.name == name:
                return channel
        if self.released_channel and (found := self.released_channel(name)):
            return found
        raise InputError(NO_SUCH_CHANNEL(name=name, names=[channel.name for channel in self.channels]))


@dataclass(frozen=True)
class Naming:
    """What a recording's channels are called and how fast they run, by each channel's identity."""

    names: Mapping[str, str]
    rates_hz: Mapping[str, float]
    clock: str = ""  # the channel whose samples the segments and events go by
    events_follow: bool = False  # the file's events stand in rows, so that they move with a new rate


@dataclass(frozen=True)
class Source:
    """A trial's file. `as_read_by` gives all its recordings by an edition of the readers, with no label or edit."""

    file: str
    as_read_by: Callable[[int], tuple["Trial", ...]]


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    """A recording's place in a study. The samples are loaded on demand."""

    name: str
    subject: str
    condition: str
    content_id: str  # its identity: the same for the same samples, whatever the file or its labels are called
    key: str  # the content with every import setting: what cached results hang on
    load: Callable[[], Recording]
    factors: Mapping[str, str] = field(default_factory=dict)
    origin: str = ""  # its file and part
    event_table: tuple[str, str] | None = None  # the name and SHA-256 of a file of events beside it
    marked: Callable[[], tuple[Segment, ...]] = tuple  # its segments, by hand or in a file
    events_key: str = ""  # changes when events are edited by hand, which no filter needs to know
    whole: "Trial | None" = None  # if this trial is a segment: the recording that it is cut from
    segment: Segment | None = None
    # None where nothing can be renamed, as in an example.
    naming: Callable[[], Naming] | None = field(default=None, kw_only=True)
    source: Source | None = field(default=None, kw_only=True)
    remarks: Mapping[str, str] = field(default_factory=dict, kw_only=True)  # columns of the tables that are no factors
    is_result: bool = field(default=False, kw_only=True)  # a row of a table of results: a value in each channel
    # In a pooled class: the id of the member who handed it in, and their facts, such as when the stimulus came.
    member: str = field(default=ALL, kw_only=True)
    facts: Mapping[str, str] = field(default_factory=dict, kw_only=True)

    def __repr__(self) -> str:
        return f"<Trial {self.name!r}: {', '.join(f'{factor} {level}' for factor, level in self.labels.items())}>"

    @property
    def is_mvc(self) -> bool:
        return self.condition.casefold() == "mvc"

    @property
    def labels(self) -> dict[str, str]:
        return {"subject": self.subject, "condition": self.condition, **self.factors}

    def level(self, factor: str) -> str:
        """Empty if it has none. Of crossed factors, it is the levels that it has, with commas between."""
        labels = self.labels
        return labels.get(factor) or ", ".join(filter(None, map(labels.get, factor.split(CROSSED))))


@dataclass(frozen=True)
class Correction:
    """A manual edit of one channel: activation, no-activation, artefact, drop-cycle, drop-channel, leave-out,
    take-back, drop-sweep or latency. For the last two, `start_s` is the stimulus, and `end_s` the onset.
    """

    action: str
    content_id: str
    channel: str
    start_s: float = 0.0
    end_s: float = 0.0
    replaces_s: float | None = None  # an instant in the activation that this one was moved from
    side: str | None = field(default=None, kw_only=True)  # of a dropped cycle: whose foot; None if that is not known

    def shifted(self, by_s: float) -> "Correction":
        moved = None if self.replaces_s is None else self.replaces_s + by_s
        return replace(self, start_s=self.start_s + by_s, end_s=self.end_s + by_s, replaces_s=moved)


@dataclass(frozen=True)
class Calibration:
    """A channel reads (sample − zero) × gain. `point` is the latest (sample, true value) that it was made from."""

    zero: float = 0.0
    gain: float = 1.0
    unit: str = ""
    point: tuple[float, float] | None = None
    sample_unit: str | None = None  # of the samples that it was made from; None if that is not known
    made_on: str = ""  # the content id of their recording


@dataclass(frozen=True)
class Marks:
    """What was marked on the Chart page: for one recording, or from `calibrations` on, for all or for a member's."""

    segments: tuple[Segment, ...] | None = None
    added_events: tuple[Event, ...] = ()
    removed_events: tuple[Event, ...] = ()
    zeros: Mapping[str, float] = field(default_factory=dict)
    calibrations: Mapping[str, Calibration] = field(default_factory=dict)
    differences: tuple[tuple[str, str], ...] = ()
    facts: Mapping[str, str] = field(default_factory=dict, kw_only=True)  # only a member of a pooled class has any


@dataclass(frozen=True)
class Place:
    """A recording or a segment of it, by identity."""

    recording: str  # its content id
    origin: str = ""  # tells copies of one file apart
    segment: str = ""  # the id of a marked segment
    span: tuple[float, float] | None = None  # of a segment, as shares of the recording's length


@dataclass(frozen=True)
class Anchor:
    """What a name or a time stood for when it was stored."""

    places: tuple[Place, ...] = ()  # the recording, or some of those that had the level or the channel
    channel: str = ""  # a channel's identity
    factor: str = ""  # of a level
    rate_hz: float | None = None  # by which a time was counted


@dataclass(frozen=True)
class Reference:
    """Keys of a link with their readable values, and the anchors of those that name something."""

    query: Mapping[str, str] = field(default_factory=dict)
    anchors: Mapping[str, Anchor] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Trials that are compared with each other. Each trial is a recording with its subject, condition and factors.

    >>> import analysis
    >>> study = analysis.open_study("example:trunk")
    >>> study.factors
    ('condition', 'size', 'speed')
    >>> study.trials[0].load().channels[0].kind
    'emg'
    """

    id: str
    name: str
    trials: tuple[Trial, ...]
    corrections: tuple[Correction, ...] = ()
    simulated: bool = False
    description: str = ""
    problems: tuple[Message, ...] = ()  # files that were left out, and why
    marks: Mapping[str, Marks] = field(default_factory=dict)  # by content id, member, or ALL
    orders: Mapping[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)  # of the levels, by factor
    facts: Reference = field(default_factory=Reference, kw_only=True)  # such as when the stimulus came
    # For old links: by "channel", "recording" or a factor, today's name for each earlier one.
    aliases: Mapping[str, Mapping[str, str]] = field(default_factory=dict, kw_only=True)

    def __repr__(self) -> str:
        levels = [f"{factor}: {first_few(self.levels(factor), _NAMES_SHOWN)}" for factor in ("subject", *self.factors)]
        problems = [f"problems: {len(self.problems)}"] if self.problems else []
        head = f"Study {self.name!r}{', simulated' if self.simulated else ''}"
        return "<" + "\n  ".join([head, f"recordings: {len(self.trials)}", *levels, *problems]) + ">"

    @cached_property
    def factors(self) -> tuple[str, ...]:
        return ("condition", *dict.fromkeys(name for trial in self.trials for name in trial.factors))

    @property
    def of_results(self) -> bool:
        """Whether it is a table of results, and holds no signal."""
        return bool(self.trials) and all(trial.is_result for trial in self.trials)

    def levels(self, factor: str) -> list[str]:
        """The factor's values in the order that fixes their places, their colours and the signs of differences.

        Those that `orders` lacks follow in order of appearance. What only MVC trials have comes last.
        """
        if factor == "side":
            return list(SIDES)
        if CROSSED in factor and factor not in self.factors:
            orders = {each: [*self.levels(each), ""] for each in factor.split(CROSSED)}
            trials = sorted(
                self.trials, key=lambda trial: [own.index(trial.level(each)) for each, own in orders.items()]
            )
            return list(dict.fromkeys(filter(None, (trial.level(factor) for trial in trials))))
        places = {level: at for at, level in enumerate(self.orders.get(factor, ()))}
        found = [(trial.is_mvc, level) for trial in self.trials if (level := trial.labels.get(factor))]
        found.sort(key=lambda each: (each[0], places.get(each[1], len(places))))
        return list(dict.fromkeys(level for _, level in found))
