"""The notes and refusals about the raw signal, its filters, its envelope and its normalization."""

from analysis.messages import DATA_PAGE, Wording

_ENVELOPE_PAGE = "/envelope"

# The raw signal
SWEEPS = Wording(
    "signal.sweeps",
    "This looks like responses to stimuli. Filters spread those back in time, so onsets here come too early. Measure "
    "them on the Responses page.",
    place="/responses",
)
STILL_AS_REST = Wording(
    "signal.still-as-rest",
    "The signal stands exactly still for {seconds:.3g} s, which counts as rest. If the device was not recording then, "
    "averages read low: mark it as an artefact on the Envelope page.",
    place=_ENVELOPE_PAGE,
)
DROPOUTS = Wording(
    "signal.dropouts",
    "The signal stands exactly still for {seconds:.3g} s, in {places} place(s). These dropouts are left out of every "
    "result.",
)
TOO_SHORT = Wording(
    "signal.too-short", "The channel has under {fewest} samples, too few to filter. Export a longer stretch."
)
MISSING_SAMPLES = Wording(
    "signal.missing-samples",
    "{missing} sample(s) are missing. They are bridged for filtering, and left out of every result.",
)
ALL_ARTEFACT = Wording("signal.all-artefact", "The whole channel is marked as an artefact. Undo the mark.")
ARTEFACTS_ZEROED = Wording(
    "signal.artefacts-zeroed",
    "Artefacts are set to zero, which pulls averages down there.",
    fix={"artefacts.handling": "omit"},
)
CLIPPED = Wording(
    "signal.clipped",
    "The signal is clipped ({share:.2%} of its samples), so peaks read low and the spectrum high. Record again with "
    "less gain.",
)
_LEAVE_IT_OUT = "To leave the channel out, set its kind to “other” on the Data page."
FLAT = Wording(
    "signal.flat", f"The channel is flat: it holds no signal. Check the electrode. {_LEAVE_IT_OUT}", place=DATA_PAGE
)
RECTIFIED = Wording("signal.rectified", "The channel is already rectified or an envelope, so it is not band-passed.")
FORM_IN_DOUBT = {  # by the form that was taken
    "raw": Wording(
        "signal.may-be-envelope",
        "The channel is read as raw EMG, but it may be an envelope. If a contraction lifts the whole trace, set its "
        "form to envelope on the Data page{or_flag}.",
        place=DATA_PAGE,
        flag="--form envelope",
    ),
    "envelope": Wording(
        "signal.may-be-raw",
        "The channel is read as an envelope, but it may be raw EMG. If a contraction swings the trace both up and "
        "down, set its form to raw on the Data page{or_flag}.",
        place=DATA_PAGE,
        flag="--form raw",
    ),
}
HELD = Wording(
    "signal.held",
    "The device repeats each sample, which makes the muscle's signal look slow. To keep it, only drift is "
    "filtered out.",
)
ENVELOPE_TAKEN_AS_RAW = Wording(
    "signal.envelope-taken-as-raw",
    "The channel looks like an envelope, of which a band-pass leaves only the ripple.",
    fix={"bandpass.input": "auto"},
)
LOW_RATE = Wording(
    "signal.low-rate",
    "At {rate_hz:g} Hz part of the EMG band is lost, so amplitudes and frequencies read low. Record at 1000 Hz or "
    "more.",
)

# Mains hum
TONE_KEPT = Wording(
    "hum.tone-kept",
    "A steady tone of {frequency_hz} Hz holds much of the power. It is taken for a test signal and kept; if it comes "
    "from the mains, notch it.",
)
HUM = Wording(
    "hum.present",
    "There is mains hum at {mains_hz} Hz. It raises amplitudes, pulls MDF and MNF towards it, and can pass for "
    "activity.",
)
HUM_SUBTRACTED = Wording("hum.subtracted", "Mains hum at {mains_hz} Hz was found and subtracted.")
HUM_JUMPS = Wording(
    "hum.jumps",
    "The mains hum changes abruptly {count} time(s), first at {first_s:.1f} s. What is left of it there can pass for "
    "activity: mark it as an artefact on the Envelope page.",
    place=_ENVELOPE_PAGE,
)

