from dataclasses import replace

import numpy as np

from analysis.model import Segment
from analysis.pipeline.chart import messages as said
from analysis.pipeline.compare.factors import NO_SUCH_FACTOR
from analysis.pipeline.compare.force_maximum import NO_MAXIMUM
from analysis.pipeline.sensors import messages as of_sensor
from components.page.events import IS_A_SEGMENT
from pages.chart import repetitions, strips
from tests.remedies.following import Case, first, follow, mean, over
from tests.remedies.signals import (
    RMS,
    SPANS,
    alone,
    efforts,
    hold,
    labelling,
    one_hold,
    pushes,
    sensor,
    setting,
    three_efforts,
    time_of,
)
from tests.support import study, trial

BURSTS, WINDOWS = {"segments.from": "bursts"}, {"segments.from": "windows", "segments.seconds": 2}
PHASES, MAXIMUM = {"segments.from": "phases"}, {"summary.measure": "max"}
RISING = efforts(heights=[1, 2, 3])
slope = first("slope")


def gripping(force=None):
    return alone({"m": RISING, "force": sensor("force", pushes() if force is None else force)})


def with_a_hold():
    samples = efforts([*SPANS, (7, 17)], 18, [1, 2, 3, 2])
    held = np.r_[pushes(), np.full(10_000, 200), np.zeros(1000)]
    return alone({"m": samples, "force": sensor("force", held)})


def curls():
    """Up in 0.5 s and down in 1.5 s, three times."""
    angle = 45 * (1 - np.cos(np.pi * np.interp(time_of(hold(10)) % 3, [1, 1.5, 3], [0, 1, 2])))
    return alone({"m": hold(10), "elbow": sensor("elbow", angle, "deg", "other")})


def labelled():
    labels = np.repeat([0.0, 1, 0, 2, 0, 3, 0], 1000)
    return alone({"m": RISING, "label": sensor("label", labels, "", "other")})


def loads():
    return study(*(trial(kg * hold(1), condition=f"{kg} kg", grip=grip) for kg, grip in ((1, "a"), (2, "b"), (3, "c"))))


def marked():
    segments = tuple(Segment(*span, "lift") for span in SPANS)
    return study(
        *(replace(trial(efforts(seed=seed), condition=name), marked=lambda: segments) for seed, name in enumerate("ab"))
    )


def unknown_sensor():
    return {"a.csv": {"biceps (mV)": RISING, "EMG 2 (mV)": pushes()}}


def two_units():
    return {
        f"S1_{name}.csv": {"biceps (mV)": RISING, f"force ({unit})": pushes()}
        for name, unit in (("a", "N"), ("b", "kg"))
    }


def one_load_each():
    return {f"S{kg}_{kg}kg.csv": {"biceps (mV)": kg * hold(1)} for kg in (1, 2, 3)}


def only_mvc():
    return {"S1_mvc.csv": {"biceps (mV)": efforts()}}


def two_holds():
    return {"S1_a.csv": {"biceps (mV)": hold(1)}, "S1_b.csv": {"biceps (mV)": hold(1, 1)}}


def with_rule_for_reference():
    return alone(efforts(), condition="mvc")


