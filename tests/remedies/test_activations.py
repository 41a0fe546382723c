import numpy as np
from scipy import signal

from analysis.pipeline.activations import messages as said
from tests.remedies.following import Case, follow, mean, over
from tests.remedies.signals import alone, efforts, three_efforts, time_of

BY_PEAKS = {"activations.method": "peaks", "peaks.skip": 0, "peaks.distance": 1.5}
BY_WAVELET = {"activations.method": "wavelet"}


def gapped():
    samples = efforts()
    samples[::400] = np.nan
    return alone(samples)


def twitching():
    twitches = [(start, start + 0.1) for start in (0.4, 2.4, 4.4, 6.4)]
    return alone(efforts([(1, 2), (3, 4), (5, 6), *twitches], heights=[1] * 3 + [0.15] * 4))


def raised():
    """An envelope with humps 0.5 s wide at half their height."""
    humps = sum(np.exp(-4 * np.log(2) * ((time_of(efforts()) - at) / 0.5) ** 2) for at in (1.5, 3.5, 5.5))
    ripple = signal.sosfiltfilt(
        signal.butter(2, 8, fs=1000, output="sos"), np.random.default_rng(0).normal(0, 0.02, 7000)
    )
    return alone(0.6 + humps + ripple)


CASES = [
    Case(said.NO_REST, gapped, "activations", {"activations.method": "double-threshold"}),
    Case(said.TWITCHES_COUNTED, twitching, "activations", {"onsets.count": "all"}, len, 3),
    Case(said.UNREADABLE_OVERRIDES, three_efforts, "peaks", BY_PEAKS | {"peaks.k_by_subject": "high"}, len, 3),
    Case(said.ALL_SKIPPED, three_efforts, "peaks", BY_PEAKS | {"peaks.skip": 10}, len, 3),
    Case(
        said.PEAKS_TOO_CLOSE,
        lambda: alone(efforts([(at, at + 0.3) for at in range(1, 7)])),
        "peaks",
        {"peaks.skip": 0},
        len,
        6,
    ),
    Case(
        said.NOISE_FILTERED_OUT,
        three_efforts,
        "activations",
        BY_WAVELET | {"denoise.noise": "finest", "bandpass.high": 200},
    ),
    Case(said.BAND_TOO_NARROW, three_efforts, "activations", BY_WAVELET | {"wavelet.low": 100, "wavelet.high": 110}),
    Case(
        said.NOMINAL_READS_LOW,
        three_efforts,
        "wavelet-frequency",
        {"wavelet.calibration": "nominal", "wavelet.name": "db2"},
    ),
    Case(said.RESTS_ABOVE_ZERO, raised, "activations", {"bandpass.input": "rectified"}, mean("fwhm_s"), 0.5),
]


@over(CASES)
def test_the_remedy_works(case, tmp_path):
    follow(case, tmp_path)
