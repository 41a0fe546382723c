"""Facts about the recordings, such as when the stimulus came, and the user's names. The study holds them."""

from collections.abc import Mapping, Sequence

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import Reference, Study
from analysis.pipeline.chart.segments import cut_up
from analysis.pipeline.references import anchored, resolved
from analysis.pipeline.released import for_script
from analysis.pipeline.run import Run
from analysis.recipe import PARAMETERS, Recipe
from analysis.recipe.facts import DEFAULTS, OF_RESULTS, SETTINGS, applicable
from analysis.study.marks import with_differences

NAME = "name."  # begins the key of a name that the user gave
LONGEST_NAME = 200
NOT_A_FACT = Wording("not-a-fact", "“{key}” cannot be stored with a study. Reload the page.")


def facts_of(study: Study, recipe: Recipe) -> dict[str, str]:
    """In the study's present names. What has gone is marked, so that nothing that took its name stands in for it."""
    found = resolved(study, study.facts, recipe)
    return (OF_RESULTS if study.of_results else {}) | {
        key: f"{value} (gone)" if key in found.gone else value
        for key, value in found.query.items()
        if key in SETTINGS or key.startswith(NAME)
    }


def with_facts(recipe: Recipe, facts: Mapping[str, str]) -> Recipe:
    return recipe.changed(applicable(recipe, facts))


def start_run(study: Study, recipe: Recipe, *, recordings: Sequence[str] = (), channels: Sequence[str] = ()) -> Run:
    """A run with the study's facts, in which segments act as recordings, and “A - B” is a difference of channels."""
    recipe = with_facts(recipe, facts_of(study, recipe))
    study = for_script(study, recipe.settings(), recordings, channels)
    return cut_up(Run(with_differences(study, channels), recipe, recordings=recordings, channels=channels))


def _checked(key: str, text: str) -> str:
    """Empty for the default, which is not stored."""
    if key.startswith(NAME):
        return " ".join(text.split())[:LONGEST_NAME]
    if key not in SETTINGS:
        raise InputError(NOT_A_FACT(key=key[:40]))
    value = PARAMETERS[key].parse(key, text) if text else DEFAULTS[key]
    if value == DEFAULTS[key]:
        return ""
    return f"{value:.10g}" if isinstance(value, float) else value


def changed_facts(run: Run, changes: Mapping[str, str]) -> Reference:
    """The study's facts with these changes. An empty text takes one away."""
    old = run.whole_study.facts
    present = resolved(run.whole_study, old, run.recipe)
    query = present.query | {key: _checked(key, text) for key, text in changes.items()}
    new = anchored(run, {key: text for key, text in query.items() if text})
    lost = tuple(f"{key}=" for key in present.gone if key not in changes)  # they wait for what they stood for
    anchors = {name: anchor for name, anchor in old.anchors.items() if name.startswith(lost)}
    return Reference(new.query, {**new.anchors, **anchors})


def what_changed(changes: Mapping[str, str]) -> str:
    """In words that can follow “Undo”."""
    if len(changes) != 1:
        return "changing the names" if all(key.startswith(NAME) for key in changes) else "changing several settings"
    ((key, text),) = changes.items()
    text = _checked(key, text)
    if key.startswith(NAME):
        return (
            f"calling {key.removeprefix(NAME)} “{text}”" if text else f"resetting the name of {key.removeprefix(NAME)}"
        )
    declared = PARAMETERS[key]
    if not text:
        return f"resetting “{declared.label}”"
    return f"setting “{declared.label}” to {declared.show(declared.parse(key, text))}"
