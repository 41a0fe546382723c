"""The recipe: every parameter of every analysis, addressed by keys such as `envelope.cutoff`."""

import difflib
import json
import keyword
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.recipe.activations import Activations, Alignment, Fwhm, Onsets, Peaks
from analysis.recipe.chart import Chart, Force, Segments, Sheet
from analysis.recipe.coupling import Coherence, Correlation, Coupling, Sines
from analysis.recipe.envelope import Artefacts, Bandpass, Ecg, Envelope, Interval, Normalization, Notch, Pair, Rest
from analysis.recipe.fields import Parameter, Section
from analysis.recipe.figures import Relation, Summary
from analysis.recipe.gait import Averaging, Cycles, Synergies
from analysis.recipe.generator import Generator
from analysis.recipe.hypothesis import Compare, Test
from analysis.recipe.presets import PRESETS
from analysis.recipe.responses import Conduction, Response
from analysis.recipe.spectrum import Axes, Fatigue, Spectrum
from analysis.recipe.time_frequency import Denoise, Scalogram, Wavelet

FORMAT = 1
_LONGEST_QUOTE = 60  # characters of the user's own, in a refusal

NO_SUCH_SETTING = Wording("recipe.no-such-setting", "There is no setting “{key}”. `myoscope keys` lists them.")
MISSPELT_SETTING = Wording("recipe.misspelt-setting", "There is no setting “{key}”. Did you mean {close}?")
NO_SUCH_PRESET = Wording("recipe.no-such-preset", "There is no preset “{name}”. Choose one of: {names:list}.")
NOT_A_RECIPE = Wording("recipe.not-a-recipe", "This is not a Myoscope recipe. Use a file made with “Save recipe”.")
NEWER_RECIPE = Wording(
    "recipe.newer", "This recipe has format {version}, from a newer Myoscope. Update Myoscope to open it."
)
UNREADABLE_RECIPE = Wording("recipe.unreadable", "Cannot read the recipe {path}: {reason}. Check the path.")


class Recipe(Section):
    """Immutable. Build one with `make_recipe`, and vary it with `changed`.

    >>> import analysis
    >>> analysis.make_recipe().changed({"envelope.cutoff": 3})
    <Recipe: standard, with envelope.cutoff=3.0>
    """

    notch: Notch = Notch()
    ecg: Ecg = Ecg()
    artefacts: Artefacts = Artefacts()
    bandpass: Bandpass = Bandpass()
    envelope: Envelope = Envelope()
    normalization: Normalization = Normalization()
    interval: Interval = Interval()
    rest: Rest = Rest()
    pair: Pair = Pair()
    spectrum: Spectrum = Spectrum()
    axes: Axes = Axes()
    fatigue: Fatigue = Fatigue()
    activations: Activations = Activations()
    peaks: Peaks = Peaks()
    onsets: Onsets = Onsets()
    fwhm: Fwhm = Fwhm()
    alignment: Alignment = Alignment()
    cycles: Cycles = Cycles()
    averaging: Averaging = Averaging()
    synergies: Synergies = Synergies()
    denoise: Denoise = Denoise()
    wavelet: Wavelet = Wavelet()
    scalogram: Scalogram = Scalogram()
    coupling: Coupling = Coupling()
    coherence: Coherence = Coherence()
    correlation: Correlation = Correlation()
    sines: Sines = Sines()
    summary: Summary = Summary()
    relation: Relation = Relation()
    compare: Compare = Compare()
    test: Test = Test()
    generator: Generator = Generator()
    segments: Segments = Segments()
    force: Force = Force()
    chart: Chart = Chart()
    sheet: Sheet = Sheet()
    response: Response = Response()
    conduction: Conduction = Conduction()

    def changed(self, settings: Mapping[str, object]) -> "Recipe":
        """A copy with the given keys set. Values may be text, as in a link."""
        sections: dict[str, Any] = {}
        for key, value in settings.items():
            parsed = parameter(key).parse(key, value)
            section, name = key.split(".")
            name = f"{name}_" if keyword.iskeyword(name) else name
            sections[section] = sections.get(section, getattr(self, section)).model_copy(update={name: parsed})
        return self.model_copy(update=sections)

    def __repr__(self) -> str:
        changes = ", ".join(f"{key}={value!r}" for key, value in self.differences(Recipe()).items())
        return f"<Recipe: standard, with {changes}>" if changes else "<Recipe: standard>"

    __str__ = __repr__

    def settings(self) -> dict[str, Any]:
        """Every key with its value."""
        return {f"{name}.{key}".rstrip("_"): value for name, section in self for key, value in section}

    def differences(self, other: "Recipe") -> dict[str, Any]:
        """The settings in which this recipe departs from the other."""
        theirs = other.settings()
        return {key: value for key, value in self.settings().items() if value != theirs[key]}


