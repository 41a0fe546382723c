"""A planted study, spoilt in one way, and the verdict on what is measured in it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import Study
from analysis.pipeline.facts import start_run
from analysis.pipeline.tables import frame_of, parts_of
from analysis.recipe import make_recipe

if TYPE_CHECKING:
    import pandas as pd

RIGHT, WARNED, WRONG, FALSE_ALARM = "right", "warned", "silently wrong", "false alarm"
CLEAN = "clean"  # begins the name of a spoiling that spoils nothing


@dataclass(frozen=True)
class Case:
    """`read` takes the measure from the `table`. A truth of NaN means that there must be no value."""

    measure: str
    spoiling: str
    study: Callable[[], Study]
    table: str
    read: Callable[["pd.DataFrame"], float]
    truth: float
    tolerance: float
    fitting: tuple[Wording, ...] = ()  # the warnings and refusals that would tell the user what is wrong
    settings: Mapping[str, object] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.measure}, {self.spoiling}"


@dataclass(frozen=True)
class Outcome:
    verdict: str
    value: float
    codes: tuple[str, ...]  # of all its warnings


def outcome(case: Case) -> Outcome:
    try:
        run = start_run(case.study(), make_recipe("standard", case.settings))
        value = float(case.read(frame_of(parts_of(run, case.table))))
        said = [note.message for note in run.notes if note.level == "warning"]
    except InputError as error:
        value, said = math.nan, [error.message]
    said += [cause for message in said for cause in message.causes]
    if math.isnan(value) if math.isnan(case.truth) else abs(value - case.truth) <= case.tolerance:
        verdict = FALSE_ALARM if said and case.spoiling.startswith(CLEAN) else RIGHT
    else:
        verdict = WARNED if any(message.is_a(*case.fitting) for message in said) else WRONG
    return Outcome(verdict, value, tuple(dict.fromkeys(message.code for message in said)))
