import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError, ResultWarning, open_study, read_recording
from analysis.formats.common.rates import stated_rate
from tests.support import emg, table, write_csv

A, B = np.round(emg(0.2), 5), np.round(emg(0.2, seed=1), 5)
TIME = np.arange(200) / 1000


def rows(*columns, delimiter=",", end=""):
    return "".join(delimiter.join(str(cell) for cell in row) + end + "\n" for row in zip(*columns, strict=True))


def read(tmp_path, text, name="a.txt", encoding="utf-8", **options):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return read_recording(tmp_path / name, **options)


def outline(recording):
    return [(each.name, each.unit, each.rate_hz) for each in recording.channels if each.kind == "emg"]


@given(
    st.sampled_from(
        [
            (",", "."),
            (";", ","),
            (";", "."),
            ("\t", "."),
            ("\t", ","),
            (" ", "."),
            ("   ", ","),
            (", ", "."),
            ("|", "."),
        ]
    ),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([[], ["Trial 3, recorded on 2024-01-02", ""], ["# Ein Gerät", "Subject: Private Name", "12"]]),
    st.sampled_from([str, str.upper]),
    st.sampled_from(["{:.5f}", "{:.6e}", "{:.8g}"]),
    st.integers(1, 4),
    st.booleans(),
    st.booleans(),
    st.booleans(),
)
def test_any_dialect_reads_back_the_same_values(
    tmp_path_factory, notation, encoding, ending, titles, case, style, count, trailing, holes, time_last
):
    delimiter, decimal = notation
    values = np.round([emg(0.1, seed=seed) for seed in range(count)], 5)
    table = [[case("time_s"), *(f"Müskel{at}_mV" for at in range(count))]]
    table += [[style.format(cell).replace(".", decimal) for cell in row] for row in np.c_[TIME[:100], values.T]]
    if holes and delimiter.strip(" "):
        table[40][1], values[0, 39] = "", np.nan
        table.insert(20, [""] * (count + 1))
        table.insert(60, [])
    lines = [
        delimiter.join([*row[1:], *row[:1]] if time_last else row) + delimiter * (trailing and bool(row))
        for row in table
    ]
    recording = read(tmp_path_factory.mktemp("table"), ending.join([*titles, *lines, ""]), encoding=encoding)
    assert outline(recording) == [(f"Müskel{at}", "mV", 1000) for at in range(count)]
    np.testing.assert_allclose([each.samples for each in recording.channels], values, atol=1e-9)


