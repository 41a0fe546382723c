"""The layout that a table is given reads it in just the same way, and a part of it loses nothing."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import InputError
from analysis.formats import read_file
from analysis.formats.layouts import kind_of
from analysis.formats.tables.layout import SEPARATORS, parse_layouts
from tests.support import ROOT, emg, missing, write_csv

SHARED = ROOT.parent / "shared"
FILES = [path for name in ("recordings", "awkward", "untidy") for path in sorted((SHARED / name).rglob("*.*"))]
TABLES = [path for path in FILES if path.suffix in (".csv", ".txt", ".xlsx", ".lvm", ".emt", ".sto")]


def content(recordings):
    return [
        (
            each.part,
            each.layout,
            each.rate_source,
            each.clock_start_s,
            each.events,
            [marker.name for marker in each.markers],
            [
                (one.name, one.unit, one.kind, one.side, str(one.rate_hz), one.samples.tobytes())
                for one in each.channels
            ],
        )
        for each in recordings
    ]


def test_every_shared_table_is_read_alike_by_its_own_layout():
    if not TABLES:
        missing(f"the tables are not at {SHARED}")
    count = 0
    for path in TABLES:
        try:
            found = read_file(path)
        except InputError:
            continue  # a list of files or of events
        assert kind_of(path) and parse_layouts(found[0].layout)[0].is_complete, path
        assert content(read_file(path, found[0].layout)) == content(found), path
        count += 1
    assert count > 100


@pytest.mark.parametrize("key", ["separator", "decimal", "names", "units", "numbers", "columns"])
def test_one_key_that_is_said_loses_no_unit_and_no_rate(key):
    if not TABLES:
        missing(f"the tables are not at {SHARED}")
    for path in (path for path in TABLES if path.parent.name in ("formats", "awkward") and path.stat().st_size < 4e5):
        found = read_file(path)
        word = next(word for word in found[0].layout.split() if word.startswith(f"{key}="))
        wrapper = [word for word in found[0].layout.split() if word.startswith("wrapper=")]
        assert content(read_file(path, " ".join([word, *wrapper]))) == content(found), (path, word)


def test_info_prints_the_layout_that_it_takes(command, tmp_path):
    path = write_csv(tmp_path / "a.csv", TA=emg())
    first = json.loads(command("info", path, "--json")[1])
    assert "columns=time-s,signal" in first["layout"]
    assert json.loads(command("info", path, "--json", "--layout", first["layout"])[1]) == first


NAMES, RATE = ["Biceps", "Triceps", "Deltoid"], 500
ARRANGEMENTS = ("plain", "newest first", "blocks", "runs", "stacked", "long", "rows", "labels", "quotes", "sheets")


def table_of(samples, tick, units_row, run=""):
    """Its rows of cells: a clock in this unit, and each channel in mV."""
    headings = [("Time", tick), *((name, "mV") for name in NAMES[: len(samples)])]
    head = [[f"{run}{name}" for name, _ in headings], [unit for _, unit in headings]]
    head = head if units_row else [[f"{run}{name} ({unit})" for name, unit in headings]]
    times = np.arange(samples.shape[1]) / RATE * {"s": 1, "ms": 1e3, "us": 1e6}[tick]
    return head, np.c_[times, samples.T].round(6).tolist()


def arranged(arrangement, truth, tick, units_row):
    """The rows of cells, and what a user would say of them."""
    (head, body), (_, second) = (table_of(each, tick, units_row) for each in (truth[0], truth[-1]))
    lines, clock = f"names=1 units={2 * units_row} numbers={len(head) + 1}", f"time-{tick}"
    said = f"{lines} end=text columns={clock},emg"
    if arrangement == "newest first":
        return [*head, *body[::-1]], f"{said} clock=falls"
    if arrangement == "blocks":
        return [*head, *body, ["Stopped"], *head, *second], f"{said} + {said} {later(len(head), units_row)}"
    if arrangement == "runs":
        heads = [table_of(truth[0], tick, units_row, f"Run {at}: ")[0] for at in (1, 2)]
        roles = ",".join([clock, *["emg"] * len(truth[0])] * 2)
        rows = [a + b for a, b in zip([*heads[0], *body], [*heads[1], *second], strict=True)]
        return rows, f"{lines} columns={roles} split=runs"
    if arrangement == "stacked":
        labels = [*["task", ""][: len(head)], *["rest"] * len(body), *["lift"] * len(second)]
        rows = [[label, *row] for label, row in zip(labels, [*head, *body, *second], strict=True)]
        return rows, f"{lines} columns=part,{clock},emg"
    if arrangement == "long":
        rows = [[row[0], name, value] for row in body for name, value in zip(NAMES, row[1:], strict=False)]
        return [[f"Time ({tick})", "Muscle", "EMG (mV)"], *rows], f"names=1 units=0 columns={clock},channel,emg"
    if arrangement == "rows":
        return list(zip(*head, *body, strict=True)), f"axes=channels,samples {said}"
    return [*head, *body], said


def later(count, units_row):
    """A second block has a line more above it."""
    return f"names=2 units={3 * units_row} numbers={count + 2}"


def written(folder, arrangement, truth, tick, units_row, separator, decimal, encoding):
    rows, said = arranged(arrangement, truth, tick, units_row)
    if arrangement == "sheets":
        with pd.ExcelWriter(folder / "a.xlsx") as book:
            for name, samples in zip(("rest", "lift"), truth, strict=True):
                head, body = table_of(samples, tick, units_row)
                pd.DataFrame([*head, *body]).to_excel(book, sheet_name=name, header=False, index=False)
        return folder / "a.xlsx", said.replace("end=text", "separator=tab decimal=point")
    mark = "." if decimal == "point" else ","
    cells = [[cell if isinstance(cell, str) else f"{cell:.5f}".replace(".", mark) for cell in row] for row in rows]
    lines, notation = list(map(SEPARATORS[separator].join, cells)), f"separator={separator} decimal={decimal}"
    if arrangement == "quotes":
        lines, said = [lines[0], *(f'"{line}"' for line in lines[1:])], f"wrapper=quotes {said}"
    if arrangement == "labels":
        labels, body = table_of(truth[0], tick, False)
        lines = [", ".join(f"{label}: {cell}" for label, cell in zip(*labels, row, strict=True)) for row in body]
        said, notation = f"wrapper=labels names=1 units=0 columns=time-{tick},emg", "separator=tab decimal=point"
    (folder / "a.txt").write_text("\n".join(lines), encoding)
    return folder / "a.txt", " + ".join(f"{notation} {each}" for each in said.split(" + "))


@settings(max_examples=80, deadline=None, derandomize=True)
@given(
    arrangement=st.sampled_from(ARRANGEMENTS),
    channels=st.integers(2, 3),
    tick=st.sampled_from(["s", "ms", "us"]),
    units_row=st.booleans(),
    notation=st.sampled_from(
        [("comma", "point"), ("semicolon", "comma"), ("tab", "point"), ("tab", "comma"), ("bar", "point")]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    seed=st.integers(0, 99),
)
def test_a_known_recording_is_read_back_from_any_layout(
    tmp_path_factory, arrangement, channels, tick, units_row, notation, encoding, seed
):
    count = 2 if arrangement in ("blocks", "runs", "stacked", "sheets") else 1
    truth = np.random.default_rng(seed).normal(size=(count, channels, 600 if arrangement == "rows" else 120)).round(5)
    path, said = written(tmp_path_factory.mktemp("a"), arrangement, truth, tick, units_row, *notation, encoding)
    guessed = read_file(path)
    for found in (guessed, read_file(path, guessed[0].layout), read_file(path, said)):
        np.testing.assert_allclose([[each.samples for each in one.channels] for one in found], truth, atol=1e-9)
        for one in found:
            described = [(each.name, each.unit, each.kind, each.rate_hz) for each in one.channels]
            assert (described, one.rate_source) == (
                [(name, "mV", "emg", RATE) for name in NAMES[:channels]],
                "the time column",
            )
