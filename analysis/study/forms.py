"""A channel's form where the reader could not settle it, or where the user knows better."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from analysis import cache
from analysis.errors import InputError
from analysis.messages import Wording
from analysis.methods.forms import with_form
from analysis.model import FORMS, Channel, Recording, Study, Trial

NO_SUCH_FORM = Wording("form.unknown", "“{form}” is not a form of EMG. Give raw or envelope.")
NO_SUCH_CHANNEL = Wording("form.no-channel", "No recording has a channel “{name}”. Choose one of: {names:list}.")
EVERY_CHANNEL = ""


def completed(channel: Channel, source: object) -> Channel:
    """For a channel that became EMG, or got its rate, after it was read. `source` identifies its recording."""
    if channel.kind != "emg" or channel.form:
        return channel

    def guess() -> tuple[str, bool]:
        guessed = with_form(channel)
        return guessed.form, guessed.form_in_doubt

    form, in_doubt = cache.results.remember(("form", source, channel.name, channel.rate_hz), guess)
    return replace(channel, form=form, form_in_doubt=in_doubt)


def _loaded(trial: Trial, forms: Mapping[str, str]) -> Recording:
    recording = trial.load()
    channels = (
        replace(each, form=form, form_in_doubt=False)
        if (form := forms.get(each.name, forms.get(EVERY_CHANNEL)))
        else each
        for each in recording.channels
    )
    return replace(recording, channels=tuple(channels))


def _check_names(study: Study, wanted: set[str]) -> None:
    names: dict[str, None] = {}
    for trial in study.trials:
        if wanted <= names.keys():
            return
        names |= dict.fromkeys(channel.name for channel in trial.load().channels)
    if unknown := sorted(wanted - names.keys()):
        raise InputError(NO_SUCH_CHANNEL(name=unknown[0], names=list(names)))


def with_forms(study: Study, form: str | Mapping[str, str]) -> Study:
    """`form` is that of every channel, or of some by their names."""
    if not form:
        return study
    forms = dict(form) if isinstance(form, Mapping) else {EVERY_CHANNEL: form}
    if wrong := [each for each in forms.values() if each not in FORMS]:
        raise InputError(NO_SUCH_FORM(form=str(wrong[0])[:40]))
    _check_names(study, forms.keys() - {EVERY_CHANNEL})
    trials = (
        replace(trial, key=cache.digest(trial.key, forms), load=partial(_loaded, trial, forms))
        for trial in study.trials
    )
    return replace(study, trials=tuple(trials))
