import numpy as np
import pytest

from analysis.formats.common.channel_kinds import infer_kinds, tidy_unit
from analysis.model import Channel
from tests.support import emg

RAW = emg(3)
SLOW = np.round(200 + 1500 * np.sin(np.arange(3000) / 300) ** 2 + 3 * RAW / RAW.std())
LABELS = np.arange(3000) // 400 % 4


def muscles(columns, rate=1000):
    found = infer_kinds(tuple(Channel(name, values, rate) for name, values in columns.items()))
    return [each.name for each in found if each.kind == "emg"]


@pytest.mark.parametrize("rate", [10, 1000, np.nan])
@pytest.mark.parametrize(
    "values", [SLOW, np.clip(SLOW, 400, 1023), np.repeat(SLOW[::20], 20)], ids=["", "clipped", "held"]
)
def test_a_lone_envelope_is_emg_but_nothing_beside_it(values, rate):
    columns = {"A0": values, "column 2": LABELS, "column 3": np.full(3000, 7), "knee": SLOW, "sum": np.cumsum(SLOW)}
    assert muscles(columns, rate) == ["A0"]


def test_a_slow_channel_beside_raw_emg_needs_a_sensors_name():
    assert muscles({"A0": RAW, "A1": SLOW, "MyoWare": SLOW}) == ["A0", "MyoWare"]


@pytest.mark.parametrize("form", ["{}-axis", "a{}", "accel{}", "G{}", "{}", "Biceps_{}", "sensor 1 {} (raw)"])
def test_three_axes_are_no_muscles(form):
    assert muscles({"A0": RAW, **{form.format(axis): RAW[::-1] for axis in "XYZ"}}) == ["A0"]


def test_labels_and_settings_are_no_muscles_but_a_dead_muscle_is_one():
    columns = {"emg": RAW, "emg_label": LABELS, "EMG gain": np.full(3000, 500), "Biceps": np.zeros(3000)}
    assert muscles({**columns, "column 5": LABELS * (np.arange(3000) % 400 < 20), "roll": RAW}) == ["emg", "Biceps"]


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("utf-8", "cp1252"),
        ("utf-8", "cp1251"),
        ("utf-8", "gbk"),
        ("cp1252", "utf-8"),
        ("cp1252", "cp932"),
        ("cp437", "cp1252"),
    ],
)
def test_microvolts_in_the_wrong_encoding(written, read):
    assert tidy_unit("µV".encode(written).decode(read, "replace")) == "uV"


def test_voltages_in_any_spelling():
    micro = ["µV", "μV", "Î¼V", "uVolt", "micro volts", "[Microvolts]", "мкВ", "㎶"]
    assert {tidy_unit(each) for each in micro} == {"uV"}
    assert {tidy_unit(each) for each in ["mVolt", "MV", "milli-volts", "milivoltios", "мВ"]} == {"mV"}
    assert [tidy_unit(each) for each in ["Volts", "kV", "mV/s", "m"]] == ["V", "kV", "mV/s", "m"]


@pytest.mark.parametrize(
    ("names", "kinds"),
    [
        ("FP1_FX FP1_FY FP1_FZ FP1_MZ FP2_Fz FP1_COPx vGRF", "force force force force force other force"),
        ("FP1_FX FP1_FZ Cz Fx Fz", "force force eeg force force"),
        ("Fz Cz Fp1 Fp1-Fz Fp2-Cz", "eeg eeg eeg eeg eeg"),
        ("Fz soleus", "force emg"),
    ],
)
def test_a_force_plate_is_told_from_the_scalp(names, kinds):
    assert [
        each.kind for each in infer_kinds(tuple(Channel(name, RAW, 1000, "V") for name in names.split()))
    ] == kinds.split()
