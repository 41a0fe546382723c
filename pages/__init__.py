"""The pages, in the order of the navigation."""

from components.view import Page

PAGES = (
    Page("/", "Data", "Data", "pages.data", {"": "example:trunk"}),
    Page("/envelope", "Envelope", "Envelope & Normalization", "pages.envelope", {"": "example:trunk"}),
    Page("/spectrum", "Spectrum", "Spectrum", "pages.spectrum", {"": "example:fatigue", "trunk-lab": "example:trunk"}),
    Page(
        "/activations",
        "Activations",
        "Activations & FWHM",
        "pages.activations",
        {"": "example:generator", "trunk-lab": "example:trunk"},
    ),
    Page(
        "/gait",
        "Gait",
        "Gait Cycles & Averages",
        "pages.gait",
        {"": "example:load-carrying", "gait-wavelet": "example:walking"},
    ),
    Page("/time-frequency", "Time-Frequency", "Time-Frequency", "pages.time_frequency", {"": "example:walking"}),
    Page("/coupling", "Coupling", "EEG–EMG Coupling", "pages.coupling", {"": "example:corticomuscular"}),
    Page(
        "/tests",
        "Tests",
        "Hypothesis Tests",
        "pages.hypothesis",
        {"": "example:walking", "trunk-lab": "example:trunk", "corticomuscular": "example:corticomuscular"},
    ),
)