OPENSIGNALS = {
    "sampling rate": 1000,
    "column": ["nSeq", "I1", "I2", "O1", "O2", "A1"],
    "sensor": ["EMGBITREV"],
    "label": ["A1"],
}
ZEROS, COUNTS = [0] * 200, (512 + 100 * A).astype(int)
LAYOUTS = {
    "Noraxon": (
        "type;begin_time;frequency;count;first_name\nrecord;0.000;1000.000;200;Private\n\n"
        'time;Activity;Marker;"RT TIB.ANT. (uV)";"LT SOL (uV)"\n'
        + rows(TIME, ["walk"] * 200, [""] * 200, A, B, delimiter=";").replace(".", ","),
        [("RT TIB.ANT.", "uV", 1000), ("LT SOL", "uV", 1000)],
    ),
    "LabChart": (
        "Interval=\t0.001 s\nChannelTitle=\tTA\tSOL\nRange=\t2.000 mV\t10.000 V\n"
        + rows(TIME, A, B, delimiter="\t").replace("\n0.1\t", "\t#* step 2\n0.1\t"),
        [("TA", "mV", 1000), ("SOL", "V", 1000)],
    ),
    "OpenBCI": (
        "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250 Hz\nSample Index, EXG Channel 0, Other, "
        "Timestamp, Timestamp (Formatted)\n"
        + rows(
            np.arange(200.0) % 64,
            A,
            [192.0] * 200,
            1.6e9 + np.arange(200) // 30 * 0.12,
            ["2021-01-01 10:00:00.120"] * 200,
            delimiter=", ",
        ),
        [("EXG Channel 0", "uV", 250)],
    ),
    "BITalino": (
        f"# OpenSignals Text File Format\n# {json.dumps({'20:16': OPENSIGNALS})}\n# EndOfHeader\n"
        + rows(np.arange(200) % 16, ZEROS, ZEROS, ZEROS, ZEROS, COUNTS, delimiter="\t", end="\t"),
        [("A1", "ADC counts", 1000)],
    ),
    "Motion Analysis": (
        "File_Type:\tAnalog R/C "
        "ASCII\tGeneration#:\t2\nTrial_Name:\tPrivate\tTrial#:\t1\n\n\nName\tTA\tSOL\t\nRate\t1000\t1000\t\nRange\t5000\t5000\t\n"
        + rows(TIME, COUNTS - 512, COUNTS[::-1] - 512, delimiter="\t", end="\t"),
        [("TA", "ADC counts", 1000), ("SOL", "ADC counts", 1000)],
    ),
    "prose": (
        "A line of prose, with 3 numbers: 1, 2.\n" * 80
        + "It was sampled at 2 kHz by Private\nTA\tSOL\n"
        + rows(A, B, delimiter="\t"),
        [("TA", "", 2000), ("SOL", "", 2000)],
    ),
    "a clock each": (
        "t,TA,t,SOL\n" + rows(TIME, A, [*TIME[:100] * 2, *[""] * 100], [*B[:100], *[""] * 100]),
        [("TA", "", 1000), ("SOL", "", 500)],
    ),
    "milliseconds": ("Time (ms),TA\n" + rows(np.arange(200) / 2, A), [("TA", "", 2000)]),
    "rounded time": (
        "time,TA\n" + rows(np.round(np.arange(4000) / 2000 + 1e-6, 3), np.tile(A, 20)),
        [("TA", "", pytest.approx(2000, rel=1e-4))],
    ),
    "time of day": ("stamp,TA\n" + rows([f"2024-01-02 23:59:59.{at:03}" for at in range(200)], A), [("TA", "", 1000)]),
    "a clock each, padded with zeros": (
        "t,TA,t,SOL\n" + rows(TIME, A, [*TIME[:100] * 2, *ZEROS[:100]], [*B[:100], *ZEROS[:100]]),
        [("TA", "", 1000), ("SOL", "", 500)],
    ),
    "LabChart without time": (
        "Interval=\t0.001 s\nChannelTitle=\tTA\tSOL\nRange=\t2.000 mV\t10.000 V\n" + rows(A, B, delimiter="\t"),
        [("TA", "mV", 1000), ("SOL", "V", 1000)],
    ),
    "a first time that is missing": ("time,TA\n" + rows(["#DIV/0!", *TIME[1:]], A), [("TA", "", 1000)]),
    "full-width characters": (
        "time,TA\xa0（mV）\n" + rows(TIME, A).replace("0.001,", "０．００１,"),
        [("TA", "mV", 1000)],
    ),
    "BIOPAC": (
        "x.acq\n1 msec/sample\n2 channels\nTA\nmV\nSOL\nVolts\nCH1\tCH2\t\n200\t200\t\n"
        + rows(A, B, delimiter="\t", end="\t"),
        [("TA", "mV", 1000), ("SOL", "V", 1000)],
    ),
    "LabChart, one column": (
        "Interval=\t0.001 s\nChannelTitle=\tTA\nRange=\t10.000 mV\n" + rows(A),
        [("TA", "mV", 1000)],
    ),
    "names above numbers": (
        "time,Left TA,Right TA\n,Channel 1,Channel 2\n" + rows(TIME, A, B),
        [("Left TA", "", 1000), ("Right TA", "", 1000)],
    ),
    "numbered columns": ("0,1\n" + rows([f"{each:.3f}" for each in TIME], A), [("column 2", "", 1000)]),
    "minutes and seconds": ("time,TA\n" + rows([f"00:{each:06.3f}" for each in TIME], A), [("TA", "", 1000)]),
    "misleading names": (
        "time,Biceps slow tempo,Tib pos,Masseter (a),T10,L3\n" + rows(TIME, A, B, A, B, A),
        [(name, "", 1000) for name in ("Biceps slow tempo", "Tib pos", "Masseter (a)", "T10", "L3")],
    ),
    "very long prose": (
        "The electrodes were placed at 3 cm, with a gain of 1000\n" * 800
        + "time\tTA\n"
        + rows(TIME, A, delimiter="\t"),
        [("TA", "", 1000)],
    ),
    "units row": ("time,TA,SOL\ns,mV,µV\n" + rows(TIME, A, B), [("TA", "mV", 1000), ("SOL", "uV", 1000)]),
    "a person above bare numbers": ("Name,Private\n" + rows(TIME, A), [("column 2", "", 1000)]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_that_labs_use(tmp_path, layout):
    text, expected = LAYOUTS[layout]
    recording = read(tmp_path, text)
    assert outline(recording) == expected
    first = next(each for each in recording.channels if each.kind == "emg")
    assert np.corrcoef(first.samples[:200], A)[0, 1] > 0.999
    assert "Private" not in repr(recording)


def test_vicon_blocks_make_one_trial_with_markers_and_events(tmp_path):
    frames = np.arange(200)
    recording = read(
        tmp_path,
        "Events\n100\nSubject,Context,Name,Time (s),Description\nPrivate,Left,Foot Strike,1.05,The heel lands\n\n"
        "Devices\n1000\n,,EMG - Voltage\nFrame,Sub Frame,TA\n,,V\n"
        + rows(101 + frames // 10, frames % 10, A)
        + "\nTrajectories\n100\n,,Private:LHEE,,,Private:RHEE,,\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n,,mm,mm,mm,mm,mm,mm\n"
        + rows(101 + frames[:20], ZEROS[:20], *A[:120].reshape(6, 20)),
    )
    assert (outline(recording), [each.name for each in recording.markers]) == ([("TA", "V", 1000)], ["LHEE", "RHEE"])
    assert [(each.time_s, each.side) for each in recording.events] == [(0.05, "left")]
    assert "Private" not in repr(recording)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,TA\n" + rows(np.arange(200), A), "does not state its sampling rate"),
        ("time,TA\n" + rows(np.arange(200) / 2, A), "in ms it means 2000 Hz"),
        ("time,TA\n" + rows(np.r_[TIME[:140], TIME[80:140]], A), "Time runs backwards after sample 140"),
        ("time,TA\n" + rows(TIME, ["ERR" if at % 10 == 9 else x for at, x in enumerate(A)]), "Line 11 has “ERR”"),
        (
            "time,TA\n" + rows(TIME, ["0,5" if at > 50 and at % 5 == 0 else x for at, x in enumerate(A)]),
            "Line 57 has more",
        ),
        (
            "time;TA;SOL\n" + rows(TIME, A, [str(each).replace(".", ",") for each in B], delimiter=";"),
            "one decimal mark",
        ),
        (rows(COUNTS, COUNTS[::-1] % 10), "decimal comma, or two columns"),
        ("time," + ",".join(["TA"] * 600) + "\n" + rows(TIME, *[A] * 600), "the limit is 512"),
        (
            "time,TA\n"
            + "".join(f"{time:.3f};{value:.3f}\n" for time, value in zip(TIME, A, strict=True))
            .replace(".", ",")
            .replace(";", ","),
            "inside its numbers",
        ),
    ],
    ids=[
        "counter",
        "ms",
        "backwards",
        "text",
        "stray comma",
        "mixed marks",
        "ambiguous",
        "too wide",
        "commas twice",
    ],
)
def test_what_is_ambiguous_is_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_dropped_rows_become_gaps(tmp_path):
    kept = np.r_[:50, 53:200]
    channel = read(tmp_path, "time,TA\n" + rows(TIME[kept], A[kept])).channels[0]
    assert (channel.rate_hz, list(np.flatnonzero(np.isnan(channel.samples)))) == (1000, [50, 51, 52])
    np.testing.assert_array_equal(channel.samples[kept], A[kept])


@pytest.mark.parametrize(
    "text", ["TA\n" + rows(A).replace(".", ","), "TA,SOL\n" + rows(A[:99], B[:99]) + ",\n" + rows(A[99:], B[99:])]
)
def test_a_bare_column_with_decimal_commas_and_an_empty_row(tmp_path, text):
    np.testing.assert_array_equal(read(tmp_path, text, rate_hz=1000).channels[0].samples, A)


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "utf-8-sig"])
def test_study_and_event_tables_as_a_spreadsheet_saves_them(tmp_path, encoding):
    write_csv(tmp_path / "Walk.csv", TA=emg())
    (tmp_path / "Study.CSV").write_text(
        "My study;;;\n\nFILE;Subject;Condition;Load;\nwalk.CSV;007;zügig;2,5;\n;;;;\n", encoding=encoding
    )
    (tmp_path / "walk_EVENTS.csv").write_text(
        "Events;;\nTime (ms);Label;Side\n1000,5;Heel strike;R\n\n2000;HS;right\n", encoding=encoding
    )
    (trial,) = open_study(tmp_path).trials
    assert trial.labels == {"subject": "007", "condition": "zügig", "load": "2,5"}
    assert [(each.time_s, each.side) for each in trial.load().events] == [(1.0005, "right"), (2, "right")]


