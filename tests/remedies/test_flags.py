"""The command's remedies: it is run again with the flag that it names."""

import io
import re
import string
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from analysis.formats.common.ticks import RESTARTS
from analysis.formats.tables import messages as of_tables
from analysis.formats.trees.guesser import STACK_IN_DOUBT
from analysis.messages import Wording
from analysis.pipeline.coupling.messages import NO_EEG
from analysis.pipeline.envelope.messages import FORM_IN_DOUBT
from analysis.pipeline.messages import NO_EMG_AT_ALL
from analysis.pipeline.responses import messages as of_responses
from analysis.study.loading import MISSING_RATE
from analysis.study.sources import STATE_THE_LAYOUT
from tests.remedies import test_responses as responses
from tests.remedies.following import first, mean, over
from tests.remedies.signals import RMS, hold, time_of
from tests.remedies.test_files import HOLD, IN_TENTHS, LIFTED, in_rows, noisy_envelope, slow_raw, stacked, text_of
from tests.support import write_csv


@dataclass(frozen=True)
class Flagged:
    """`remedy` is what the user adds to `arguments`. Left empty, it is the last layout that the message spells out."""

    wording: Wording
    files: Callable[[], dict]
    arguments: str
    remedy: str
    read: Callable
    truth: float
    kind = "flag"


def one_sweep():
    return {"a.csv": {"rate": responses.RATE, "soleus (mV)": responses.waves()[: responses.RATE]}}


def held_trigger():
    return {"a.csv": {"rate": responses.RATE, "soleus (mV)": responses.waves(), "aux": responses.held_pulses()}}


def channels(table):
    return table.channel.nunique()


rms, latency = first("rms"), mean("latency_ms")
CASES = [
    Flagged(FORM_IN_DOUBT["raw"], noisy_envelope, "amplitude", "--form envelope", first("arv"), LIFTED.mean()),
    Flagged(FORM_IN_DOUBT["envelope"], slow_raw, "amplitude --set bandpass.low=1", "--form raw", rms, 0.95),
    Flagged(MISSING_RATE, lambda: {"a.csv": text_of("biceps (mV)", HOLD)}, "amplitude", "--rate 1000", rms, RMS),
    Flagged(
        RESTARTS,
        lambda: {"a.csv": text_of("time (s),biceps (mV)", np.tile(time_of(HOLD)[:20], 100), HOLD)},
        "amplitude",
        "--layout clock=buffers",
        rms,
        RMS,
    ),
    Flagged(
        of_tables.COMMA_OR_COLUMNS,
        lambda: {"a.csv": IN_TENTHS},
        "amplitude --rate 1000",
        "--layout decimal=comma",
        rms,
        50 * RMS,
    ),
    Flagged(
        STATE_THE_LAYOUT, lambda: {"a.csv": IN_TENTHS}, "amplitude --rate 1000", "--layout decimal=comma", channels, 1
    ),
    Flagged(
        of_tables.ASK, lambda: {"a.csv": in_rows()}, "amplitude --rate 1000", "", lambda table: table.rms.mean(), RMS
    ),
    Flagged(STACK_IN_DOUBT, lambda: {"a.npz": stacked()}, "amplitude", "", channels, 3),
    Flagged(NO_EMG_AT_ALL, lambda: {"a.csv": {"force (N)": HOLD}}, "amplitude", "--channel force", rms, RMS),
    Flagged(
        NO_EEG,
        lambda: {"a.csv": {"biceps": hold(10), "triceps": hold(10, 1)}},
        "coupling --channel biceps",
        "--set coupling.eeg=triceps",
        len,
        1,
    ),
    Flagged(
        of_responses.TIME_UNKNOWN,
        one_sweep,
        "responses --set response.trigger=fixed",
        "--set response.at=500",
        latency,
        30,
    ),
    Flagged(
        of_responses.TIME_IN_COLUMNS_UNKNOWN,
        lambda: {"a.csv": responses.columns(0)},
        "responses",
        "--set response.at=20",
        latency,
        30,
    ),
    Flagged(of_responses.WHICH_TRIGGER, held_trigger, "responses", "--set response.channel=aux", latency, 30),
    Flagged(
        of_responses.NO_DISTANCE,
        lambda: {"S1_wrist.csv": responses.site(4), "S1_elbow.csv": responses.site(8, 1)},
        "conduction",
        "--set conduction.distance=22",
        first("velocity_m_per_s"),
        55,
    ),
]


def words_of(wording):
    """The longest part of its sentence that is always the same."""
    return max((text for text, *_ in string.Formatter().parse(wording.sentence)), key=len)


@over(CASES)
def test_the_flag_works(case, command, tmp_path):
    for name, content in (files := case.files()).items():
        if isinstance(content, dict):
            write_csv(tmp_path / name, **content)
        else:
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    table, *arguments = case.arguments.split()
    asked = ("table", table, tmp_path if len(files) > 1 else tmp_path / name, *arguments)
    *_, said = command(*asked)
    (line,) = (each for each in said.splitlines() if words_of(case.wording) in each)
    remedy = case.remedy.split() or ["--layout", re.findall(r"--layout (['\"])(.+?)\1", line)[-1][1]]
    assert f"pass {remedy[0]}" in line
    status, printed, said = command(*asked, *remedy)
    assert (status, words_of(case.wording) in said) == (0, False), said
    assert case.read(pd.read_csv(io.StringIO(printed))) == pytest.approx(case.truth, rel=0.1)
