"""Stores what the user says in place of a guess, for all like files. Each call is one step that Undo takes back."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.errors import InputError
from analysis.formats.common.clocks import without_inferred_rate
from analysis.messages import Wording
from analysis.model import Study
from analysis.study.entries import Entry
from analysis.study.loading import as_read, corrected
from analysis.study.storage import edits, table_edits
from analysis.study.storage.layouts import like_files, store_layout
from analysis.study.storage.transactions import transaction
from analysis.study.storage.workspace import Workspace
from analysis.study.who_is_who import Row, other_casts

AS_IT_IS = ""  # in place of a cast's meaning
OUTDATED = Wording("choice-outdated", "The study was changed in another window, so nothing was saved. Choose again.")


def set_layout(workspace: Workspace, study_id: str, title: str, layout: str) -> int:
    """For the recording's file, and those with the same headings that are read as it is. Gives their number."""
    folder = workspace.folder(study_id) / "files"
    with transaction(workspace, study_id):
        entries = workspace.entries(study_id)
        model = edits.entry_called(entries, title)
        in_force = model.layout or model.guessed
        others = dict.fromkeys(each.file for each in entries if (each.layout or each.guessed) == in_force)
        alike = like_files(folder, model.file, in_force or layout, list(others))
        return len(store_layout(workspace, study_id, [model.file, *alike], layout))


def set_rate(workspace: Workspace, study_id: str, titles: Sequence[str], typed: object) -> None:
    """For the channels that run at the rate of the EMG. The others keep theirs."""
    folder, rate = workspace.folder(study_id) / "files", edits.parse_rate(typed)

    def changed(entry: Entry) -> Entry:
        found = without_inferred_rate(as_read(folder, entry)).channels
        main = min(found, key=lambda channel: corrected(channel, entry).kind != "emg")
        if not main.rate_hz > 0 and "rate_hz" not in entry.channels.get(main.name, {}):
            return replace(entry, rate_hz=rate)
        names = [each.name for each in found if str(each.rate_hz) == str(main.rate_hz)]  # NaN is like NaN
        own = {name: {**entry.channels.get(name, {}), "rate_hz": rate} for name in names}
        return replace(entry, channels={**entry.channels, **own})

    with table_edits.changing_table(workspace, study_id, f"setting the rate to {rate:g} Hz") as table:
        table.entries = [changed(entry) if entry.title in titles else entry for entry in table.entries]


def set_channels(workspace: Workspace, study_id: str, title: str, names: Sequence[str], field: str, value: str) -> None:
    """`names` are those that the user sees."""
    folder = workspace.folder(study_id) / "files"
    whose = names[0] if len(names) == 1 else f"{len(names)} channels"
    with table_edits.changing_table(workspace, study_id, f"changing the {field} of {whose}") as table:
        model = edits.entry_called(table.entries, title)
        in_file = {model.name_of(name): name for name in edits.channel_names(folder, model)}
        if not in_file.keys() >= set(names):
            raise InputError(OUTDATED())
        for name in names:
            table.entries = edits.with_channel_set(
                table.entries, folder, title, in_file[name], field, value, alike=True
            )


def rows_of(entries: Sequence[Entry]) -> list[Row]:
    return [{"subject": each.subject, "condition": each.condition, **each.factors} for each in entries]


def set_people(workspace: Workspace, study_id: str, meaning: str) -> None:
    """`meaning` is that of one of `other_casts`, or AS_IT_IS. Either settles a doubt about the subjects."""
    with table_edits.changing_table(workspace, study_id, "saying who the people are") as table:
        rows = rows_of(table.entries)
        casts = {AS_IT_IS: rows, **{cast.meaning: cast.rows for cast in other_casts(rows)}}
        if meaning not in casts:
            raise InputError(OUTDATED())
        table.entries = [
            replace(entry, subject=row["subject"], condition=row["condition"], doubt="")
            for entry, row in zip(table.entries, casts[meaning], strict=True)
        ]


def remove_factor(workspace: Workspace, study_id: str, factor: str) -> None:
    with table_edits.changing_table(workspace, study_id, f"removing the factor {factor}") as table:
        table.entries = [
            replace(entry, factors={name: level for name, level in entry.factors.items() if name != factor})
            for entry in table.entries
        ]


def _crossed_conditions(study: Study, factor: str) -> list[str]:
    """The conditions in the order of the factors that they cross. Empty if this factor is none of those."""
    labels = {trial.condition: trial.labels for trial in study.trials}
    crossed = [
        name
        for name in study.factors[1:]
        if all(trial.labels.get(name) == labels[trial.condition].get(name) for trial in study.trials)
    ]
    places = {name: {level: at for at, level in enumerate(study.levels(name))} for name in crossed}

    def place(condition: str) -> list[float]:
        return [places[name].get(labels[condition].get(name, ""), float("inf")) for name in crossed]

    return sorted(study.levels("condition"), key=place) if factor in crossed else []


def set_order(workspace: Workspace, study: Study, factor: str, levels: Sequence[str]) -> None:
    """Conditions that are made of this factor's levels follow it."""
    if sorted(levels) != sorted(study.levels(factor)):
        raise InputError(OUTDATED())
    with transaction(workspace, study.id):
        table_edits.set_order(workspace, study, factor, levels)
        reordered = replace(study, orders={**study.orders, factor: tuple(levels)})
        if conditions := _crossed_conditions(reordered, factor):
            table_edits.set_order(workspace, reordered, "condition", conditions)
