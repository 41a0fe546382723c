"""One unit on a page, names in words, and tables that are rounded and paged."""

import re

import numpy as np
import pytest

from components.page.table import table_html
from components.page.view import paged
from components.plots.formatting import one_unit_each, quantity, units_in_use
from components.plots.names import readable


def test_the_first_value_of_a_quantity_decides_its_unit_for_the_page_and_its_table():
    with one_unit_each():
        assert [quantity(value, "mV") for value in (3.5, 0.25, 0)] == ["3.50 mV", "0.250 mV", "0 mV"]
        assert quantity(0.0012, "mV/N") == "1.20 µV/N"
        chosen = units_in_use()
    with one_unit_each(chosen):
        assert "RMS (mV)" in table_html("amplitude", [{"rms": np.array([0.25]), "unit": "mV"}])
    assert quantity(0.25, "mV") == "250 µV"


def test_a_value_that_would_be_unreadable_in_the_pages_unit_keeps_its_own():
    with one_unit_each():
        assert [quantity(value, "V") for value in (5e-5, 2.5)] == ["50 µV", "2.50 V"]


@pytest.mark.parametrize(
    ("name", "shown"),
    [("GASTROCNEMIUS_MEDIAL_HEAD", "Gastrocnemius medial head"), ("BICEPS_LONG_HEAD", "Biceps long head")],
)
def test_short_words_are_no_abbreviations(name, shown):
    assert readable(name) == shown


def test_what_a_fit_leaves_of_a_zero_weight_reads_as_zero():
    assert ">0.000<" in table_html("synergy-weights", [{"weight": np.array([0.7, 3.28e-14])}])


def test_every_row_of_a_long_table_is_on_one_page():
    parts = [{"name": np.array([f"row {at}" for at in range(start, start + 70)], object)} for start in (0, 70)]
    pages = [table_html("events", parts, first=first) for first in (0, 60, 120)]
    assert all(sum(f">row {at}<" in page for page in pages) == 1 for at in range(140))
    assert "rows 121–140 of 140" in pages[2]
    assert [page.count(" disabled") for page in pages] == [1, 0, 1]
    assert "pager" not in table_html("events", parts)


def test_a_page_beyond_the_end_is_the_last():
    rows, which, links = paged(range(250), 100, "sheet.page", 9)
    assert (rows[0], which, [link.settings["sheet.page"] for link in links]) == (200, "rows 201–250 of 250", [2])


def test_a_table_of_muscles_and_forces_follows_the_pages_unit():
    parts = [{"mean": 0.25, "max": 0.5, "unit": "mV"}, {"mean": 120.0, "max": 130.0, "unit": "N"}]
    cells = re.findall(r"<td[^>]*>([^<]*)", table_html("segments", parts))
    assert cells == ["250", "500", "µV", "120", "130", "N"]
    assert "Max (µV)" in table_html("segments", parts[:1])