# The filters, and what gets through them
CUTOFF_LOWERED = Wording(
    "filter.cutoff-lowered",
    "The {name} of {cutoff_hz:g} Hz is not below half the sampling rate ({nyquist_hz:g} Hz), so it was lowered to "
    "{usable_hz:g} Hz.",
)
RATE_BELOW_HIGH_PASS = Wording(
    "filter.rate-below-high-pass",
    "A sampling rate of {rate_hz:g} Hz leaves nothing above the {low_hz:g} Hz high-pass. Check the rate, in samples "
    "per second, on the Data page; or lower the high-pass.",
    place=DATA_PAGE,
)
EMPTY_BAND = Wording(
    "filter.empty-band",
    "The high-pass ({low_hz:g} Hz) must be below the low-pass ({high_hz:g} Hz). Lower the high-pass.",
)
NO_HEARTBEATS = Wording("filter.no-heartbeats", "No regular heartbeat was found, so nothing was subtracted.")
HEARTBEATS_SUBTRACTED = Wording("filter.heartbeats-subtracted", "{count} heartbeats were subtracted.")
HEARTBEATS = Wording(
    "filter.heartbeats",
    "Heartbeats make up over {percent:g} % of the power. They raise the amplitude, lower the median frequency, and "
    "pass for activations.",
    fix={"ecg.method": "template"},
)
ONLY_NOISE = Wording(
    "filter.only-noise",
    "There is no sign of muscle activity: the signal is steady, and lacks the spectrum of EMG. Check the electrode. "
    + _LEAVE_IT_OUT,
    place=DATA_PAGE,
)
MOVEMENT = Wording(
    "filter.movement",
    "Drift or movement artefact gets through the high-pass. It raises the amplitude, and lowers the median frequency. "
    "If it is brief, mark it as an artefact on the Envelope page.",
    place=_ENVELOPE_PAGE,
)
JOLTS = Wording(
    "filter.jolts",
    "{count} slow jolt(s) are louder than the muscle, the first at {first_s:.1f} s. That is probably movement, and it "
    "inflates peaks. Mark them as artefacts on the Envelope page, or raise the high-pass.",
    place=_ENVELOPE_PAGE,
)
SLOWED = Wording(
    "filter.slowed",
    "The bursts lie below 30 Hz, far under those of EMG. The sensor may smooth them, the stated rate may be too low, "
    "or they may be movement. {remedy}",
)
HIGH_PASS_LOWERED = Wording("filter.high-pass-lowered", "To keep them, this channel is high-passed at {low_hz:g} Hz.")
LOWER_HIGH_PASS = Wording("filter.lower-high-pass", "The high-pass removes most of them, so lower it.")
SPIKES = Wording(
    "filter.spikes",
    "{count} spike(s) tower over the rest, the first at {first_s:.2f} s. They inflate peaks and RMS. Unless they are "
    "evoked, mark them as artefacts on the Envelope page.",
    place=_ENVELOPE_PAGE,
)
COARSE = Wording(
    "filter.coarse",
    "The signal is smaller than one step of the converter, so its amplitude and spectrum are largely rounding. Record "
    "again with more gain.",
)
SPECTRUM_OF_ENVELOPE = Wording(
    "envelope.has-no-spectrum",
    "The frequencies of a rectified signal or an envelope are not those of EMG. Export the raw signal.",
)
NO_FREQUENCIES = Wording(
    "envelope.no-frequencies", "An envelope has none of the frequencies of EMG, so MDF and MNF are left empty."
)
DELAYED = Wording(
    "envelope.delayed",
    "The causal smoother delays the envelope by {delay_ms:.0f} ms, so its peaks come late.",
    fix={"envelope.phase": "zero"},
)