def test_a_study_table_cannot_reach_outside_its_folder(tmp_path):
    write_csv(tmp_path / "outside.csv", TA=emg())
    write_csv(tmp_path / "in" / "a.csv", TA=emg())
    (tmp_path / "in" / "study.csv").write_text(
        f"file,subject,condition\na.csv,1,a\n../outside.csv,1,b\n{tmp_path}/outside.csv,1,c\n"
    )
    found = open_study(tmp_path / "in")
    assert (len(found.trials), len(found.problems)) == (1, 2)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Камбаловидная мышца", "cp1251"), ("ヒラメ筋の活動", "cp932"), ("jumeau médial", "cp1252")]
)
def test_windows_code_pages_are_read_and_named(tmp_path, name, encoding):
    recording = read(tmp_path, f"time,{name}\n" + rows(TIME, A), encoding=encoding)
    assert (recording.channels[0].name, encoding in recording.notes[0]) == (name, True)


@pytest.mark.parametrize(
    ("header", "rate"),
    [
        ("Force plate sampling rate: 1000 Hz|EMG sampling rate: 2000 Hz", 2000),
        ("Heart rate: 120|Fs = 2000", 2000),
        ("Video frame rate: 100 Hz|Rate;2000", 2000),
        ("Rest interval: 2 s|Sampling rate: 2 000 Hz", 2000),
        ("Sampling rate: 2 kS/s", 2000),
        ("Sampling interval: 0,5 ms", 2000),
        ("Fs: 1.259259e+003", 1259.259),
        ("Baud rate: 115200", np.nan),
        ("Sampling rate: 1,500 Hz", np.nan),
        ("Fs = 1000|Sampling rate = 2000", np.nan),
        ("Low-pass frequency: 450 Hz", np.nan),
    ],
)
def test_only_the_signals_own_rate_is_taken_from_a_header(header, rate):
    np.testing.assert_equal(stated_rate(header.split("|")), rate)


