"""The notes and refusals about stimuli and the responses to them."""

from analysis.messages import DATA_PAGE, Wording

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
WHICH_TRIGGER = Wording(
    "stimuli.which-trigger",
    "No channel is clearly a trigger. If one of these marks the stimuli, choose it under “Trigger channel”{or_flag}: "
    "{channels:list}.",
    flag="--set response.channel=NAME",
)
NO_PULSES = Wording(
    "stimuli.no-pulses", "No pulse stands out in “{channel}”. Type a “Trigger level”, or choose another channel."
)
IS_THE_TRIGGER = Wording(
    "stimuli.is-the-trigger",
    "“{channel}” looks like the hammer or the cue, so the stimuli are taken from it. Choose the muscle's channel, or "
    "set this one's kind to “other” on the Data page.",
    place=DATA_PAGE,
)
ECHOES_LEFT_OUT = Wording(
    "stimuli.echoes-left-out",
    "Some pulses look like the swing, rebound or release of another, and are not counted. They can be.",
    fix={"response.gap": 0},
)
EVERY_SECOND_SILENT = Wording(
    "stimuli.every-second-silent",
    "Each response is followed by a sweep with none, which lowers the mean size. The trigger may fire again on a "
    "rebound or a release. Leave those out with “Shortest interval”, or reject them.",
)
SILENT_AMONG_FULL = Wording(
    "stimuli.silent-among-full",
    "Some sweeps are silent among full responses, which lowers the mean size. If their stimulus missed, reject them.",
)
FEW_REACTIONS = Wording(
    "stimuli.few-reactions", "Many cues have no reaction in the window. Check that the stimuli are the cues."
)
NOT_LINED_UP = Wording(
    "stimuli.not-lined-up",
    "The responses do not line up, as those to one stimulus would. The trigger may not mark the stimulus itself, or "
    "the muscle was not at rest. Look at the sweeps, and check the source of the stimuli.",
)
ARTEFACT_ELSEWHERE = Wording(
    "stimuli.artefact-elsewhere",
    "A jump like a stimulus artefact comes at {at_ms:.0f} ms, not at 0. If it is one, the latencies are wrong by as "
    "much. Check the time or the source of the stimuli.",
)
WAVE_BEFORE_STIMULUS = Wording(
    "stimuli.wave-before",
    "A wave comes before the stimulus, so the trigger may be late, or mark the end of a pulse. Check the time or the "
    "source of the stimuli.",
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
ARTEFACT_IN_WINDOW = Wording(
    "sweeps.artefact-in-window",
    "The stimulus artefact runs on into the window, so some latencies and sizes are missing or may be its own. "
    "If the response comes after it, start the window later. When recording, put the ground between the stimulator "
    "and the electrodes.",
)
RESPONSE_CUT_OFF = Wording(
    "sweeps.response-cut-off",
    "Some responses go on after their window or their sweep ends, so size and area may read low. End the window later.",
)
ACTIVE_BACKGROUND = Wording(
    "sweeps.active-background",
    "The background is large beside these responses, so sizes are uncertain and latencies read late. Compare them "
    "only with responses on a like background.",
)
ENVELOPE = Wording(
    "sweeps.envelope", "This channel is an envelope, which delays and shrinks an evoked wave. Record the raw signal."
)
DEAD_CHANNEL = Wording("sweeps.dead-channel", "This channel never changes. Check its electrodes and its lead.")
LOOK_VOLUNTARY = Wording(
    "sweeps.look-voluntary",
    "These look like voluntary reactions, which come too late to be measured as evoked responses. Change “Response”.",
)
LOOK_EVOKED = Wording(
    "sweeps.look-evoked",
    "These look like evoked responses, which come too early to be measured as reactions. Change “Response”.",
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
    "sweeps.end-as-baseline", "Where nothing was recorded before the stimulus, a sweep's quietest part is its baseline."
)
CLIPPED = Wording(
    "sweeps.clipped", "Some responses have flat tops: they are clipped, so their size reads low. Record with less gain."
)
DROPS_OUT = Wording(
    "sweeps.drops-out",
    "In {count} sweep(s) the signal stands exactly still inside the window, so part of a response may be lost. Reject "
    "them, and check the cable or the wireless link.",
)
SLOW_SWING = Wording(
    "sweeps.slow-swing",
    "The first wave lasts until {until_ms:.0f} ms, which is too long for an M wave. A swinging cable may hide the "
    "response, so the windows may be wrong. Look at the sweeps, and tape the cable down.",
)
NO_RESPONSE = Wording(
    "sweeps.no-response",
    "No sweep has a response in the window. Drag the window to where it lies, or check the source of the stimuli.",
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
    "The M wave has not levelled off at the strongest stimuli, so M max reads low, and H max / M max high. Record "
    "stronger ones, until it stops growing.",
)
RAGGED_CURVE = Wording(
    "recruitment.ragged",
    "The {wave} at a strength of {strength:.3g} does not fit the rest of its curve, so the maximum may be wrong. Click "
    "the dots there, and leave out any sweep with an artefact or a missed stimulus.",
)
H_AT_EDGE = Wording(
    "recruitment.h-at-edge",
    "The H-reflex is largest at the weakest or the strongest stimulus, so its maximum may have been missed.",
)
NO_TWO_SITES = Wording(
    "conduction.no-two-sites",
    "A conduction velocity needs one muscle's M waves from two sites of its nerve. Give each site's recordings "
    "or segments a name of their own, such as wrist and elbow.",
)
SITES_APART = Wording(
    "conduction.sites-apart",
    "The M waves of {sites:list} belong to different subjects or channels. On the Data page, give the two sites one "
    "subject and one name for the muscle, and a condition each.",
    place=DATA_PAGE,
)
SITE_WITHOUT_M_WAVE = Wording(
    "conduction.site-without-m-wave",
    "A conduction velocity needs M waves from two sites, but most sweeps of {sites:list} have none with a latency. "
    "Look at them on the Sweeps tab, where the window can be moved and a latency set by hand.",
)
MANY_SITES = Wording(
    "conduction.many-sites", "There are M waves from {sites:list}. Choose two under “First site” and “Second site”."
)
CHANNELS_AS_SITES = Wording(
    "conduction.channels-as-sites",
    "The channels {sites:list} are taken for one muscle, stimulated at two sites. Two muscles give no velocity.",
)
UNLIKE_WAVES = Wording(
    "conduction.unlike-waves",
    "One site's M wave is under half the size of the other's. A weak stimulus misses the fastest fibres, so the "
    "velocity may be wrong.",
)
COARSE_DIFFERENCE = Wording(
    "conduction.coarse-difference",
    "The latencies differ by only a few samples, so the velocity is rough. Record faster.",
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
