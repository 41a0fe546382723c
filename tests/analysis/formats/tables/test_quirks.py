"""Tables that could be misread without an error: each gives the planted truth, a warning or a remedy."""

import numpy as np
import pytest

from analysis import read_recording
from analysis.errors import InputError
from analysis.formats import read_file
from analysis.study.parts import part_of
from tests.support import emg

A, B = (np.round(512 + 100 * emg(0.4, seed=seed) / emg(0.4).std()).astype(int) for seed in (0, 1))
LABCHART = "Interval=\t0.002 s\nChannelTitle=\tTA\tSOL\nRange=\t2.000 mV\t2.000 mV\n"
OPENBCI = (
    "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 500.0 Hz\n"
    "%Other Columns = EEG data in microvolts followed by Accel Data (in G)\n"
)
SHIMMER = "Unit 1\tUnit 1\tUnit 1\nTimestamp\tEMG CH1\tEMG CH2\nCAL\tCAL\tCAL\nmSecs\tmVolts\tmVolts\n"
EXG = ["EXG Channel 0", "EXG Channel 1"]


def written(folder, row, head=""):
    lines = (
        row.format(a=a, b=b, t=at / 500, ms=2 * at, us=2000 * at, n=at % 16, buffer=at % 50 / 500)
        for at, (a, b) in enumerate(zip(A, B, strict=True))
    )
    (folder / "a.txt").write_text(head + "\n".join(lines) + "\n", "utf-8")
    return folder / "a.txt"


def doubts(path):
    return " ".join(note for note in read_file(path)[0].notes if note.doubt)


TABLES = {
    "LabChart with a date": (LABCHART, "{t}\t1/2/2020\t{a}\t{b}", ["TA", "SOL"], "mV", 500),
    "LabChart with a date in three columns": (LABCHART, "{t}\t1\t2\t2020\t{a}\t{b}", ["TA", "SOL"], "mV", 500),
    "LabChart with time last": (LABCHART, "{a}\t{b}\t{t}", ["TA", "SOL"], "mV", 500),
    "Shimmer": (SHIMMER, "{ms}\t{a}\t{b}", ["EMG CH1", "EMG CH2"], "mV", 500),
    "early OpenBCI": (OPENBCI, "{n}, {a}.00, {b}.00, 0.{a}, 0.{b}, 0.{a}", EXG, "uV", 500),
    "commas of both kinds": (OPENBCI, "{n}, {a},00, {b},00, 0,{a}, 0,{b}, 0,{a}", EXG, "uV", 500),
    "single quotes": ("'Elapsed time','TA','SOL'\n'seconds','mV','mV'\n", "{t},{a},{b}", ["TA", "SOL"], "mV", 500),
    "a packet number": ("", "{n}\t{a}\t{b}", ["column 2", "column 3"], "", None),
    "a buffer's clock": ("", "{buffer},{a},{b}", ["column 2", "column 3"], "", None),
    "channel:value": ("", "0:{a}\n1:{b}", ["channel 0", "channel 1"], "", None),
    "ESP32": ("I (0) boot: chip revision v3\n", "I ({ms}) adc: TA: {a}, SOL: {b}", ["TA", "SOL"], "", 500),
}


@pytest.mark.parametrize("name", TABLES)
def test_each_muscle_keeps_its_name_unit_and_rate(tmp_path, name):
    head, row, names, unit, rate = TABLES[name]
    path = written(tmp_path, row, head)
    muscles = [each for each in read_recording(path, rate_hz=None if rate else 500).channels if each.kind == "emg"]
    assert [(each.name, each.unit, each.rate_hz) for each in muscles] == [(each, unit, 500) for each in names]
    np.testing.assert_array_equal([each.samples for each in muscles], [A, B])
    assert not doubts(path)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((name, "{ms}") for name in ("Time (mSec)", "timeMilliSeconds", "Tiempo (milisegundos)", "Время (мс)")),
        *((name, "{us}") for name in ("time_uS", "time_micro_sec", "Zeit in Mikrosekunden")),
    ],
)
def test_a_fraction_of_a_second_is_no_second(tmp_path, name, cell):
    path = written(tmp_path, cell + ",{a}", f"{name},TA\n")
    assert (read_recording(path).channel("TA").rate_hz, doubts(path)) == (500, "")


def test_a_clock_before_a_colon(tmp_path):
    (channel,) = read_recording(written(tmp_path, "{ms}:{a}")).channels
    assert (channel.rate_hz, list(channel.samples)) == (500, list(A))


@pytest.mark.parametrize("mark", ",.")
def test_thousands_beside_hundreds_are_thousands(tmp_path, mark):
    (path := tmp_path / "a.csv").write_text("TA;SOL\n" + "".join(f"{2 * a:,};{a}\n".replace(",", mark) for a in A))
    np.testing.assert_array_equal(read_file(path)[0].channel("TA").samples, 2 * A)


