from dataclasses import replace

import numpy as np
from scipy import signal

from analysis.model import Correction
from analysis.pipeline import messages as general
from analysis.pipeline.data.signal_quality import CHECK_UNIT
from analysis.pipeline.envelope import messages as said
from analysis.pipeline.spectrum import messages as of_spectrum
from analysis.simulate.signals import heartbeats
from components.page import messages as of_page
from tests.remedies.following import Case, first, follow, mean, over
from tests.remedies.signals import (
    RMS,
    alone,
    during,
    efforts,
    hold,
    labelling,
    one_hold,
    setting,
    sine,
    three_efforts,
    time_of,
)
from tests.support import study, trial

HOLD, LONG, EFFORTS = hold(), hold(10), efforts()
LATE = efforts([(4, 6)], 10)
OUTLINE = signal.sosfiltfilt(signal.butter(2, 6, fs=1000, output="sos"), np.abs(EFFORTS))
rms = first("rms")


def dropped(samples):
    return lambda: {"a.csv": {"biceps (mV)": samples}}


def beside(samples):
    return lambda: {"a.csv": {"biceps (mV)": HOLD, "triceps (mV)": samples}}


def marking(start_s, end_s):
    return lambda desk: desk.mark_artefact("biceps", start_s, end_s)


def with_artefact():
    own = trial(HOLD)
    return replace(study(own), corrections=(Correction("artefact", own.content_id, "m", 1, 3),))


def with_heart():
    beats = heartbeats(np.random.default_rng(3), len(LONG), 1000)[0]
    return alone(LONG + 1.5 * beats / np.abs(beats).max())


def humming():
    return alone(LONG + 0.2 * sine(LONG, 50))


def jolted(size, hz):
    since = (time_of(LONG) - 5).clip(0)
    return efforts([(0.3, 9.7)], 10) + size * np.exp(-since / 0.05) * np.sin(2 * np.pi * hz * since)


def slow_bursts():
    slow = signal.sosfiltfilt(
        signal.butter(4, (5, 18), "bandpass", fs=1000, output="sos"), np.random.default_rng(1).normal(size=7000)
    )
    return alone(slow / slow.std() * OUTLINE / OUTLINE.max() + np.random.default_rng(2).normal(0, 0.005, 7000))


def two_sizes():
    return study(trial(HOLD, condition="a"), trial(2 * HOLD, condition="b"))


def two_files(second="biceps (mV)", times=2):
    return {"S1_light.csv": {"biceps (mV)": HOLD}, "S1_heavy.csv": {second: times * hold(seed=1)}}


def heavy(channel, field, value):
    return lambda desk: desk.set_channel(
        channel, field, value, next(each for each in desk.titles if "heavy" in each), False
    )


def ratio(table):
    return table.rms.max() / table.rms.min()


def mistaken():
    return {"a.csv": {"force (N)": HOLD}}


def counted_in_seconds():
    return {"a.csv": {"rate": 10, "biceps (mV)": HOLD}}


def set_rate(desk):
    desk.set_channel("biceps", "rate_hz", 1000)


