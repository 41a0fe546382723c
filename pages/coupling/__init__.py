"""EEG–EMG Coupling."""

from components.page.navigation import Tab, grouped
from components.page.needs import Need
from components.tools import compare
from pages.coupling import bursts, coherence

_PAIR = ("coupling.eeg", "coupling.reference")
_WELCH = ("coherence.length", "coherence.overlap")
_FOLDED = ("coupling", "coherence", "notch", "interval")
_OF_BURSTS = ("correlation", *_FOLDED, "activations", "onsets")
TABS = (
    *grouped(
        "Shared rhythm",
        Tab(
            "coherence",
            "Coherence",
            coherence.coherence_view,
            (*_PAIR, "coupling.rectify", *_WELCH, "coherence.limit"),
            _FOLDED,
        ),
        Tab(
            "signals",
            "Signals",
            coherence.signals,
            (*_PAIR, "coupling.emg", "coupling.rectify", "coupling.filters", "notch.mains"),
            _FOLDED,
        ),
        Tab("delay", "Delay", coherence.delay, (*_PAIR, "coherence.low", "coherence.high", *_WELCH), _FOLDED),
    ),
    *grouped(
        "Where and when",
        Tab(
            "scalp",
            "Scalp",
            coherence.scalp,
            ("coupling.reference", "coupling.rectify", *_WELCH),
            _FOLDED,
            needs=Need(2, "EEG channels"),
        ),
        Tab("time", "Over time", coherence.over_time, (*_PAIR, "coherence.span", *_WELCH), _FOLDED),
        Tab("states", "Burst or quiet", coherence.states, (*_PAIR, *_WELCH), _OF_BURSTS[1:]),
    ),
    Tab("compare", "Compare", coherence.compared, (*compare.CONTROLS, *_PAIR), _FOLDED),
    *grouped(
        "Bursts",
        Tab("burst", "One burst", bursts.one_burst, ("correlation.burst", *_PAIR, "correlation.smooth"), _OF_BURSTS),
        Tab(
            "bursts",
            "All bursts",
            bursts.histograms,
            (*_PAIR, "correlation.smooth", "correlation.lag", "correlation.plausible"),
            _OF_BURSTS,
        ),
    ),
    Tab(
        "sines",
        "Playground",
        coherence.playground,
        ("sines.check", "sines.frequency", "sines.phase", "sines.noise", "sines.seed", "coherence.limit"),
    ),
)