def test_commas_that_may_mark_thousands_get_a_warning_unless_a_cell_settles_it(tmp_path):
    assert "thousands" in doubts(written(tmp_path, "1,{a};25,{b}"))
    assert not doubts(written(tmp_path, "1,{a};0,{b}"))


def test_channels_in_rows_or_in_turn_get_a_warning(tmp_path):
    np.savetxt(tmp_path / "rows.csv", [A, B, A + B], "%d", ",")
    assert "axes=channels,samples" in doubts(tmp_path / "rows.csv")
    assert "every 2 rows" in doubts(written(tmp_path, "{a}\n1{b}"))
    assert not doubts(written(tmp_path, "{a}"))


def test_a_clock_that_restarts_is_not_to_be_sorted(tmp_path):
    with pytest.raises(InputError, match="skip that column"):
        read_file(written(tmp_path, "{buffer},{a}", "Time (s),TA\n"))


@pytest.mark.parametrize(
    ("table", "name"), [("LabChart with a date", "SOL"), ("early OpenBCI", "column 2"), ("Shimmer", "CAL: mVolts")]
)
def test_a_stored_study_keeps_the_first_names(tmp_path, table, name):
    head, row, *_ = TABLES[table]
    np.testing.assert_array_equal(part_of(written(tmp_path, row, head), "", 1).channel(name).samples, A)


@pytest.mark.parametrize("suffix", [".txt", ".json", ".jsonl"])
def test_a_stored_log_of_json_lines_keeps_its_first_name(tmp_path, suffix):
    path = written(tmp_path, '{{"ch1": {a}, "ch2": {b}}}').rename(tmp_path / f"b{suffix}")
    np.testing.assert_array_equal(part_of(path, "", 1).channel("column 2").samples, A)


def test_a_buffer_that_was_written_again_gets_a_warning(tmp_path):
    np.savetxt(tmp_path / "a.csv", np.repeat(A.reshape(-1, 10), 5, axis=0).ravel() / 300)
    assert "10 rows before" in doubts(tmp_path / "a.csv")


def test_a_table_of_features_gets_a_warning(tmp_path):
    assert "features" in doubts(written(tmp_path, "{a},{b},{a}", "MAV_ch1,zero_crossings_ch1,WL_ch1\n"))
    assert not doubts(written(tmp_path, "{a},{b},{a},{b}", "raw,MAV,ZC,WL\n"))


def test_a_title_and_half_lines_do_not_make_a_comma_a_decimal_mark(tmp_path):
    path = written(tmp_path, "{ms},{a}", "Logger started\n23\n")
    path.write_text(path.read_text() + "17")
    (channel,) = read_recording(path).channels
    assert channel.rate_hz == 500
    assert np.array_equal(channel.samples[: len(A)], A)


@pytest.mark.parametrize(("heading", "unit"), [("EMG (x10^-3 V)", ""), ("EMG [0.1 mV]", ""), ("EMG (raw mV)", "mV")])
def test_a_multiple_of_a_unit_is_not_that_unit(tmp_path, heading, unit):
    assert read_recording(written(tmp_path, "{t},{a}", f"Time (s),{heading}\n")).channels[0].unit == unit


def test_negatives_in_brackets_keep_their_sign_under_a_layout(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("EMG\n" + "".join(f"({-each})\n" if each < 0 else f"{each}\n" for each in A - 512))
    layout = "separator=comma decimal=point names=1 units=0 numbers=2 columns=emg rate=500"
    assert np.array_equal(read_recording(path, layout=layout).channels[0].samples, A - 512)


def test_a_given_rate_is_part_of_the_layout(tmp_path):
    np.save(tmp_path / "a.npy", A)
    for path in (written(tmp_path, "{a}"), tmp_path / "a.npy"):
        assert read_recording(path, layout=read_recording(path, rate_hz=640).layout).channels[0].rate_hz == 640


@pytest.mark.parametrize(
    "beside", [["Mean,0.002", "SD,0.1", "Max,3"], [",", "Mean,0.002", "SD,0.1"], [",Mean", ",0.002"]]
)
def test_a_few_results_beside_a_table_are_no_channel_and_no_events(tmp_path, beside):
    rows = ["time (s),TA", *(f"{at / 500},{a}" for at, a in enumerate(A))]
    lines = (f"{row},,{beside[at] if at < len(beside) else ','}" for at, row in enumerate(rows))
    (tmp_path / "a.csv").write_text("\n".join(lines))
    found = read_recording(tmp_path / "a.csv")
    assert ([(each.name, each.samples.tolist()) for each in found.channels], found.events) == ([("TA", A.tolist())], ())
    assert any("only a few numbers" in str(note) for note in found.notes)