def test_a_rounded_clock_with_a_dropout_keeps_its_rate(tmp_path):
    kept = np.r_[:1500, 2250:4000]
    channel = read(tmp_path, "time,TA\n" + rows(np.round(kept / 1500, 3), emg()[kept])).channels[0]
    assert (channel.rate_hz, np.isnan(channel.samples).sum()) == (
        pytest.approx(1500, rel=1e-3),
        pytest.approx(750, abs=2),
    )


def test_late_and_short_columns_keep_their_places(tmp_path):
    late = read(tmp_path, "time,TA,time,SOL\n" + rows(TIME, A, np.round(TIME + 0.05, 3), B)).channels[1]
    np.testing.assert_array_equal(late.samples, np.r_[[np.nan] * 50, B])
    text = "time TA SOL\n" + "".join(
        f"{TIME[at]:8.3f}{f'{A[at]:.5f}' if at < 90 else '':>10}{B[at]:10.5f}\n" for at in range(200)
    )
    assert [list(each.samples) for each in read(tmp_path, text).channels] == [list(A[:90]), list(B)]


def test_a_readers_doubt_stands_beside_the_result(tmp_path):
    with pytest.warns(ResultWarning, match="2000 Hz was not used"):
        table("amplitude", open_study(write_csv(tmp_path / "a.csv", TA=emg()), rate_hz=2000))


def test_event_tables_with_distracting_columns_and_labels(tmp_path):
    write_csv(tmp_path / "a.csv", TA=emg())
    lines = [
        "type,time to next,time (msec),strike pattern,label",
        "x,9,500,a,RHEELSTRIKE",
        "x,9,900,a,Metronome on",
        "x,9,1050,a,LHEELSTRIKE",
        "x,9,1600,a,RHEELSTRIKE",
    ]
    (tmp_path / "a_events.csv").write_text("\n".join(lines))
    assert table("cycles", tmp_path)[["side", "start_s", "end_s"]].to_numpy().tolist() == [["right", 0.5, 1.6]]
