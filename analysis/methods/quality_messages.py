"""What `quality.findings` says of a channel: the evidence of each finding, and its remedy."""

from analysis.messages import Wording

GAPS = Wording("quality.gaps", "{count} sample(s) are missing, in {places} place(s).")
GAPS_REMEDY = Wording("quality.gaps-remedy", "They are left out of every result; check the wireless link.")
FLAT = Wording("quality.flat", "Every sample is the same.")
FLAT_REMEDY = Wording("quality.flat-remedy", "Check the electrode, or set the channel's kind to other.")
LOW_RATE = Wording(
    "quality.low-rate", "At {rate_hz:g} Hz nothing above {nyquist_hz:g} Hz is kept, and EMG reaches 450 Hz."
)
LOW_RATE_REMEDY = Wording("quality.low-rate-remedy", "Record at 1000 Hz or more.")
AMPLIFIED = Wording(
    "quality.amplified", "Its RMS reaches {rms_mv:.0f} mV, and a muscle gives at most 2 or 3 mV at the skin."
)
AMPLIFIED_REMEDY = Wording(
    "quality.amplified-remedy", "Enter the amplifier's gain under Channels, or check the unit there."
)
RECTIFIED = Wording("quality.rectified", "It is read as an envelope, and not as raw EMG.")
RECTIFIED_REMEDY = Wording(
    "quality.rectified-remedy", "It is not band-passed again; for spectra, export the raw signal."
)
DROPOUTS = Wording("quality.dropouts", "It stands exactly still for {seconds:.3g} s, in {places} place(s).")
DROPOUTS_REMEDY = Wording("quality.dropouts-remedy", "Check the wireless link and the cable.")
CLIPPED = Wording("quality.clipped", "{share:.2%} of the samples are at the limit.")
CLIPPED_REMEDY = Wording("quality.clipped-remedy", "Peaks read low; record again with less gain.")
COARSE = Wording("quality.coarse", "Its RMS is under one step of the converter.")
COARSE_REMEDY = Wording("quality.coarse-remedy", "Record again with more gain.")
SPIKES = Wording("quality.spikes", "{count} spike(s) tower over the rest, the first at {first_s:.2f} s.")
SPIKES_REMEDY = Wording("quality.spikes-remedy", "Mark them as artefacts on the Envelope page, unless they are evoked.")
NOISE = Wording("quality.noise", "It is steady and lacks the spectrum of EMG: no sign of muscle activity.")
NOISE_REMEDY = Wording("quality.noise-remedy", "Check the electrode, unless this is a rest trial.")
HUM = Wording("quality.hum", "The lines of {mains_hz} Hz hold {share:.0%} of the power in the quietest stretches.")
HUM_REMEDY = Wording(
    "quality.hum-remedy",
    "It is subtracted while the mains notch is Automatic. Next time, check the reference electrode.",
)
LINE = Wording("quality.line", "The line at {mains_hz} Hz stands {times:.0f} times above its neighbours.")
LINE_REMEDY = Wording("quality.line-remedy", "Set the mains notch to {mains_hz} Hz.")
HEARTBEATS = Wording("quality.heartbeats", "The same spike recurs {pulse:.0f} times a minute, like a heartbeat.")
HEARTBEATS_REMEDY = Wording("quality.heartbeats-remedy", "Turn on ECG removal, under Heartbeat.")
MOVEMENT = Wording("quality.movement", "{share:.0%} of the power lies below {below_hz} Hz.")
MOVEMENT_REMEDY = Wording("quality.movement-remedy", "Keep the high-pass at 20 Hz or more, and tape the cables down.")
SLOWED = Wording("quality.slowed", "Its bursts lie below 30 Hz, with only steady noise above.")
SLOWED_REMEDY = Wording("quality.slowed-remedy", "Check the sampling rate, and keep the high-pass at 5 Hz or less.")
