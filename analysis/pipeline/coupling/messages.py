"""The notes and refusals about the coupling of two signals."""

from analysis.messages import DATA_PAGE, Wording

# The pair
NO_SUCH_CHANNEL = Wording(
    "coupling.no-such-channel", "This recording has no channel “{name}”. Choose one of: {channels:list}."
)
NO_EEG = Wording(
    "coupling.no-eeg",
    "This recording has no EEG channel. If it has any second channel, choose that under “EEG channel”{or_flag}.",
    flag="--set coupling.eeg=NAME",
)
NO_SCALP = Wording(
    "coupling.no-scalp",
    "This recording has no EEG channel. If one is mislabelled, set its kind on the Data page.",
    place=DATA_PAGE,
)
SAME_CHANNEL = Wording(
    "coupling.same-channel",
    "A channel is perfectly coherent with itself. Choose two different ones.",
    fix={"coupling.eeg": ""},
)
TOO_FEW_TO_REFERENCE = Wording(
    "coupling.too-few-to-reference",
    "Re-referencing needs at least three EEG channels, this one among them.",
    fix={"coupling.reference": "none"},
)
NO_POSITIONS = Wording(
    "coupling.no-positions",
    "A Laplacian needs 10–20 names such as Cz. Rename the channels on the Data page.",
    fix={"coupling.reference": "average"},
    place=DATA_PAGE,
)
EMPTY_EEG_BAND = Wording("coupling.empty-eeg-band", "The EEG high-pass must be below its low-pass. Lower it.")
RESAMPLED = Wording("coupling.resampled", "The two rates differ, so the faster signal was resampled to {rate_hz:g} Hz.")
FLAT = Wording("coupling.flat", "One of the two channels is flat. Choose another.")
EMG_FIXED = Wording(
    "coupling.emg-fixed", "The EMG channel is fixed, so muscles cannot be compared.", fix={"coupling.emg": ""}
)

# Coherence
ONE_SEGMENT = Wording(
    "coherence.one-segment",
    "Only {count} segment of {length} samples fits, and one segment gives a coherence of 1 at every frequency, "
    "whatever the signals. Shorten the segment, or use a longer stretch.",
)
NO_BIN = Wording(
    "coherence.no-bin",
    "No frequency bin lies between {low_hz:g} and {high_hz:g} Hz. Widen the band, or lengthen the segment.",
    fix={"coherence.low": None, "coherence.high": None},
)
UNEQUAL_SEGMENTS = Wording(
    "coherence.unequal-segments",
    "Both signals grow louder at the same times, so few segments dominate, and chance is higher.",
)
PLAIN_LIMIT = Wording(
    "coherence.plain-limit",
    "This limit counts all segments as independent and equal, so too many bins pass it by chance.",
    fix={"coherence.limit": "effective"},
)
NO_STATES = Wording(
    "coherence.no-states", "This recording does not alternate between bursts and quiet. Choose one that does."
)
SEGMENTS_SHORTENED = Wording(
    "coherence.segments-shortened",
    "Segments were shortened to {length} samples to fit the bursts and pauses, so a bin is {bin_hz:.2g} Hz wide.",
)
TOO_SHORT_TO_FOLLOW = Wording(
    "coherence.too-short-to-follow", "The recording is too short to follow coherence over time. Shorten the segment."
)
NO_DELAY = Wording(
    "coherence.no-delay",
    "Too few neighbouring bins are above chance. The phase of the others is noise, so there is no delay to read.",
)
LIMITS_DIFFER = Wording(
    "coherence.limits-differ", "A shorter recording has more coherence by chance. The table gives each one's limit."
)

# Coherence that is not the brain's
HEARTBEAT = Wording(
    "coherence.heartbeat",
    "Most of this coherence is the heartbeat, which reaches both signals. {remedy}",
)
FAINT_HEARTBEAT = Wording(
    "coherence.faint-heartbeat",
    "What the two signals share comes in brief pulses, about {pulse:.0f} a minute. That is probably a faint heartbeat, "
    "which gives coherence at 10–40 Hz. {remedy}",
)
TAKE_A_REFERENCE = Wording(
    "coherence.take-a-reference", "Choose an “EEG reference”, or record a muscle further from the heart."
)
RECORD_ELSEWHERE = Wording("coherence.record-elsewhere", "Record a muscle further from the heart.")
JOLTS = Wording(
    "coherence.jolts",
    "Most of this coherence comes from {count} moment(s) in which both signals jump, the first near {first_s:.1f} s. "
    "That is probably movement: mark them as artefacts on the Envelope page.",
    place="/envelope",
)
HUM = Wording("coherence.hum", "There is mains hum. Coherence near {mains_hz} Hz is the power line's, not the brain's.")
ALL_OVER_SCALP = Wording(
    "coherence.all-over-scalp",
    "At {frequency_hz:.1f} Hz the coherence is much the same at {alike} of {total} electrodes. Cortical coupling is "
    "local, so this is probably a shared artefact, such as movement or the reference.",
)
SHARED_LINE = Wording(
    "coherence.shared-line",
    "Both signals have a sharp line at {frequency_hz:.1f} Hz, where the coherence peaks. That is probably a machine or "
    "a tremor that shakes the leads. See whether it is there at rest too.",
)
BROADBAND = Wording(
    "coherence.broadband",
    "The signals are coherent even above 65 Hz, where the brain's drive has ended. One probably leaks into the other, "
    "or both share an artefact. Check the leads and the reference.",
)
EDGE_ELECTRODE = Wording(
    "coherence.edge-electrode",
    "{electrode} has neighbours on one side only, so its Laplacian keeps part of any shared artefact. Believe coupling "
    "here only if an inner electrode shows it too.",
)

# Burst correlation
EMPTY_BAND = Wording("correlation.empty-band", "Each band must end above where it starts. Change its edges.")
NO_BURSTS = Wording(
    "correlation.no-bursts",
    "None of the {count} EMG burst(s) lasts {shortest_s:g} to {longest_s:g} s. Widen those limits, or choose another "
    "recording.",
)
BURSTS_LEFT_OUT = Wording(
    "correlation.bursts-left-out", "{count} burst(s) are too short, too long or have gaps, and are left out."
)
CUT_PULLS_LAGS = Wording(
    "correlation.cut-pulls-lags",
    "Cutting both envelopes to the burst pulls every lag towards 0.",
    fix={"correlation.lag": "sliding"},
)
AT_CHANCE = Wording(
    "correlation.at-chance",
    "Over all bursts, the correlations are at chance: the EEG at unrelated times does as well. Single high ones are to "
    "be expected, and the lags mean nothing.",
)