PARAMETERS: dict[str, Parameter] = {
    f"{name}.{key}".rstrip("_"): next(item for item in field.metadata if isinstance(item, Parameter))
    for name, section in Recipe()
    for key, field in type(section).model_fields.items()
}


SECTION_TITLES = {name: type(section).__doc__ or name for name, section in Recipe()}


def parameter(key: str) -> Parameter:
    if key not in PARAMETERS:
        close = difflib.get_close_matches(key, PARAMETERS, n=3)
        wording = MISSPELT_SETTING if close else NO_SUCH_SETTING
        raise InputError(wording(key=key[:_LONGEST_QUOTE], close=" or ".join(close)))
    return PARAMETERS[key]


def describe_keys() -> str:
    lines = []
    for key, default in Recipe().settings().items():
        each = PARAMETERS[key]
        if each.choices:
            allowed = ", ".join(each.choices)
        elif any(each.limits):
            allowed = f"{each.limits[0]:.10g} to {each.limits[1]:.10g} {each.unit}"
        else:
            allowed = each.kind
        lines.append(f"{key} = {'' if default is None else default}\n    {each.label}: {allowed.strip()}. {each.help}")
    return "\n".join(lines)


@cache
def _preset(name: str) -> Recipe:
    if name not in PRESETS:
        raise InputError(NO_SUCH_PRESET(name=name[:_LONGEST_QUOTE], names=list(PRESETS)))
    return Recipe().changed(PRESETS[name].values)


def make_recipe(preset: str = "standard", settings: Mapping[str, object] | None = None) -> Recipe:
    """The settings of an analysis, as a `Recipe` for `table`: a preset, with the given keys changed.

    The presets are standard, trunk-lab, textbook, cycle-model, gait-wavelet and corticomuscular. `settings` is such as
    `{"envelope.cutoff": 3}`; `myoscope keys` lists them all. An unknown key or a bad value raises `InputError`.

    >>> import analysis
    >>> analysis.make_recipe("trunk-lab", {"envelope.cutoff": 3}).settings()["envelope.cutoff"]
    3.0
    """
    return _preset(preset).changed(settings or {})


def recipe_text(recipe: Recipe, preset: str = "standard") -> str:
    """A recipe file. It holds every value, so that a later change of a default cannot alter it."""
    document = {"myoscope": "recipe", "format": FORMAT, "preset": preset, "settings": recipe.settings()}
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


def parse_recipe(content: bytes) -> tuple[str, Recipe]:
    """The preset's name and the recipe in a recipe file."""
    try:
        document = json.loads(content)
        version, settings = int(document["format"]), dict(document["settings"])
        preset = str(document.get("preset", "standard"))
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise InputError(NOT_A_RECIPE()) from None
    if version > FORMAT:
        raise InputError(NEWER_RECIPE(version=version))
    former = {key: each.formerly for key, each in PARAMETERS.items() if each.formerly is not None}
    return preset, make_recipe(preset, {**former, **settings})


def load_recipe(path: str | Path) -> Recipe:
    """The `Recipe` in a file made with “Save recipe” in the app, for `table`. Any other file raises `InputError`.

    >>> import pathlib, analysis
    >>> _ = pathlib.Path("recipe.json").write_text('{"format": 1, "settings": {"envelope.cutoff": 3}}')
    >>> analysis.load_recipe("recipe.json").settings()["envelope.cutoff"]
    3.0
    """
    try:
        return parse_recipe(Path(path).read_bytes())[1]
    except OSError as error:
        raise InputError(UNREADABLE_RECIPE(path=path, reason=error.strerror)) from None