SHAKEN = LONG + 3 * sine(LONG, 6) * np.exp(-(((time_of(LONG) - 5) / 0.2) ** 2))
CASES = [
    Case(said.FLAT, beside(0 * HOLD), "amplitude", {}, mean("rms"), RMS, edit=setting("triceps", "kind", "other")),
    Case(
        said.ONLY_NOISE,
        beside(np.random.default_rng(0).normal(0, 0.02, len(HOLD))),
        "amplitude",
        {},
        mean("rms"),
        RMS,
        edit=setting("triceps", "kind", "other"),
    ),
    Case(
        said.STILL_AS_REST,
        dropped(np.where(during(LONG, 2, 8), 0, LONG)),
        "amplitude",
        {},
        rms,
        RMS,
        edit=marking(1.9, 8.1),
    ),
    Case(said.ARTEFACTS_ZEROED, with_artefact, "amplitude", {"artefacts.handling": "zero"}, rms, RMS),
    Case(
        said.ENVELOPE_TAKEN_AS_RAW,
        lambda: alone(OUTLINE),
        "amplitude",
        {"bandpass.input": "raw"},
        first("arv"),
        OUTLINE.mean(),
    ),
    Case(said.TONE_KEPT, lambda: alone(0.01 * LONG + sine(LONG, 50)), "amplitude", {}, rms, 0),
    Case(said.HUM, humming, "amplitude", {"notch.mains": "off"}, rms, RMS),
    Case(said.HUM, humming, "amplitude", {"notch.mains": "60"}, rms, RMS),
    Case(
        said.HUM_JUMPS,
        dropped(efforts(seconds=20) + 0.05 * sine(hold(20), 50) * during(hold(20), 10.5, 20)),
        "amplitude",
        edit=marking(10.2, 10.8),
    ),
    Case(said.RATE_BELOW_HIGH_PASS, counted_in_seconds, "amplitude", {}, rms, RMS, edit=set_rate),
    Case(said.HEARTBEATS, with_heart, "amplitude", {}, rms, RMS),
    Case(said.MOVEMENT, lambda: alone(SHAKEN), "amplitude", {"bandpass.low": 2}, rms, RMS),
    Case(said.MOVEMENT, dropped(SHAKEN), "amplitude", {"bandpass.low": 2}, rms, RMS, edit=marking(4.3, 5.7)),
    Case(said.JOLTS, lambda: alone(jolted(4, 14)), "amplitude", {}, rms, 0.9 * RMS),
    Case(said.JOLTS, dropped(jolted(4, 14)), "amplitude", {}, rms, 0.9 * RMS, edit=marking(4.9, 5.4)),
    Case(
        said.LOWER_HIGH_PASS,
        slow_bursts,
        "amplitude",
        {"bandpass.low": 30},
        rms,
        np.sqrt(np.mean(OUTLINE**2)) / OUTLINE.max(),
        0.2,
    ),
    Case(said.SPIKES, dropped(HOLD + 8 * during(HOLD, 2, 2.001)), "amplitude", {}, rms, RMS, edit=marking(1.95, 2.05)),
    Case(
        said.DELAYED,
        lambda: alone(efforts([(1.9, 2.1)], 4)),
        "envelope",
        {"envelope.phase": "causal"},
        lambda table: np.average(table.time_s, weights=table.envelope**2),
        2,
        0.01,
    ),
    Case(said.INTERVAL_TOO_SHORT, one_hold, "amplitude", {"interval.start": 9}, rms, RMS),
    Case(said.INTERVAL_USED, one_hold, "amplitude", {"interval.start": 1}),
    Case(said.INTERVAL_UNUSED, three_efforts, "/activations/detect", {"interval.start": 1}),
    Case(
        said.REST_TOO_SHORT, three_efforts, "activations", {"rest.start": 9, "activations.method": "double-threshold"}
    ),
    Case(
        said.REST_USED,
        three_efforts,
        "activations",
        {"rest.start": 0, "rest.end": 0.8, "activations.method": "double-threshold"},
    ),
    Case(said.HOLDS_REST, lambda: alone(LATE), "amplitude", {}, rms, RMS),
    Case(said.HOLDS_REST, lambda: alone(LATE), "summary", {}, first("mean"), RMS),
    Case(said.HOLDS_REST, lambda: alone(LATE), "segments", {}, rms, RMS),
    Case(said.HOLDS_PAUSES, three_efforts, "summary", {}, first("mean"), RMS),
    Case(said.NO_SUCH_PARTNER, lambda: alone({"a": HOLD, "b": hold(seed=1)}), "cross-talk", {"pair.channel": "c"}),
    Case(said.AMPLIFIED, dropped(1000 * HOLD), "amplitude", {}, rms, RMS, edit=setting("biceps", "gain", 1000)),
    Case(said.MIXED_UNITS, lambda: two_files("biceps"), "amplitude", edit=heavy("biceps", "unit", "mV")),
    Case(
        CHECK_UNIT,
        lambda: two_files(times=2000) | {"S1_mid.csv": {"biceps (mV)": 1.5 * HOLD}},
        "/envelope/compare",
        edit=heavy("biceps", "unit", "µV"),
    ),
    Case(said.NO_MVC, two_sizes, "amplitude", {"normalization.method": "mvc"}, ratio, 2),
    Case(said.NO_MVC, two_files, "amplitude", {"normalization.method": "mvc"}, ratio, 2, edit=labelling("mvc", True)),
    Case(said.EVERY_PEAK_IS_100, two_sizes, "amplitude", {"normalization.method": "trial-peak"}, ratio, 2),
    Case(general.NO_EMG, lambda: two_files("force (mV)"), "amplitude", {}, len, 2, edit=heavy("force", "kind", "emg")),
    Case(general.NO_EMG_AT_ALL, mistaken, "amplitude", {}, rms, RMS, edit=setting("force", "kind", "emg")),
    Case(of_page.NO_MUSCLE, mistaken, "/envelope/chain", edit=setting("force", "kind", "emg")),
    Case(general.TWO_SPELLINGS, lambda: two_files("Biceps (mV)"), "amplitude", edit=heavy("Biceps", "name", "biceps")),
    Case(of_spectrum.RAW_HAS_HUM, humming, "spectrum", {"spectrum.signal": "raw"}),
    Case(
        of_spectrum.REST_FITTED,
        lambda: alone(efforts([(0.1, 9)], 12)),
        "fatigue",
        {"fatigue.active_only": False},
        first("mdf_slope_hz_per_s"),
        0,
        1.5,
    ),
]


@over(CASES)
def test_the_remedy_works(case, tmp_path):
    follow(case, tmp_path)
