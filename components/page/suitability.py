"""Which pages, tabs, presets and controls can act on a study."""

from contextlib import suppress

from analysis.errors import InputError
from analysis.model import Study
from analysis.pipeline.gait.gait_events import events_of
from analysis.pipeline.responses.stimuli import stimuli_of
from analysis.pipeline.run import Run
from analysis.pipeline.sensors.kinds import sensors
from analysis.recipe import PARAMETERS, Recipe
from analysis.recipe.measures import MEASURES, Analysis
from analysis.recipe.presets import PRESETS
from analysis.study.sweeps import looks_like_sweeps
from components.page.navigation import Site, Tab, Visit

_LOOKED_AT = 3  # recordings; reading all of a large study would hold up its first plot
_SMALL_STUDY = 12  # recordings
_NEEDS = {"/responses": "stimuli", "/gait": "gait cycles", "/coupling": "EEG"}
# Any other preset is offered on every page.
_PRESET_PAGES = {
    "cycle-model": ("/gait",),
    "gait-wavelet": ("/activations", "/gait", "/time-frequency", "/tests"),
    "corticomuscular": ("/coupling", "/tests"),
}
# Where a tab shows one measure, these sections of the recipe act only on the measures of these analyses.
_SECTION_ANALYSES = {
    "spectrum": (Analysis.SPECTRUM, Analysis.FATIGUE),
    "fatigue": (Analysis.FATIGUE,),
    "fwhm": (Analysis.ACTIVATIONS,),
    "response": (Analysis.SWEEPS,),
    "cycles": (Analysis.CYCLES, Analysis.SYNERGIES, Analysis.SCALOGRAM),
    "coupling": (Analysis.COHERENCE,),
    "coherence": (Analysis.COHERENCE,),
}
# A table of results has no signal, and the bar chooses its column. Only the rest of these sections can act on it.
_SECTIONS_FOR_RESULTS = ("summary", "relation", "test", "axes")
_NOT_FOR_RESULTS = (".measure", ".channel", ".holds", ".reading", ".during", ".unit", ".curve", ".beside")


def _usable(study: Study) -> set[str]:
    run, usable = Run(study, Recipe()), set[str]()
    for trial in [trial for trial in study.trials if not trial.is_mvc][:_LOOKED_AT]:
        recording = trial.load()
        if any(channel.kind == "eeg" for channel in recording.channels):
            usable.add("/coupling")
        if looks_like_sweeps(recording):
            usable.add("/responses")
        for path, find in (("/responses", stimuli_of), ("/gait", events_of)):
            with suppress(InputError):
                find(run, trial)
                usable.add(path)
    return usable


def lacking_for_pages(site: Site, study_id: str) -> dict[str, str]:
    """What the study lacks, by the path of the page that needs it. With no study, each shows its own example."""
    try:
        usable = _usable(site.library.open(study_id or site.library.first_study()))
    except InputError:
        return {}
    return {path: need for path, need in _NEEDS.items() if path not in usable}


def offered_tabs(visit: Visit) -> list[Tab]:
    """A link still opens any other, which then says what it lacks."""
    on_any_example = visit.study.simulated and not visit.query.get("study")
    return [
        tab
        for tab in visit.page.tabs
        if tab is visit.tab or not tab.needs or (tab.example and on_any_example) or tab.needs.is_met(visit)
    ]


def offered_presets(visit: Visit) -> list[tuple[str, str]]:
    """Names and titles. The one in use is always among them."""
    path = visit.page.path
    return [
        (name, preset.title)
        for name, preset in PRESETS.items()
        if name == visit.preset or path in _PRESET_PAGES.get(name, (path,))
    ]


def _idle_for_channels(visit: Visit) -> list[str]:
    trials = visit.run.whole_study.trials
    if len(trials) > _SMALL_STUDY:
        return []
    run, idle = visit.run, []
    here = run.signals_of(visit.trial).values()
    # The other recordings are read only where this one leaves the answer open.
    if len(visit.muscles) == 1:
        name = visit.muscles[0].name
        if all(each.kind != "emg" or each.name == name for trial in trials for each in trial.load().channels):
            idle += ["compare.muscles", "test.beside"]
    if len(trials) == 1 and not sensors(here):
        idle += ["sheet.other", "relation.reading"]
    return idle


def _idle_for_measure(visit: Visit) -> list[str]:
    if not (chooser := next((key for key in visit.tab.controls if key.endswith(".measure")), None)):
        return []
    analysis = MEASURES[str(visit.recipe.settings()[chooser])].analysis
    sections = [section for section, analyses in _SECTION_ANALYSES.items() if analysis not in analyses]
    return [key for key in PARAMETERS if key.partition(".")[0] in sections]


def idle_controls(visit: Visit) -> list[str]:
    """The keys of the settings that could change nothing in this view of this study."""
    if visit.study.of_results:
        return [
            key
            for key in PARAMETERS
            if key.partition(".")[0] not in _SECTIONS_FOR_RESULTS or key.endswith(_NOT_FOR_RESULTS)
        ]
    idle = _idle_for_measure(visit)
    if len(visit.study.levels("subject")) == 1:
        idle += ["compare.scope", *(key for key, each in PARAMETERS.items() if each.names == "subjects")]
    with suppress(InputError):
        idle += _idle_for_channels(visit)
    return idle
