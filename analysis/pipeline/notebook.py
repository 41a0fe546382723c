"""The way in for scripts and notebooks: one result as a DataFrame."""

import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import Study
from analysis.pipeline.facts import start_run
from analysis.pipeline.methods_paragraph import methods_paragraph
from analysis.pipeline.tables import TABLES, frame_of, parts_of, remarks
from analysis.pipeline.threads import without_blas_threads
from analysis.recipe import Recipe, make_recipe
from analysis.study.sources import open_study

if TYPE_CHECKING:
    import pandas as pd

NOT_A_RECIPE = Wording(
    "not-a-recipe", "The settings are a {kind}. Give a dict of settings, or a recipe from make_recipe or load_recipe."
)


class ResultWarning(UserWarning):
    """Something that should be known before the result is believed.

    >>> import warnings, numpy as np, analysis
    >>> clipped = np.random.default_rng(0).normal(size=4000).clip(-1, 1)
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", analysis.ResultWarning)
    ...     _ = analysis.table("amplitude", analysis.from_arrays({"biceps": clipped}, rate_hz=1000))
    >>> any("clipped" in str(each.message) for each in caught)
    True
    """


def _recipe(given: Recipe | Mapping[str, object] | None) -> Recipe:
    if isinstance(given, Recipe):
        return given
    if given is None or isinstance(given, Mapping):
        return make_recipe(settings=given)
    raise InputError(NOT_A_RECIPE(kind=type(given).__name__))


def _names(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) and given else list(given)


def table(
    name: str,
    study: Any,
    recipe: Recipe | Mapping[str, object] | None = None,
    *,
    recordings: str | Sequence[str] = (),
    channels: str | Sequence[str] = (),
) -> "pd.DataFrame":
    """The result called `name` for a study, as a DataFrame. Doubts about it are issued as `ResultWarning`.

    `study` is a `Study`, or anything that `open_study` takes. `recipe` is a `Recipe`, or a dict of the settings that
    differ from the standard ones. `recordings` and `channels` narrow the rows to one name or to several. Named channels
    are analysed as EMG, whatever their kind. The table's `attrs["methods"]` is its methods paragraph.

    >>> import analysis
    >>> found = analysis.table("amplitude", "example:trunk", {"bandpass.low": 30}, channels="muscle 1")
    >>> list(found["channel"].unique())
    ['muscle 1']
    >>> found.attrs["methods"].startswith("EMG was sampled")
    True

    docs/methods.md has the formulas. The names are:
    """
    opened = study if isinstance(study, Study) else open_study(study)
    with without_blas_threads():
        run = start_run(opened, _recipe(recipe), recordings=_names(recordings), channels=_names(channels))
        frame = frame_of(parts_of(run, name))
    frame.attrs["methods"] = methods_paragraph([run])
    for level, text in remarks(run):
        if level == "warning":
            warnings.warn(text, ResultWarning, stacklevel=2)
    return frame


table.__doc__ = f"{table.__doc__}{', '.join(TABLES)}."
