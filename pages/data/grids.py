"""The two editable tables: the study's recordings, and one recording's channels."""

from collections.abc import Sequence
from typing import Any

import dash_ag_grid as dag

from analysis.model import FORMS, KINDS, SIDES, Study
from analysis.study.entries import Entry

_THEME = {
    "function": "themeQuartz.withParams({backgroundColor: 'var(--paper)', foregroundColor: 'var(--ink)', "
    "accentColor: 'var(--accent)', borderColor: 'var(--line)', headerBackgroundColor: 'var(--ground)', "
    "fontFamily: 'inherit', fontSize: 13, headerFontSize: 13, rowHeight: 30, headerHeight: 32, "
    "cellHorizontalPadding: 10})"
}


_FACTOR = "factor-"
_BADGE = {"quality-good": "params.value == 'Good'", "quality-bad": "params.value != 'Good'"}


def _field_of(factor: str) -> str:
    """The grid would read a dot in a field's name as a path."""
    return _FACTOR + factor.encode().hex()


def column_of(field: str) -> str:
    """The study table's column that a field of the grid stands for."""
    return bytes.fromhex(field.removeprefix(_FACTOR)).decode() if field.startswith(_FACTOR) else field


def _column(field: str, heading: str, editable: bool = False, **more: Any) -> dict[str, Any]:
    return {
        "field": field,
        "headerName": heading,
        "editable": editable,
        "cellClass": "editable" if editable else "",
        "cellDataType": False,
        **more,
    }


def _grid(
    name: str, columns: list[dict[str, Any]], rows: list[dict[str, Any]], height: str, **options: Any
) -> dag.AgGrid:
    return dag.AgGrid(
        id=name,
        columnDefs=columns,
        rowData=rows,
        defaultColDef={"flex": 1, "minWidth": 70},
        dashGridOptions={
            "theme": _THEME,
            "singleClickEdit": True,
            "tooltipShowDelay": 200,
            "stopEditingWhenCellsLoseFocus": True,
            **options,
        },
        style={"height": height},
    )


def study_grid(study: Study, entries: Sequence[Entry] | None) -> dag.AgGrid:
    """Editable when the stored `entries` are given."""
    editable = entries is not None
    titles = [entry.title for entry in entries] if entries is not None else [trial.name for trial in study.trials]
    labelled: Sequence[Any] = study.trials if entries is None else entries
    factors = study.factors[1:]
    rows = [
        {
            "title": title,
            "subject": each.subject,
            "condition": each.condition,
            "mvc": getattr(each, "mvc", False) or each.condition.casefold() == "mvc",
            **{_field_of(factor): each.factors.get(factor, "") for factor in factors},
        }
        for title, each in zip(titles, labelled, strict=True)
    ]
    columns = [
        _column("title", "Recording", flex=2),
        _column("subject", "Subject", editable),
        _column("condition", "Condition", editable),
        *(_column(_field_of(factor), factor.capitalize(), editable) for factor in factors),
        _column("mvc", "MVC", editable, cellDataType="boolean", flex=0.4),
    ]
    # The grid outlives a change of study, and keeps any option that is merely left out.
    ticks = {"mode": "multiRow", "checkboxes": editable, "headerCheckbox": editable}
    return _grid("study-grid", columns, rows, f"min({len(rows) * 30 + 50}px, calc(100vh - 310px))", rowSelection=ticks)


def channel_grid(rows: list[dict[str, Any]], editable: bool) -> dag.AgGrid:
    def among(values: Sequence[str]) -> dict[str, Any]:
        return {"cellEditor": "agSelectCellEditor", "cellEditorParams": {"values": list(values)}, "flex": 0.6}

    columns = [
        _column("name", "Channel", editable, flex=1.3),
        _column("kind", "Kind", editable, **among(KINDS)),
        _column(
            "form",
            "Form",
            editable,
            **among(FORMS),
            minWidth=95,
            headerTooltip="Raw EMG is band-passed, and an envelope is not.",
        ),
        _column("side", "Side", editable, **among(("", *SIDES))),
        _column("unit", "Unit", editable, flex=0.7),
        _column("gain", "Gain", editable, flex=0.55, headerTooltip="The amplifier's. Amplitudes are divided by it."),
        _column("rate_hz", "Rate (Hz)", editable, flex=0.7),
        _column("length", "Length", flex=0.6),
        _column("finding", "Quality", flex=1.2, tooltipField="why", cellClassRules=_BADGE),
        _column("reason", "Kind chosen because", flex=1.3, tooltipField="reason"),
    ]
    return _grid("channel-grid", columns, rows, f"{min(len(rows), 8) * 30 + 50}px")


def quality_grid(rows: list[dict[str, Any]]) -> dag.AgGrid:
    wrapped: dict[str, Any] = {"flex": 2, "wrapText": True, "autoHeight": True}
    columns = [
        _column("recording", "Recording"),
        _column("channel", "Channel", flex=1.3),
        _column("finding", "Finding", cellClassRules=_BADGE),
        _column("evidence", "Evidence", **wrapped),
        _column("remedy", "Remedy", **wrapped),
    ]
    return _grid("quality-grid", columns, rows, f"min({len(rows) * 48 + 50}px, calc(100vh - 300px))")
