"""EEG–EMG Coupling."""

from components import compare
from components.view import Tab
from pages.coupling import bursts, spectra

_PAIR = ("coupling.eeg", "coupling.reference")
_WELCH = ("coherence.length", "coherence.overlap")
_FOLDED = ("coupling", "coherence", "notch", "interval")
_OF_BURSTS = ("correlation", *_FOLDED, "activations", "onsets")
TABS = (
    Tab(
        "coherence",
        "Coherence",
        spectra.coherence_view,
        (*_PAIR, "coupling.rectify", *_WELCH, "coherence.limit"),
        _FOLDED,
    ),
    Tab(
        "signals",
        "Signals",
        spectra.signals,
        (*_PAIR, "coupling.emg", "coupling.rectify", "coupling.filters", "notch.mains"),
        _FOLDED,
    ),
    Tab("delay", "Delay", spectra.delay, (*_PAIR, "coherence.low", "coherence.high", *_WELCH), _FOLDED),
    Tab("scalp", "Scalp", spectra.scalp, ("coupling.reference", "coupling.rectify", *_WELCH), _FOLDED),
    Tab("time", "Over time", spectra.over_time, (*_PAIR, "coherence.span", *_WELCH), _FOLDED),
    Tab("states", "Burst or quiet", spectra.states, (*_PAIR, *_WELCH), _OF_BURSTS[1:]),
    Tab("compare", "Compare", spectra.compared, (*compare.CONTROLS, *_PAIR), _FOLDED),
    Tab("burst", "One burst", bursts.one_burst, ("correlation.burst", *_PAIR, "correlation.smooth"), _OF_BURSTS),
    Tab(
        "bursts",
        "All bursts",
        bursts.histograms,
        (*_PAIR, "correlation.smooth", "correlation.lag", "correlation.plausible"),
        _OF_BURSTS,
    ),
    Tab(
        "sines",
        "Playground",
        spectra.playground,
        ("sines.check", "sines.frequency", "sines.phase", "sines.noise", "sines.seed", "coherence.limit"),
    ),
)
