"""Which pages suit a study, so that the navigation can lead with them."""

from contextlib import suppress

from analysis.errors import InputError
from analysis.messages import DATA_PAGE
from analysis.model import Study
from analysis.pipeline.gait.gait_events import events_of
from analysis.pipeline.responses.stimuli import stimuli_of
from analysis.pipeline.run import Run
from analysis.recipe import Recipe
from analysis.study.sweeps import looks_like_sweeps
from components.page.navigation import Site

_LOOKED_AT = 3  # recordings; reading all of a large study would hold up its first plot
_NEEDS = {"/responses": "stimuli", "/gait": "gait cycles", "/coupling": "EEG"}


def _found(study: Study) -> tuple[set[str], set[str]]:
    """The pages that the study seems made for, and those that can at least be used on it."""
    run, leading, usable = Run(study, Recipe()), set[str](), set[str]()
    for trial in [trial for trial in study.trials if not trial.is_mvc][:_LOOKED_AT]:
        recording = trial.load()
        if any(channel.kind == "eeg" for channel in recording.channels):
            leading.add("/coupling")
        if looks_like_sweeps(recording):
            leading.add("/responses")
        with suppress(InputError):
            stimuli_of(run, trial)
            usable.add("/responses")
        with suppress(InputError):
            # Squeezes of a dynamometer pass for steps on a force plate.
            (usable if events_of(run, trial).source == "force-plate" else leading).add("/gait")
    return leading, usable | leading


def page_order(site: Site, study_id: str) -> list[tuple[str, str]]:
    """The bar's pages: each path, and what the study lacks for it. With no study, each shows its own example."""
    paths = [page.path for page in site.pages if page.in_bar]
    try:
        leading, usable = _found(site.library.open(study_id or site.library.first_study()))
    except InputError:
        return [(path, "") for path in paths]
    lacks = {path: need for path, need in _NEEDS.items() if path not in usable}
    paths.sort(key=lambda path: (path != DATA_PAGE, path not in leading, path in lacks))
    return [(path, lacks.get(path, "")) for path in paths]
