import json

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from analysis import InputError, open_study, read_recording
from analysis.formats import read_file
from analysis.formats.common.numbers import number_in
from analysis.formats.tables.layout import DECIMALS, ROLES, SEPARATORS, Layout, parse_layouts
from analysis.formats.tables.reading import read
from analysis.formats.tables.stated import proposed
from tests.support import emg

A, B = emg(1, seed=1).round(4), emg(1, seed=2).round(4)


def written(path, head, line):
    path.write_text(head + "".join(line(at, a, b) + "\n" for at, (a, b) in enumerate(zip(A, B, strict=True))))
    return path


@pytest.mark.parametrize("separator", SEPARATORS)
@pytest.mark.parametrize("mark", ".,")
def test_the_proposal_finds_headings_units_and_the_clock(tmp_path, separator, mark):
    gap = SEPARATORS[separator]
    mark = "." if gap == "," else mark
    head = f"Logger 3\n\n{gap.join(['tick', 'biceps', 'grip'])}\n{gap.join(['ms', 'mV', 'N'])}\n"
    path = written(
        tmp_path / "a.txt", head, lambda at, a, b: gap.join(f"{x:.4f}".replace(".", mark) for x in (2 * at, a, b))
    )
    (layout,) = proposed(path, "", "text")
    assert (layout.separator, layout.names, layout.units, layout.numbers) == (separator, 3, 4, 5)
    found = read_file(path, str(layout))[0].channels
    assert [(each.name, each.unit, each.kind, each.rate_hz) for each in found] == [
        ("biceps", "mV", "emg", 500),
        ("grip", "N", "force", 500),
    ]
    assert np.array_equal(found[0].samples, A)


def test_a_clock_needs_its_unit_and_a_ramp_stays_a_signal(tmp_path):
    path = written(tmp_path / "a.txt", "", lambda at, a, _: f"{at * 0.5},{at * 4000},{a}")
    with pytest.raises(InputError, match="about 4000 a row"):
        read_recording(path, layout="columns=other,time,emg")
    found = read_recording(path, layout="columns=other,time-us,emg").channels
    assert [(each.name, each.rate_hz, each.samples[-1]) for each in found] == [
        ("column 1", 250, 499.5),
        ("column 3", 250, A[-1]),
    ]


def test_times_of_day_run_past_midnight_and_labels_become_events(tmp_path):
    def line(at, a, _):
        return f"{'23:59:59' if at < 500 else '00:00:00'}.{at % 500 * 2:03} -> A0:{a} {'go' if at >= 600 else '-'}"

    found = read_recording(written(tmp_path / "a.txt", "", line), layout="columns=time-of-day,skip,emg,events")
    assert found.channels[0].rate_hz == pytest.approx(500)
    assert np.array_equal(found.channels[0].samples, A)
    assert [(round(each.time_s, 3), each.label) for each in found.events] == [(1.2, "go")]


def test_a_garbled_line_is_a_gap_with_a_note(tmp_path):
    path = written(tmp_path / "a.txt", "", lambda at, a, b: "oops" if at == 7 else f"{a};{b}")
    found = read_recording(path, layout="end=900 rate=1000")
    assert np.array_equal(found.channels[1].samples, np.where(np.arange(900) == 7, np.nan, B[:900]), equal_nan=True)
    assert "1 line(s)" in found.notes[0]


def test_channels_may_lie_in_rows(tmp_path):
    (path := tmp_path / "a.csv").write_text(f"TA,{','.join(map(str, A))}\nSO,{','.join(map(str, B))}\n")
    found = read_recording(path, layout="axes=channels,samples names=1", rate_hz=1000)
    assert np.array_equal(found.channel("SO").samples, B)


@pytest.mark.parametrize("suffix", [".mat", ".h5", ".npz"])
def test_an_array_is_read_along_the_stated_axes(tmp_path, suffix):
    cube, path = np.random.default_rng(0).normal(size=(3, 200, 2)), tmp_path / f"a{suffix}"
    tree = {"cube": cube, "larger": np.ones(5000), "fs": 200.0}
    if suffix == ".h5":
        with h5py.File(path, "w") as file:
            file.update(tree)
    else:
        savemat(path, tree) if suffix == ".mat" else np.savez(path, **tree)
    trials = open_study(path, layout="array=cube axes=recordings,samples,channels columns=skip,emg").trials
    (channel,) = trials[2].load().channels
    assert (len(trials), channel.rate_hz, np.array_equal(channel.samples, cube[2, :, 1])) == (3, 200, True)
    with pytest.raises(InputError, match="3 × 200 × 2"):
        open_study(path, layout="array=cube axes=samples,channels")


