from dataclasses import replace

import pytest

import analysis
from analysis import InputError, Recipe, load_recipe, make_recipe
from analysis.recipe import PARAMETERS, recipe_text
from analysis.recipe.presets import PRESETS


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"envelope.cutof": 3}, "Did you mean envelope.cutoff"),
        ({"envelope.cutoff": "nan"}, "from 0.1 to 500 Hz"),
        ({"envelope.order": "2.5"}, "whole number from 1 to 8"),
        ({"normalization.method": "max"}, "one of none, subject-max"),
    ],
)
def test_a_bad_setting_names_what_is_allowed(settings, message):
    with pytest.raises(InputError, match=message):
        make_recipe("standard", settings)


def test_a_decimal_comma_is_understood():
    assert make_recipe("standard", {"envelope.cutoff": "2,5"}).envelope.cutoff == 2.5


@pytest.mark.parametrize("preset", PRESETS)
def test_a_saved_recipe_comes_back_whole_and_valid(preset, tmp_path):
    recipe = make_recipe(preset, {"interval.start": 1.5, "pair.channel": "µ"})
    (tmp_path / "r.json").write_text(recipe_text(recipe, preset), encoding="utf-8")
    assert load_recipe(tmp_path / "r.json") == recipe == Recipe.model_validate(recipe.model_dump())


def test_a_newer_or_foreign_recipe_is_refused(tmp_path):
    for content, message in (('{"format": 99, "settings": {}}', "newer Myoscope"), ("[1]", "not a Myoscope recipe")):
        (tmp_path / "r.json").write_text(content)
        with pytest.raises(InputError, match=message):
            load_recipe(tmp_path / "r.json")


def test_declarations_are_consistent():
    for key, parameter in PARAMETERS.items():
        if parameter.slider:
            assert parameter.limits[0] <= parameter.slider[0] < parameter.slider[1] <= parameter.limits[1], key
        for other, values in parameter.when.items():
            assert [PARAMETERS[other].parse(other, value) for value in values] == list(values), key


def test_a_recipe_saved_before_a_setting_existed_gets_its_former_value(tmp_path, monkeypatch):
    monkeypatch.setitem(PARAMETERS, "envelope.order", replace(PARAMETERS["envelope.order"], formerly=5))
    (path := tmp_path / "recipe.json").write_text('{"format": 1, "settings": {}}')
    assert analysis.load_recipe(path).envelope.order == 5
    path.write_text('{"format": 1, "settings": {"envelope.order": 3}}')
    assert analysis.load_recipe(path).envelope.order == 3
