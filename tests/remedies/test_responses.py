import numpy as np

from analysis.model import Channel
from analysis.pipeline.envelope.messages import SWEEPS
from analysis.pipeline.responses import messages as said
from analysis.simulate.reflexes import wave
from tests.remedies.following import Case, first, follow, follows, look, mean, over
from tests.remedies.signals import alone, efforts, labelling, setting, time_of

RATE, STIMULI = 4000, np.array([0.5, 1.55, 2.5, 3.6, 4.52, 5.5])
TIME = np.arange(round(6.5 * RATE)) / RATE
latency = mean("latency_ms")


def waves(latency_ms=30, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.005, len(TIME))
    return noise + sum(wave(TIME, at + latency_ms / 1000, 1, 0.011) for at in STIMULI)


def pulses(times=STIMULI, time=TIME):
    return sum(5.0 * ((time >= at) & (time < at + 0.002)) for at in times)


def held_pulses():
    """Too long to be taken for a trigger by their shape."""
    return sum(5.0 * ((at <= TIME) & (at + 0.45 > TIME)) for at in STIMULI)


def stimulated(trigger=None, name="trigger", kind="other"):
    trigger = Channel(name, pulses() if trigger is None else trigger, RATE, "", kind)
    return alone({"soleus": waves(), name: trigger}, rate=RATE)


def cued():
    samples = efforts([(at + 0.2, at + 0.5) for at in STIMULI])
    return alone({"m": samples, "trigger": Channel("trigger", pulses(time=time_of(samples)), 1000, "", "other")})


def columns(start_s=-0.02):
    """A sweep in each column, with a response 30 ms after the stimulus, which comes 20 ms into it."""
    time = np.arange(600) / RATE
    sweeps = [wave(time, 0.05, 1, 0.011) + np.random.default_rng(at).normal(0, 0.005, 600) for at in range(6)]
    header = ",".join(["time (s)", *(f"EMG {at} (mV)" for at in range(1, 7))])
    return "\n".join([header, *(",".join(f"{each:.6f}" for each in row) for row in np.c_[time + start_s, *sweeps])])


def site(latency_ms, seed=0):
    return {"rate": RATE, "thenar (mV)": waves(latency_ms, seed), "stimulus": pulses()}


def hammer_as_muscle():
    hammer = pulses() + np.random.default_rng(5).normal(0, 0.01, len(TIME))
    return {"a.csv": {"rate": RATE, "EMG 1 (mV)": waves(), "channel 2 (mV)": hammer}}


CASES = [
    Case(said.NO_TRIGGER_CHANNEL, stimulated, "responses", {"response.channel": "x"}, latency, 30),
    Case(
        said.COLUMNS_AS_MUSCLES, lambda: {"a.csv": columns()}, "responses", {}, lambda table: table.channel.nunique(), 1
    ),
    Case(said.NONE_FROM_SOURCE, stimulated, "responses", {"response.trigger": "events"}, latency, 30),
    Case(said.WHICH_TRIGGER, lambda: stimulated(held_pulses(), "aux"), "responses", {}, latency, 30),
    Case(
        said.IS_THE_TRIGGER,
        hammer_as_muscle,
        "responses",
        earlier=setting("channel 2", "kind", "emg"),
        edit=setting("channel 2", "kind", "other"),
    ),
    Case(said.ECHOES_LEFT_OUT, lambda: stimulated(pulses() + 0.4 * pulses(STIMULI + 0.15)), "responses", {}, len, 12),
    Case(
        said.EVERY_SECOND_SILENT,
        lambda: stimulated(pulses() + pulses(STIMULI + 0.15)),
        "responses",
        {},
        mean("peak_to_peak"),
        1,
    ),
    Case(said.NO_SUCH_STRENGTH, stimulated, "responses", {"response.strength": "x"}, latency, 30),
    Case(said.EMPTY_WINDOW, stimulated, "responses", {"response.start": 50, "response.end": 20}, latency, 30),
    Case(said.LOOK_VOLUNTARY, cued, "responses", {}, latency, 200, 0.15),
    Case(said.LOOK_EVOKED, stimulated, "responses", {"response.kind": "voluntary"}, latency, 30),
    Case(
        said.SITES_APART,
        lambda: {"S1_wrist.csv": site(4), "S2_elbow.csv": site(8, 1)},
        "conduction",
        {"conduction.distance": 22},
        first("velocity_m_per_s"),
        55,
        edit=labelling("subject", "S1", "S1"),
    ),
]


@over(CASES)
def test_the_remedy_works(case, tmp_path):
    follow(case, tmp_path)


@follows(SWEEPS, "place")
def test_responses_that_were_filtered_are_timed_rightly_on_their_own_page():
    source = stimulated(name="stimulus")
    (warning,) = look(source, "/activations/detect", {}).saying(SWEEPS)
    there = look(source, f"{warning.place}/sweeps", {}, latency)
    assert (there.saying(SWEEPS), round(there.number)) == ([], 30)