CASES = [
    Case(said.HOLDS_NOT_FITTED, with_a_hold, "relation-points", BURSTS, len, 4),
    Case(NO_MAXIMUM, lambda: gripping(0 * pushes()), "summary", MAXIMUM | {"force.unit": "percent"}),
    Case(said.NO_SUCH_RULE_CHANNEL, three_efforts, "segments", BURSTS | {"segments.channel": "x"}, len, 3),
    Case(
        said.NOT_A_LABEL_COLUMN,
        labelled,
        "segments",
        {"segments.from": "labels", "segments.channel": "m"},
        mean("end_s"),
        4,
    ),
    Case(
        said.PHASES_IN_EMG,
        curls,
        "segments",
        PHASES | {"segments.channel": "m"},
        lambda table: table.start_s.nunique(),
        6,
    ),
    Case(
        said.PHASES_UNEVEN,
        curls,
        "segments",
        PHASES | {"segments.speed": 150},
        lambda table: table.start_s.nunique(),
        6,
    ),
    Case(said.RULE_FINDS_NOTHING, three_efforts, "segments", {"segments.from": "events"}),
    Case(said.ONLY_MVC, with_rule_for_reference, "segments", BURSTS),
    Case(said.ONLY_MVC, only_mvc, "amplitude", BURSTS, len, 3, edit=labelling("condition", "grip")),
    Case(said.STRETCH_OUTSIDE, one_hold, "/chart/chart", {"chart.start": 8, "chart.end": 9}),
    Case(said.WINDOW_OUTSIDE_ACTIVITY, lambda: alone(efforts([(0.2, 7)], 10)), "segments", WINDOWS, mean("rms"), RMS),
    Case(
        said.WINDOW_IN_A_PAUSE,
        lambda: alone(efforts([(0.2, 8), (9.5, 10)], 10.1)),
        "segments",
        WINDOWS,
        mean("rms"),
        RMS,
    ),
    Case(
        said.BURSTS_SET_ASIDE,
        lambda: alone(efforts([(1, 6), (7, 7.3), (8, 13), (14, 14.3)], 15, [1, 0.5, 1, 0.5])),
        "segments",
        BURSTS,
        len,
        4,
    ),
    Case(
        said.NO_SENSOR, unknown_sensor, "summary", MAXIMUM, first("mean"), 300, edit=setting("EMG 2", "kind", "force")
    ),
    Case(said.NO_FORCE_OR_ANGLE, unknown_sensor, "courses", BURSTS, edit=setting("EMG 2", "kind", "force")),
    Case(said.NO_SUCH_SENSOR, gripping, "summary", MAXIMUM | {"summary.channel": "x"}, first("mean"), 300),
    Case(said.NO_SUCH_SUBJECT, one_hold, "summary", {"summary.subject": "x"}, first("mean"), RMS),
    Case(said.UNITS_DIFFER, two_units, "summary", MAXIMUM, mean("mean"), 300, edit=setting("force", "unit", "N", 1)),
    Case(said.NOTHING_LABELLED, one_hold, "summary", {"summary.by": "side"}, first("mean"), RMS),
    Case(said.NOTHING_LABELLED, two_holds, "summary", {"summary.by": "side"}, edit=setting("biceps", "side", "left")),
    Case(NO_SUCH_FACTOR, one_hold, "summary", {"summary.by": "x"}, first("mean"), RMS),
    Case(said.NO_SUCH_LABEL, loads, "relation", {"relation.without": "x"}),
    Case(said.EVERYTHING_LEFT_OUT, loads, "relation", {"relation.without": "S1"}, slope, RMS),
    Case(said.LEVELS_NOT_NUMBERS, loads, "relation", {"relation.x": "grip"}, slope, RMS),
    Case(said.NO_SUCH_QUANTITY, loads, "relation", {"relation.x": "x"}, slope, RMS),
    Case(
        said.OR_A_CHANNEL,
        lambda: alone({"m": RISING, "aux": sensor("aux", pushes(), "V", "other")}),
        "relation",
        BURSTS,
        slope,
        RMS / 100,
    ),
    Case(
        said.RECORD_MORE_LEVELS, one_load_each, "relation", {}, slope, RMS, edit=labelling("subject", "S1", "S1", "S1")
    ),
    Case(said.MARK_EACH_EFFORT, gripping, "relation", {}, slope, RMS / 100),
    Case(said.NO_LINE_IN_ANY_LEVEL, loads, "relation", {"relation.by": "grip"}, slope, RMS),
    Case(of_sensor.OFFSET_REMEDY, lambda: gripping(pushes() + 80), "summary", MAXIMUM, first("mean"), 300),
    Case(of_sensor.INVERTED_REMEDY, lambda: gripping(-pushes()), "summary", MAXIMUM, first("mean"), 300),
    Case(of_sensor.COUNTED_FROM_REST, gripping, "summary", MAXIMUM | {"force.zero": "rest"}),
    Case(IS_A_SEGMENT, three_efforts, "/envelope/chain", BURSTS),
    Case(repetitions.NO_SEGMENTS, three_efforts, "/chart/repetitions"),
    Case(strips.STORED_HIDDEN, marked, "/chart/chart", {"segments.from": "none"}),
    Case(strips.STORED_AT_RISK, marked, "/chart/chart", BURSTS),
]


@over(CASES)
def test_the_remedy_works(case, tmp_path):
    follow(case, tmp_path)
