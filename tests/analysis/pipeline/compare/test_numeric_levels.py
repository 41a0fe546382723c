"""Labels that are numbers, as people type them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.study.numeric_levels import in_numeric_order, numbers_in


@pytest.mark.parametrize(
    ("levels", "values", "unit"),
    [
        ("2.5 kg|5 kg|10kg", [2.5, 5, 10], "kg"),
        ("2,5|5|10", [2.5, 5, 10], ""),
        ("rest|1 book|2 books", [1, 2], "books"),
        ("25 %|50%", [25, 50], "%"),
        ("25% MVC|50% MVC", [25, 50], "% MVC"),
        ("0|500 g|1,5 kg", [0, 0.5, 1.5], "kg"),
        ("500 g|1,000 g", [500, 1000], "g"),
        ("500 g|1.000 g|1.500 g", [500, 1000, 1500], "g"),
        ("1.000 g|2.000 g", [1000, 2000], "g"),
        ("500 g|1 000 g|1'500 g", [500, 1000, 1500], "g"),
        ("500 g|1.250 kg", [0.5, 1.25], "kg"),
        ("no books|one book|2 books|Three books", [0, 1, 2, 3], "books"),
        ("un libro|dos libros", [1, 2], "libros"),
        ("no load|2 kg|4 kg", [2, 4], "kg"),
        ("one leg|2 kg|4 kg", [2, 4], "kg"),
        ("1,250 kg|2 kg", [1.25, 2], "kg"),
        ("−10°|-5°|+5°", [-10, -5, 5], "°"),
        ("load-2kg|load-4kg", [2, 4], "kg"),
        (".5 s|2 s", [0.5, 2], "s"),
        ("3 km/h|5 km/h", [3, 5], "km/h"),
    ],
)
def test_numbers_are_read_in_one_unit(levels, values, unit):
    found = numbers_in(levels.split("|"))
    assert (list(found.values.values()), found.unit) == (pytest.approx(values), unit)


@pytest.mark.parametrize(
    "levels",
    ["light|heavy", "2 kg|rest", "2 kg|4 books", "first 5 s|last 5 s", "2 kg 1|4 kg 1", "2 kg|2.0 kg", "1-2|3-4"],
)
def test_what_is_not_one_quantity_is_not_guessed(levels):
    assert numbers_in(levels.split("|")) is None


def test_words_keep_their_place_among_rising_numbers():
    assert in_numeric_order(["rest", "10 kg", "2.5 kg", "5 kg", "hold"]) == ["rest", "2.5 kg", "5 kg", "10 kg", "hold"]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.text("0123456789.,- kg%x٣", max_size=6), unique=True, max_size=5))
def test_ordering_loses_no_label(levels):
    assert sorted(in_numeric_order(levels)) == sorted(levels)
