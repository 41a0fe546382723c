"""The notes and refusals about stimuli and the responses to them."""

from analysis.messages import Wording

_TIME_FLAG = "--set response.at=MS"

# Stimuli
NO_TRIGGER_CHANNEL = Wording(
    "stimuli.no-such-channel", "There is no trigger channel “{channel}”. Choose another.", fix={"response.channel": ""}
)
TIME_UNKNOWN = Wording(
    "stimuli.time-unknown",
    "The file does not say when the stimulus came. Type it under “Stimulus at” on the Responses page's Sweeps "
    "tab{or_flag}.",
    flag=_TIME_FLAG,
)
TIME_IN_COLUMNS_UNKNOWN = Wording(
    "stimuli.time-in-columns-unknown",
    "Each column looks like one sweep. Type when the stimulus came under “Stimulus at” on the Responses page's "
    "Sweeps tab{or_flag}.",
    flag=_TIME_FLAG,
)
TIME_AFTER_SWEEP = Wording(
    "stimuli.time-after-sweep",
    "A sweep lasts {length_ms:.4g} ms, so its stimulus cannot come later. Type an earlier time.",
)
COLUMNS_AS_MUSCLES = Wording(
    "stimuli.columns-as-muscles",
    "Each column is taken as a muscle. They may be sweeps of one.",
    fix={"response.trigger": "columns"},
)
NONE_FROM_SOURCE = Wording(
    "stimuli.none-from-source",
    "No stimulus is found from {source}. Choose another source.",
    fix={"response.trigger": "auto"},
)
NO_STIMULI = Wording(
    "stimuli.none",
    "This recording has no stimuli: no time zero, trigger channel or events. Mark them as events on the Chart "
    "page, or type a fixed time under “Stimulus at” on the Responses page's Sweeps tab.",
)
TOO_MANY_STIMULI = Wording(
    "stimuli.too-many", "That gives over {most} stimuli. Raise the trigger level, or choose another source."
)
NONE_IN_SEGMENT = Wording(
    "stimuli.none-in-segment", "This segment holds no stimulus. Choose another, or widen it on the Chart page."
)
NO_SUCH_STRENGTH = Wording(
    "stimuli.no-such-strength", "There is no channel or factor “{name}”. Choose another.", fix={"response.strength": ""}
)

# Sweeps and their windows
SWEEPS_TOO_LARGE = Wording(
    "sweeps.too-large", "These sweeps are too many and too long to hold at once. Shorten the window."
)
EMPTY_WINDOW = Wording("sweeps.empty-window", "A window must end after it starts. Change one of its edges.")
RESPONSE_UNDER_WAY = Wording(
    "sweeps.response-under-way",
    "Some sweeps are already active at {start_ms:g} ms, so they have no latency. Start the window earlier.",
)
REACTION_UNDER_WAY = Wording(
    "sweeps.reaction-under-way",
    "Some sweeps are already active at {start_ms:g} ms, so they have no latency. Those reactions came too soon to "
    "answer the cue.",
)
NOT_MEASURED = Wording(
    "sweeps.not-measured", "Some sweeps have no samples, or missing ones, in the window, and are not measured."
)
LOW_RATE = Wording(
    "sweeps.low-rate",
    "At {rate_hz:g} Hz a latency is no finer than {step_ms:.2g} ms, and peaks are missed. Record faster.",
)
END_AS_BASELINE = Wording(
    "sweeps.end-as-baseline", "Where nothing was recorded before the stimulus, the sweep's end serves as its baseline."
)
CLIPPED = Wording(
    "sweeps.clipped", "Some responses have flat tops: they are clipped, so their size reads low. Record with less gain."
)
NO_RESPONSE = Wording(
    "sweeps.no-response",
    "No sweep has a response in the window. Drag the window to where it lies; or it may be a reaction.",
    fix={"response.kind": "voluntary"},
)
MEAN_OF_SIZES = Wording(
    "sweeps.mean-of-sizes", "The numbers are means of each sweep's size. A mean sweep is smaller where latencies vary."
)
ONSET_BEFORE_STIMULUS = Wording(
    "sweeps.onset-before-stimulus", "A response begins after its stimulus. Drag the mark to a later time."
)

# Recruitment and conduction
TOO_FEW_STRENGTHS = Wording(
    "recruitment.too-few-strengths",
    "A recruitment curve needs stimuli of three or more strengths. Choose the channel that gives them under "
    "“Stimulus strength”, or name the events or the conditions like “12 mA”.",
)
M_STILL_GROWS = Wording(
    "recruitment.m-still-grows",
    "The M wave still grows at the strongest stimulus, so M max reads low, and H max / M max high.",
)
NO_TWO_SITES = Wording(
    "conduction.no-two-sites",
    "A conduction velocity needs one muscle's M waves from two sites of its nerve. Give each site's recordings "
    "or segments a name of their own, such as wrist and elbow; if there are more, choose the two.",
)
IMPLAUSIBLE_VELOCITY = Wording(
    "conduction.implausible",
    "A healthy motor nerve conducts at 45–65 m/s. Check the latencies, and that the distance is in cm.",
)
NO_DISTANCE = Wording(
    "conduction.no-distance", "Type the distance between the two sites{or_flag}.", flag="--set conduction.distance=CM"
)
ONE_DISTANCE = Wording(
    "conduction.one-distance", "One distance serves for every subject here. Type each person's own, and read that row."
)
EDITED_SWEEP_GONE = Wording(
    "sweeps.edited-sweep-gone",
    "A sweep that was edited by hand is not among these stimuli. Its edit is kept, and applies if it returns.",
)
EDITED_ONSET_TOO_EARLY = Wording(
    "sweeps.edited-onset-too-early",
    "An onset that was set by hand lies before the stimulus, so it is not used. Check the time of the stimulus.",
)
NO_SUCH_SWEEP = Wording("sweeps.no-such-sweep", "There is no sweep {number:g}. Type a number from 1 to {count}.")
