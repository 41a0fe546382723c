"""Tables with several runs side by side, each with its own time column, as Vernier and PASCO export them."""

import re
from dataclasses import replace

from analysis.formats.common.clocks import is_time_name
from analysis.formats.common.columns import Column, has_values
from analysis.formats.readers.text.header import split_unit

_RUN = r"(?:run|trial|data ?set|take|attempt|rep(?:eat|etition)?)[ _]?#?\d+|latest"
_FORMS = (
    r"(?P<run>[^:]+): ?(?P<name>.+)",
    rf"(?P<name>.+?)[ _](?P<run>{_RUN})",
    rf"(?P<run>{_RUN})[ _](?P<name>.+)",
    r"(?P<name>.+? \([^()]*\)) (?P<run>.+)",
)


def _by_run(columns: list[Column], form: str) -> dict[str, list[Column]]:
    """Empty unless each time column is followed by the signals of one run."""
    groups: list[list[tuple[str, Column]]] = []
    for column in columns:
        match = re.fullmatch(form, column.name, re.IGNORECASE)
        name, unit = split_unit(match["name"] if match else column.name)
        if is_time_name(name) and (not groups or not is_time_name(groups[-1][-1][1].name)):
            groups.append([])
        if not groups:
            return {}
        groups[-1].append((match["run"].strip() if match else "", replace(column, name=name, unit=column.unit or unit)))
    labels = [{run for run, column in own if not is_time_name(column.name)} for own in groups]
    if any(len(own) != 1 for own in labels) or len(set().union(*labels) - {""}) < len(groups):
        return {}
    return {min(label): [column for _, column in own] for label, own in zip(labels, groups, strict=True)}


def runs_of(columns: list[Column]) -> dict[str, list[Column]]:
    """Each run's columns, without its name. Sensors may have a clock each too, so one must be called like a run."""
    for form in _FORMS:
        runs = _by_run([column for column in columns if has_values(column.values)], form)
        if len(runs) > 1 and any(re.fullmatch(_RUN, name, re.IGNORECASE) for name in runs):
            return dict(sorted(runs.items(), key=lambda run: run[0].casefold() == "latest"))
    return {}
