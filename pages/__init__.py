"""The pages, in the order of the navigation."""

from analysis.messages import DATA_PAGE
from components.page.navigation import Page
from pages import activations, chart, coupling, envelope, gait, hypothesis, responses, spectrum, time_frequency

PAGES = (
    Page(DATA_PAGE, "Data", "Data", kind="plain"),
    Page("/chart", "Chart", "Chart", chart.TABS, {"": "example:grip"}),
    Page("/envelope", "Envelope", "Envelope & Normalization", envelope.TABS, {"": "example:trunk"}),
    Page("/spectrum", "Spectrum", "Spectrum", spectrum.TABS, {"": "example:fatigue", "trunk-lab": "example:trunk"}),
    Page(
        "/activations",
        "Activations",
        "Activations & FWHM",
        activations.TABS,
        {"": "example:generator", "trunk-lab": "example:trunk"},
    ),
    Page("/responses", "Responses", "Responses to a Stimulus", responses.TABS, {"": "example:reflexes"}),
    Page(
        "/gait",
        "Gait",
        "Gait Cycles & Averages",
        gait.TABS,
        {"": "example:load-carrying", "gait-wavelet": "example:walking"},
    ),
    Page("/time-frequency", "Time-Frequency", "Time-Frequency", time_frequency.TABS, {"": "example:walking"}),
    Page("/coupling", "Coupling", "EEG–EMG Coupling", coupling.TABS, {"": "example:corticomuscular"}),
    Page(
        "/tests",
        "Tests",
        "Hypothesis Tests",
        hypothesis.TABS,
        {"": "example:walking", "trunk-lab": "example:trunk", "corticomuscular": "example:corticomuscular"},
    ),
    Page("/class", "Class", "Class", kind="plain", in_bar=False),
)
