"""The settings that are facts about recordings, and when they apply."""

from collections.abc import Mapping
from contextlib import suppress

from analysis.errors import InputError
from analysis.recipe import PARAMETERS, Recipe

SETTINGS = tuple(key for key, each in PARAMETERS.items() if each.fact)
DEFAULTS = Recipe().settings()
# A table of results has no signal to measure: its numbers are taken as they stand.
OF_RESULTS = dict.fromkeys(("summary.measure", "relation.measure", "test.measure"), "mean")


def applicable(recipe: Recipe, facts: Mapping[str, str]) -> dict[str, str]:
    """A fact applies where the recipe has only the default."""
    found = {}
    for key in (*SETTINGS, *OF_RESULTS):
        section, name = key.split(".")
        if key in facts and getattr(getattr(recipe, section), name) == DEFAULTS[key]:
            with suppress(InputError):  # an export may hold anything; the analysis then asks for it
                PARAMETERS[key].parse(key, facts[key])
                found[key] = facts[key]
    return found
