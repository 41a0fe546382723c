"""Lets a script, a recipe or a link name a channel or a recording as a release did."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from analysis.earlier import names
from analysis.model import Study, Trial
from analysis.pipeline.references import CHANNEL, RECORDING, kinds_named_by
from analysis.recipe import PARAMETERS, Recipe
from analysis.study.marks import with_marks
from analysis.study.outlines import MANY_RECORDINGS, outline

_DEFAULTS = Recipe().settings()


def _channels_in(study: Study, settings: Mapping[str, object]) -> list[str]:
    """Some settings take a factor, or a word of their own, in the place of a channel."""
    return [
        value
        for key, value in settings.items()
        if value and isinstance(value, str) and kinds_named_by(key) == (CHANNEL,) and value != _DEFAULTS.get(key)
        if value not in study.factors and not (key in PARAMETERS and value in PARAMETERS[key].choices)
    ]


def _search(study: Study, recordings: Sequence[str], channels: Sequence[str]) -> names.Found:
    def names_in(trial: Trial) -> list[str]:
        return [name for name, *_ in outline(trial, on_disk=len(study.trials) >= MANY_RECORDINGS)]

    def marked(trials: Sequence[Trial]) -> Sequence[Trial]:
        return with_marks(replace(study, trials=tuple(trials))).trials

    return names.search(study, recordings, channels, names_in, marked)


def for_script(
    study: Study, settings: Mapping[str, object], recordings: Sequence[str], channels: Sequence[str]
) -> Study:
    """The study in which these names, and those in the settings, mean what they meant in a release."""
    wanted = [*channels, *_channels_in(study, settings)]
    if not (recordings or wanted):
        return study
    return names.as_asked(_search(study, recordings, wanted), recordings, wanted)


def for_link(study: Study, query: Mapping[str, str]) -> Study:
    """The same for a link, whose names `with_present_names` then turns into today's."""
    recordings = [query[RECORDING]] if query.get(RECORDING) else []
    # A channel's name often outlives the choice of a study, so only one file is asked about it.
    shown = [trial for trial in study.trials if query.get("subject", "") in ("", trial.subject)]
    shown.sort(key=lambda trial: trial.condition != query.get("condition"))
    asked = recordings or [trial.name for trial in shown[:1]]
    channels = _channels_in(study, query)
    if not (recordings or channels):
        return study
    found = _search(study, asked, channels)
    if not recordings and found.study.trials != study.trials:
        found = _search(study, (), channels)
    return names.as_aliases(found, recordings)
