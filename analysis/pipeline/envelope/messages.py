"""The notes and refusals about the raw signal, its filters, its envelope and its normalization."""

from analysis.messages import Wording

SWEEPS = Wording(
    "signal.sweeps",
    "This looks like responses to stimuli. Filters spread those back in time, so onsets here come too early. Measure "
    "them on the Responses page.",
    place="/responses",
)
