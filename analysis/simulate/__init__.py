"""The simulated example studies. Each is seeded, and each recording is made when it is first needed."""

import importlib
import tomllib
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np

from analysis import cache as caches
from analysis import paths
from analysis.errors import InputError
from analysis.messages import Wording
from analysis.methods.forms import with_form
from analysis.model import Recording, Segment, Study, Trial
from analysis.recipe.generator import Generator

GENERATOR = "example:generator"
SIMULATED = Wording("example.simulated", "This recording is simulated.")
NO_SUCH_EXAMPLE = Wording("example.unknown", "There is no {name}. Choose one of: {examples:list}.")


@cache
def examples() -> dict[str, dict[str, Any]]:
    definitions = tomllib.loads((paths.DATA / "examples.toml").read_text(encoding="utf-8"))
    return {f"example:{name}": definition for name, definition in definitions.items()}


def _load(key: str, model: Any, definition: dict[str, Any], labels: dict[str, str], index: int) -> Recording:
    def make() -> Recording:
        recording = model.record(definition, labels, np.random.default_rng([definition["seed"], index]))
        return replace(recording, channels=tuple(map(with_form, recording.channels)), notes=(SIMULATED(),))

    return caches.recordings.remember(key, make)


def _planted(trial: Trial) -> tuple[Segment, ...]:
    """For an example with `segmented = true`. The others need not be made just to find that they have none."""
    return trial.load().segments


def simulated_study(study_id: str, definition: dict[str, Any]) -> Study:
    """`definition["model"]` names the module whose `design` lists the trials and whose `record` makes one."""
    model = importlib.import_module(f"{__name__}.{definition['model']}")
    trials = []
    for index, labels in enumerate(model.design(definition)):
        key = caches.digest(definition, index)
        factors = {name: level for name, level in labels.items() if name not in ("name", "subject", "condition")}
        load = partial(_load, key, model, definition, labels, index)
        content = f"{study_id}#{labels['name']}"
        if settings := definition.get("settings"):  # corrections belong to the bursts that they were made on
            content += f"#{settings['seed']}#{settings['bursts']}"
        trial = Trial(labels["name"], labels["subject"], labels["condition"], content, key, load, factors)
        trials.append(replace(trial, marked=partial(_planted, trial)) if definition.get("segmented") else trial)
    name = f"{definition['title']} (simulated)"
    return Study(study_id, name, tuple(trials), simulated=True, description=definition["description"])


@cache
def open_example(study_id: str) -> Study:
    if study_id not in examples():
        raise InputError(NO_SUCH_EXAMPLE(name=study_id[:60], examples=list(examples())))
    return simulated_study(study_id, examples()[study_id])


@lru_cache(maxsize=64)
def generated(settings: Generator) -> Study:
    """`example:generator` under these settings."""
    return simulated_study(
        GENERATOR, {**examples()[GENERATOR], "seed": settings.seed, "settings": settings.model_dump()}
    )
