import numpy as np

from analysis.model import Channel, Marker, Recording, Trial
from analysis.pipeline.compare.measures import CONDITIONS_JOINED
from analysis.pipeline.gait import messages as said
from tests.remedies.following import Case, first, follow, mean, over
from tests.remedies.signals import RMS, alone, during, efforts, hold, setting, strides, strikes, switch
from tests.support import study, trial

RAW = {"averaging.signal": "raw"}


def walk(samples=None, side="", **labels):
    return trial(strides() if samples is None else samples, events=strikes(6, side), **labels)


def walking():
    return study(walk())


def muscles(count=5, seed=0):
    return {f"m{at}": strides(at=0.1 + 0.4 * (at % 2), seed=10 * seed + at) for at in range(count)}


def with_markers():
    """The left heel is furthest ahead, and so strikes, at 0.5 s of each second."""
    time = np.arange(700) / 100

    def marker(name, ahead):
        return Marker(name, np.c_[1000 * time + ahead, 0 * time, 0 * time], 100)

    swing = np.interp(time % 1, [0, 0.5, 1], [-300, 300, -300])
    markers = [marker("LHEE", swing), marker("RHEE", -swing), marker("LTOE", swing + 200), marker("RTOE", 200 - swing)]
    recording = Recording((Channel("m", strides(), 1000, "mV", "emg", "left"),), (*markers, marker("SACR", 0)))
    return study(Trial("walk", "S1", "a", "heels", "heels", lambda: recording))


def repetitions():
    spans = [(1, 2), (3, 4)]

    def own(seed):
        return {f"m{at}": efforts(spans, 5, seed=10 * seed + at) for at in range(3)}

    return study(*(trial(own(seed), condition=name) for seed, name in enumerate("abc")))


def two_feet(*names):
    own = {f"{name} (mV)": strides(seed=at) for at, name in enumerate(names)}
    return {"a.csv": own | {"left footswitch": switch(), "right footswitch": switch(late_s=0.5)}}


def two_people():
    def columns(last, seed):
        names = ["soleus (mV)", "tibialis (mV)", f"{last} (mV)"]
        return dict(zip(names, muscles(3, seed).values(), strict=True)) | {"footswitch": switch()}

    return {"S1_walk.csv": columns("vastus", 0), "S2_walk.csv": columns("quadriceps", 1)}


def dead():
    noise = np.random.default_rng(0).normal(0, 0.004, 7000)
    return study(walk(muscles() | {"loose": noise * (1 + 3 * (switch(stance=0.1) > 0))}))


CASES = [
    Case(said.TOO_FEW_CYCLES, repetitions, "synergies", {"segments.from": "bursts"}),
    Case(said.STEADY_MUSCLES, lambda: study(walk(muscles() | {"tonic": hold(7)})), "synergies"),
    Case(said.DEAD_ELECTRODES, dead, "summary", {"summary.measure": "synergy-count"}, first("mean"), 2),
    Case(said.TOO_MANY_SYNERGIES, lambda: study(walk(muscles(4))), "synergies", {"synergies.count": 6}),
    Case(said.NO_SUCH_MUSCLE, lambda: study(walk(muscles(3))), "synergies", {"synergies.without": "x"}),
    Case(said.ALL_MUSCLES_LEFT_OUT, lambda: study(walk(muscles(3))), "synergies", {"synergies.without": "m0, m1, m2"}),
    Case(said.NOT_IN_ALL_JOINED, lambda: study(walk(muscles(3)), walk(muscles(4, 1))), "synergies"),
    Case(said.FEW_SHARED_MUSCLES, two_people, "synergy-groups", edit=setting("quadriceps", "name", "vastus", 1)),
    Case(
        CONDITIONS_JOINED,
        lambda: study(walk(muscles(3))),
        "summary",
        {"summary.measure": "synergy-count", "synergies.join": "subject"},
    ),
    Case(said.SOURCE_GIVES_NO_CYCLE, walking, "cycles", {"cycles.source": "markers"}, len, 6),
    Case(
        said.STARTS_IN_SWING,
        with_markers,
        "cycles",
        {"cycles.source": "heel-crossing", "cycles.side": "left"},
        lambda table: table.start_s[1] % 1,
        0.5,
    ),
    Case(
        said.SWITCH_INVERTED,
        lambda: alone({"m": strides(), "s": Channel("s", switch(stance=0.35), 1000, kind="footswitch")}),
        "cycles",
        {},
        mean("stance_percent"),
        35,
    ),
    Case(said.NO_CYCLE_OF_FOOT, lambda: study(walk(side="right")), "cycles", {"cycles.side": "left"}, len, 6),
    Case(
        said.NO_CYCLE_OF_OWN_FOOT,
        lambda: study(walk({"m": Channel("m", strides(), 1000, "mV", "emg", "left")}, "right")),
        "cycle-measures",
        {},
        len,
        6,
    ),
    Case(
        said.SIDE_UNKNOWN,
        lambda: two_feet("soleus"),
        "cycle-average",
        {},
        lambda table: np.average(table.percent, weights=table["mean"] ** 2),
        32.5,
        edit=setting("soleus", "side", "left"),
    ),
    Case(
        said.ONE_SIDE_ONLY,
        lambda: two_feet("left soleus", "EMG 2"),
        "symmetry",
        edit=lambda desk: (
            desk.set_channel("EMG 2", "name", "right soleus"),
            desk.set_channel("EMG 2", "side", "right"),
        ),
    ),
    Case(
        said.OUTLYING_KEPT,
        lambda: study(walk(strides() * (1 + 9 * during(strides(), 2.5, 3.5)))),
        "cycle-average",
        {},
        lambda table: table["mean"].max(),
        0.8 * RMS,
        0.25,
    ),
    Case(said.RAW_INTERPOLATED, walking, "cycle-average", RAW),
    Case(said.BAD_BAND_EDGES, walking, "cycle-bands", {"averaging.edges": "40, 20"}, len, 4),
    Case(said.BAND_FILTERED_OUT, walking, "cycle-bands"),
    Case(said.BAND_FILTERED_OUT, walking, "cycle-bands", {"averaging.edges": "0, 15, 40"}),
]


@over(CASES)
def test_the_remedy_works(case, tmp_path):
    follow(case, tmp_path)
