"""The notes and refusals about activations: their detection, their correction by hand, and their measures."""

from analysis.messages import Wording

# Detection
NO_ACTIVITY = Wording(
    "activations.none", "No muscle activity stands out from the noise. Check the electrode, or lower the threshold."
)
BARELY_STAND_OUT = Wording(
    "activations.barely-stand-out",
    "These activations barely stand out. If the muscle never rests, they are only its strongest moments.",
)
NEVER_RESTS = Wording(
    "activations.never-rests",
    "The signal has the spectrum of EMG but never rests, so it is one activation. Its true onset is not in the "
    "recording.",
)
NO_REST = Wording(
    "activations.no-rest",
    "No stretch of rest was found. Type one under “Rest from” and “Rest to”, or use the adaptive detector.",
    fix={"activations.method": "adaptive"},
)
_TWITCHES = (
    "{how_many} activations are brief and faint, under {percent:g} % of the usual height, and count in every mean."
)
TWITCHES_COUNTED = Wording("activations.twitches-counted", _TWITCHES, fix={"onsets.count": "efforts"})
TWITCHES_OVER_THRESHOLD = Wording(
    "activations.twitches-over-threshold", _TWITCHES + " To leave them out, raise the threshold or delete them."
)
NO_TRUTH = Wording("activations.no-truth", "Real data has no truth to score against. A simulated example has.")

# The peaks of the envelope
UNREADABLE_OVERRIDES = Wording(
    "peaks.unreadable-overrides", "Cannot read “{text}” ({key}). Write names and numbers, such as S1=1; S2=0.9."
)
NO_SUCH_SUBJECT = Wording(
    "peaks.no-such-subject", "The study has no subject “{subject}”, so that threshold is not used. Check the spelling."
)
ALL_SKIPPED = Wording(
    "peaks.all-skipped",
    "The recording is no longer than the first {skip_s:g} s, which are ignored.",
    fix={"peaks.skip": 0},
)
NO_PEAK = Wording("peaks.none", "No peak passes the threshold. Lower it.")
PEAKS_TOO_CLOSE = Wording(
    "peaks.too-close",
    "Most bursts are under {distance_s:g} s apart, the least distance, so only the tallest are kept and peaks read "
    "high.",
)

# The wavelet detector
NOT_DENOISED = Wording(
    "wavelet.not-denoised", "The signal never rests, so there is no noise to measure, and it is not denoised."
)
NOISE_FILTERED_OUT = Wording(
    "wavelet.noise-filtered-out",
    "Denoising measures the noise at frequencies that the low-pass has already removed, so it finds, and removes, "
    "almost none.",
    fix={"denoise.noise": "rest"},
)
BAND_TOO_NARROW = Wording(
    "wavelet.band-too-narrow", "The lowest frequency must lie well below the highest ({high_hz:g} Hz). Lower it."
)
NOMINAL_READS_LOW = Wording(
    "wavelet.nominal-reads-low",
    "By the nominal centre frequency of {wavelet}, a sine reads {share:.0%} low.",
    fix={"wavelet.calibration": "peak"},
)
SILENT_STRIDES = Wording(
    "wavelet.silent-strides",
    "Where nothing rises above the rest level, no activation is reported: 1 % of such a peak would be noise.",
)

# Corrections by hand
CORRECTED = Wording("activations.corrected", "{count} manual correction(s) of activations apply.")
NOTHING_SET_ASIDE = Wording(
    "activations.nothing-set-aside", "Nothing was set aside there. Click inside a grey stretch, or use Add."
)
DRAG_TOO_SHORT = Wording("activations.drag-too-short", "Drag across the stretch that the activation covers.")
NOTHING_TO_DELETE = Wording("activations.nothing-to-delete", "There is no activation there. Click inside a shaded one.")
NOTHING_TO_MOVE = Wording(
    "activations.nothing-to-move",
    "Start the drag on an activation: at an edge to move that edge, or in the middle to move it all.",
)
NOTHING_LEFT = Wording(
    "activations.nothing-left", "That would leave nothing of the activation. Use Delete to remove it."
)

# Widths and means
NO_FWHM = Wording(
    "activations.no-fwhm",
    "Where the envelope does not fall to half on both sides, FWHM is not measurable and is left empty.",
)
RESTS_ABOVE_ZERO = Wording(
    "activations.rests-above-zero",
    "The envelope rests far above zero, so half its height lies too low and FWHM reads wide.",
    fix={"fwhm.base": "baseline"},
)
WINDOWS_PASS_AN_END = Wording(
    "activations.windows-pass-an-end", "{count} window(s) pass an end of the recording and are left out of the mean."
)
PEAKS_ANYWHERE = Wording(
    "activations.peaks-anywhere",
    "The peaks fall anywhere in these efforts, so aligning on them blurs the mean. Align on the onset.",
)
NOTHING_TO_AVERAGE = Wording(
    "activations.nothing-to-average",
    "There is no whole activation to average. Lower the threshold, or shorten the window.",
)
INCOMPLETE_LEFT_OUT = Wording(
    "activations.incomplete-left-out", "Activations beside an end or a gap are left out of the mean."
)
MEAN_INCOMPLETE = Wording(
    "activations.mean-incomplete", "The mean is drawn only where all of its activations have data."
)