def test_the_layout_is_part_of_the_cache_key(command, tmp_path):
    path = written(tmp_path / "a.txt", "x,x\n", lambda _, a, b: f"{a},{10 * b}")
    outs = [
        command("table", "amplitude", path, "--layout", f"names=1 rate=1000 columns={roles}")[1]
        for roles in ("emg,skip", "skip,emg")
    ]
    first, second = (float(out.splitlines()[1].split(",")[5]) for out in outs)
    assert second / first == pytest.approx(10, rel=0.15)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("colums=emg", "KEY=VALUE"),
        ("columns=muscle", "time-ms"),
        ("names=x", "whole number"),
        ("names=3 numbers=2", "below"),
        ("numbers=5000", "no numbers"),
        ("columns=skip", "no numbers"),
        ("array='", "quotation"),
    ],
)
def test_a_wrong_layout_says_what_to_write(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        open_study(written(tmp_path / "a.txt", "", lambda _, a, b: f"{a},{b}"), layout=text)


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("A0: -5", "point", -5),
        ("1.5 mV", "point", 1.5),
        ("1.234,5", "comma", 1234.5),
        ("1,234", "point", 1234),
        ("1,5", "point", np.nan),
        ("ch1", "point", np.nan),
        ("1.2.3", "point", np.nan),
        ("12:30:01", "point", np.nan),
    ],
)
def test_the_number_in_a_cell(cell, decimal, value):
    assert number_in(cell, DECIMALS[decimal]) == pytest.approx(value, nan_ok=True)


ROLE_LISTS = st.lists(st.sampled_from(ROLES), min_size=1, max_size=4).map(tuple)


@given(sheet=st.integers(0, 9), numbers=st.integers(1, 99), columns=ROLE_LISTS)
def test_a_layout_survives_as_text(sheet, numbers, columns):
    layout = Layout(sheet=sheet, numbers=numbers, columns=columns)
    assert parse_layouts(str(layout)) == (layout,)


@given(text=st.text('0123456789,;. :\n\nab"-', min_size=1, max_size=300), columns=ROLE_LISTS)
def test_any_text_is_read_or_refused_in_words(tmp_path, text, columns):
    (path := tmp_path / "a.txt").write_text(text)
    try:
        found = read(path, f"columns={','.join(columns)}", "text")
    except InputError as error:
        found = str(error).endswith(".")
    assert found


def test_one_layout_reads_all_cells_and_all_sheets(tmp_path):
    cells = np.empty(2, object)
    cells[:] = [np.c_[A, B], np.c_[B, A][:500]]
    savemat(tmp_path / "a.mat", {"data": cells})
    assert [(each.part, len(each.channels[0].samples)) for each in read_file(tmp_path / "a.mat", "array=data{*}")] == [
        ("data{1}", 1000),
        ("data{2}", 500),
    ]
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name, values in (("Sheet1", A), ("Sheet2", ["words"]), ("Sheet3", B)):
            pd.DataFrame({"TA": values}).to_excel(book, sheet_name=name)
    found = read_file(tmp_path / "a.xlsx", "names=1 columns=skip,emg")
    assert ([each.part for each in found], "sheet 2" in found[0].notes[-1]) == (["sheet 1", "sheet 3"], True)
    assert found[1].channel("TA").samples == pytest.approx(B)


def test_an_array_is_picked_from_json(tmp_path):
    (path := tmp_path / "a.json").write_text(json.dumps({"run": {"x": [list(A), list(B)], "y": [1] * 4000}}))
    found = read_recording(path, layout="array=run.x axes=channels,samples rate=100")
    assert np.array_equal(found.channels[1].samples, B)


def test_a_unit_in_the_cells_is_kept_and_two_are_refused(tmp_path):
    assert (
        read_recording(written(tmp_path / "a.txt", "", lambda _, a, b: f"{a}mV"), layout="rate=9").channels[0].unit
        == "mV"
    )
    with pytest.raises(InputError, match="mixes the units"):
        read_recording(written(tmp_path / "b.txt", "", lambda _, a, b: f"{a}{'mV' if b > 0 else 'V'}"), layout="rate=9")