# The interval and the rest. `end` is END_TIME or THE_END.
END_TIME = Wording("interval.end-time", "{end_s:g} s")
THE_END = Wording("interval.the-end", "the end")
CLEAR_INTERVAL = {"interval.start": None, "interval.end": None}
CLEAR_REST = {"rest.start": None, "rest.end": None}
INTERVAL_TOO_SHORT = Wording(
    "interval.too-short",
    "The interval holds too little of this recording, which lasts {duration_s:.3g} s. Widen or clear it.",
    fix=CLEAR_INTERVAL,
)
INTERVAL_USED = Wording(
    "interval.used", "Each recording is measured only from {start_s:g} s to {end}.", fix=CLEAR_INTERVAL
)
INTERVAL_UNUSED = Wording(
    "interval.unused",
    "The interval from {start_s:g} s to {end} does not apply here: the whole recording is used.",
    fix=CLEAR_INTERVAL,
)
INTERVAL_MISSING = Wording("interval.all-missing", "Every sample in the interval is missing. Choose another.")
REST_TOO_SHORT = Wording(
    "rest.too-short",
    "The rest holds too little of this recording, which lasts {duration_s:.3g} s. Widen or clear it.",
    fix=CLEAR_REST,
)
REST_USED = Wording("rest.used", "Each recording is taken to rest from {start_s:g} s to {end}.", fix=CLEAR_REST)
REST_UNCERTAIN = Wording(
    "rest.uncertain", "The rest interval is under {enough_s:g} s, so its level is uncertain. Drag a longer one."
)
HOLDS_REST = Wording(
    "rest.dilutes",
    "Over a fifth of what is measured is rest before or after the effort, so RMS and ARV read low. Measure the active "
    "part.",
)
HOLDS_PAUSES = Wording(
    "rest.pauses-count",
    "Over a fifth of what is measured is rest between efforts, so RMS and ARV are lower than those of the efforts.",
)
SPECTRUM_OF_REST = Wording(
    "rest.has-spectrum-of-noise",
    "The muscle is at or near rest here, so these frequencies are largely those of the noise. Measure where it is "
    "active.",
)

# Distribution and cross-talk
NO_DISTRIBUTION = Wording(
    "amplitude.no-distribution", "The channel is flat, so it has no distribution. Choose another."
)
NO_SUCH_PARTNER = Wording(
    "cross-talk.no-such-partner",
    "“{channel}” is not another channel of this recording. Choose a different second muscle.",
    fix={"pair.channel": ""},
)
ONE_CHANNEL = Wording("cross-talk.one-channel", "This needs two EMG channels, and the recording has one.")
RATES_DIFFER = Wording(
    "cross-talk.rates-differ", "The two channels have different sampling rates. Choose two with the same rate."
)
FLAT_PARTNER = Wording("cross-talk.flat", "One of the two channels is flat. Choose another.")
CAUSE_UNKNOWN = Wording(
    "cross-talk.cause-unknown",
    "A high R may mean that one muscle's signal reaches the other's electrodes, or that both are driven together. "
    "Correlation cannot tell which.",
)

# Normalization
AMPLIFIED = Wording(
    "normalization.amplified",
    "No muscle gives so many volts at the skin: they are an amplifier's output, or the unit is wrong. Enter the gain "
    "under Normalization, or for each channel on the Data page.",
    place=DATA_PAGE,
)
MIXED_UNITS = Wording(
    "normalization.mixed-units",
    "The study mixes the units “{first}” and “{second}”, which cannot be compared. If one is missing or wrong, "
    "correct it on the Data page. That converts no values.",
    place=DATA_PAGE,
)
NO_MVC = Wording(
    "normalization.no-mvc",
    "Subject {subject} has no MVC trial with this muscle. Tick MVC for one on the Data page, name a segment “MVC” on "
    "the Chart, or choose another reference.",
    fix={"normalization.method": "subject-max"},
    place=DATA_PAGE,
)
EVERY_PEAK_IS_100 = Wording(
    "normalization.every-peak-is-100",
    "Every trial now peaks at 100 %, which erases any difference in amplitude between conditions.",
    fix={"normalization.method": "subject-max"},
)
NO_REFERENCE = Wording(
    "normalization.flat", "The channel is flat, so there is nothing to normalize it to. Check the electrode."
)
OVER_MVC = Wording(
    "normalization.over-mvc",
    "The envelope exceeds 100 % MVC over {window_ms:g} ms. The MVC trial may not have been maximal; check it.",
)
